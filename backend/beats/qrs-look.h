/* How much a deflection of the surface ECG looks like a QRS: against the beats of the last minutes,
 * against the shapes seen so far, and against the noise round it. Each lead counts by how clean it
 * is, so that a loose one neither adds a beat nor hides one. */
#pragma once

#include "beats/waveform.h"

#define EP_QRS_LEADS 12
#define EP_QRS_POINTS 25

/* The logarithms are natural, and means over the leads. */
typedef enum {
  EP_LOOK_HEIGHT,   /* log of its height over the usual beat's */
  EP_LOOK_CONTRAST, /* log of its energy over that of the quieter part of the time before */
  EP_LOOK_RIVALLED, /* log of the steepest slope before it that was no beat, over its own */
  EP_LOOK_UNSEEN,   /* log of how small it is on the clean lead that shows it least */
  EP_LOOK_LIKE,     /* how like a known shape it is, from 0 to 1 */
  EP_LOOK_LIKE_ONE, /* the same, on the one lead where it is most so */
  EP_LOOK_STEP,     /* the step that it leaves in the baseline, as a share of its height */
  EP_LOOK_ROUGH,    /* log of how much muscle noise it has for its size */
  EP_LOOK_BLUNT,    /* log of its height over its slope */
  EP_LOOK_FAINT,    /* log of how far its slope is under that of a small human QRS */
  EP_LOOK_P_LIKE,   /* the product of those two, as far as it is blunter than any QRS */
  EP_LOOK_REPEATS,  /* how exactly a large wave repeats itself, as in a tachycardia */
  EP_N_LOOK_MEASURES,
} EpLookMeasure;

typedef struct {
  gint64 row;
  gfloat measures[EP_N_LOOK_MEASURES];
  gint shape;                   /* the known one that it is most like, or -1 */
  gfloat like;                  /* how much, from -1 to 1 */
  gdouble period_ms;            /* after which it repeats itself best, */
  gfloat periodic;              /* and how well, from 0 to 1 */
  gfloat weights[EP_QRS_LEADS]; /* they add up to 1 */
  gfloat energies[EP_QRS_LEADS];
  gfloat heights[EP_QRS_LEADS];
  gfloat steepest[EP_QRS_LEADS];
  gfloat rests[EP_QRS_LEADS]; /* the energy between the beats before it */
  gfloat outline[EP_QRS_LEADS][EP_QRS_POINTS];
} EpLook;

/* What is known of the beats so far. */
typedef struct EpQrsMemory EpQrsMemory;

/* @waveform, of at most EP_QRS_LEADS leads, must outlive it. */
EpQrsMemory *ep_qrs_memory_new (const EpWaveform *waveform);
void ep_qrs_memory_free (EpQrsMemory *self);

/* Looks at the deflection at @row. The @n_beats rows in @beats are beats, and so no noise. */
void ep_qrs_look (EpQrsMemory *self, gint64 row, const gint64 *beats, guint n_beats, EpLook *look);

/* Takes @look for a beat. */
void ep_qrs_memory_learn (EpQrsMemory *self, const EpLook *look);

/* The log of how much steeper @other is than @look. */
gfloat ep_look_steeper (const EpLook *look, const EpLook *other);
