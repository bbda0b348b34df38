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
  EP_FIRES_PACED_VENTRICLE = 1 << 5,
  EP_FIRES_BLOCKED = 1 << 6, /* with an atrial beat that the AV node will not conduct */
} EpFiring;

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

  gboolean primed;     /* a beat down the slow pathway starts re-entry */
  gboolean entraining; /* paced beats reset the circuit instead of breaking it */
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

void ep_heart_start_reentry (EpHeart *self, gint64 his_ms);
