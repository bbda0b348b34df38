/* The conduction system of the `ep` scenario, as times alone. All are whole ms. */
#pragma once

#include "core/base.h"

#define EP_NEVER (G_MAXINT64 / 2)

/* What happens in one ms. */
typedef enum {
  EP_FIRES_SINUS = 1 << 0,
  EP_FIRES_PACED_ATRIUM = 1 << 1,
  EP_FIRES_RETROGRADE = 1 << 2,
  EP_FIRES_HIS = 1 << 3,
  EP_FIRES_VENTRICLE = 1 << 4,
  EP_FIRES_PACED_VENTRICLE = 1 << 5, /* or from any other focus there */
  EP_FIRES_BLOCKED = 1 << 6,         /* with an atrial beat that the AV node will not conduct */
  EP_FIRES_FIBRILLATING_ATRIUM = 1 << 7,
  EP_FIRES_FIBRILLATING_VENTRICLE = 1 << 8,
} EpFiring;

typedef enum {
  EP_HEART_SINUS,
  EP_HEART_AVNRT,
  EP_HEART_VT, /* monomorphic, with the atria dissociated; pacing the ventricle ends it */
  EP_HEART_VF,
  EP_HEART_VT_TO_VF,
  EP_HEART_WENCKEBACH,
  EP_HEART_TWO_TO_ONE,
  EP_HEART_AV_BLOCK,   /* complete, with an escape rhythm from the His bundle */
  EP_HEART_STANDSTILL, /* the same, with none */
  EP_HEART_AF,
} EpHeartRhythm;

/* NULL-terminated. */
extern const char *const ep_heart_rhythm_names[];

typedef struct {
  guint64 seed;
  gint sinus_ms;
  gint sinoatrial_ms;
  gint pa_ms;
  gint ah_ms; /* of a node that has fully recovered */
  gint hv_ms;
  gint atrial_erp_ms;
  gint ventricular_erp_ms;
  gint retrograde_erp_ms;
  gint fast_recovery_ms; /* how long after a His spike each nodal pathway conducts again */
  gint slow_recovery_ms;
  gint tachycardia_ms;

  EpHeartRhythm rhythm; /* nodal re-entry is `reentry` instead */
  gint64 rhythm_ms;     /* when it began */
  guint n_steps;        /* beats conducted since the last block; or paced into a tachycardia */
  gint64 next_focus;    /* of a ventricular arrhythmia, or an escape */
  gboolean primed;      /* a beat down the slow pathway starts re-entry */
  gboolean entraining;  /* paced beats reset the circuit instead of breaking it */
  gboolean reentry;
  gint64 last_atrium, last_his, last_ventricle;
  gint64 next_sinus, next_paced[2], next_retrograde, next_his[2], next_ventricle;
  gdouble suppression_ms; /* of the sinus node, by pacing */
} EpHeart;

/* A heart in sinus rhythm, whose properties follow from @seed. */
EpHeart ep_heart_new (guint64 seed, gint64 now_ms);

/* Returns whether the chamber was ready for it. */
gboolean ep_heart_stimulate (EpHeart *self, gint64 now_ms, gboolean ventricle);

/* To be called for every ms. */
EpFiring ep_heart_tick (EpHeart *self, gint64 now_ms);

/* Ends whatever goes on, and starts @rhythm at @now_ms. */
void ep_heart_set_rhythm (EpHeart *self, EpHeartRhythm rhythm, gint64 now_ms);
