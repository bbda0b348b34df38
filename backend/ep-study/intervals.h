/* The intervals of an EP study, for one beat. Like its marks, they are a function of the samples
 * round it, the set-up, the beat list and the edits, and of nothing that was measured before. */
#pragma once

#include "core/recording.h"

typedef enum {
  EP_LANDMARK_P,
  EP_LANDMARK_A, /* on the His lead */
  EP_LANDMARK_H,
  EP_LANDMARK_QRS_ON,
  EP_LANDMARK_QRS_OFF,
  EP_LANDMARK_RETROGRADE_A, /* the earliest on any lead */
  EP_N_LANDMARKS,
} EpLandmarkKind;

/* As EpLandmarkEdit spells them; NULL-terminated. */
extern const char *const ep_landmark_names[];

typedef struct {
  gdouble sample; /* NaN where it cannot be seen */
  gint lead;      /* to draw it on, seen or not; -1 where the set-up has none for it */
  gboolean by_hand;
} EpLandmark;

/* Unknown values are NaN. */
typedef struct {
  gdouble beat_sample; /* the reference, as EpLandmarkEdit names the beat */
  EpLandmark landmarks[EP_N_LANDMARKS];
  gdouble ms[EP_N_INTERVALS]; /* by EpIntervalKind */
  gboolean paced;
  gdouble stimulus_sample;
  gint pressure_lead; /* or -1 */
  gdouble systolic;   /* in that lead's unit, over the cycle that ends with this beat */
  gdouble diastolic;
  gdouble mean;
} EpIntervals;

typedef struct {
  const char *name; /* "AH"; to be translated */
  const char *key;  /* "ah_ms" */
  gint from;        /* EpLandmarkKinds; both -1 for the cycle */
  gint to;
} EpIntervalInfo;

const EpIntervalInfo *ep_interval_info (EpIntervalKind kind);

/* The range in @rules, each end of which is the species' usual one where it is NaN there. An end
 * that is still NaN is no limit. */
EpLimits ep_interval_limits (const EpRules *rules, EpIntervalKind kind);

/* FALSE for a @value_ms of NaN. */
gboolean ep_interval_is_unusual (const EpRules *rules, EpIntervalKind kind, gdouble value_ms);

/* Whether @setup has a surface ECG, a His lead or a pressure: otherwise only the cycle is known. */
gboolean ep_intervals_possible (const EpSetup *setup);

/* The samples that measuring @time reads: live, wait until its end has arrived. */
EpSpan ep_intervals_span (const EpStream *stream, const EpSetup *setup, const EpBeatTime *time);

/* Measures @beats[@index], of the array of EpBeatTime @beats; later beats need not be there yet.
 * @edits may be NULL. Fails only where the recording cannot be read. Any thread. */
gboolean ep_intervals_measure (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                               guint index, const EpEdits *edits, EpIntervals *intervals,
                               GError **error);

/* Puts a landmark of a beat at @sample, or with NaN says that it cannot be seen. */
void ep_edits_set_landmark (EpEdits *edits, gdouble beat_sample, EpLandmarkKind kind,
                            gdouble sample, gdouble rate_hz);

/* Gives it back to the analysis. */
void ep_edits_clear_landmark (EpEdits *edits, gdouble beat_sample, EpLandmarkKind kind,
                              gdouble rate_hz);
