#include "sources/sim/stimulator.h"

#define DRIVE_BEATS 8
#define BEATS_TO_A_STEP 6
#define OVERDRIVE_MS 15000
#define ENTRAINING_BEATS 10
#define REST_MS 2000
#define SHORTEST_MS 180

const char *const ep_pacing_names[]
    = { "none",       "extrastimulus", "scan",  "incremental", "overdrive",
        "sinoatrial", "induce",        "study", NULL };

static const EpPacingOrder study[] = {
  { EP_PACING_SINOATRIAL },
  { EP_PACING_OVERDRIVE, FALSE, 500 },
  { EP_PACING_INCREMENTAL, FALSE, 480 },
  { EP_PACING_SCAN, TRUE, 500, 340 },
  { EP_PACING_SCAN, FALSE, 600, 380 },
  { EP_PACING_INDUCE },
  { EP_PACING_OVERDRIVE },
  { EP_PACING_EXTRASTIMULUS, TRUE, 300, 280 },
};

static void
load (EpStimulator *self, EpHeart *heart, EpPacingOrder order, gint64 ready_ms)
{
  self->n_drive = DRIVE_BEATS;
  heart->primed = FALSE;
  heart->entraining = order.pacing == EP_PACING_OVERDRIVE && heart->reentry;
  if (heart->entraining) {
    order = (EpPacingOrder){ order.pacing, TRUE, (heart->tachycardia_ms - 25) / 10 * 10 };
    self->n_drive = ENTRAINING_BEATS;
  } else if (order.pacing == EP_PACING_OVERDRIVE) {
    self->n_drive = (guint) (OVERDRIVE_MS / order.s1_ms);
  } else if (order.pacing == EP_PACING_SINOATRIAL) {
    order = (EpPacingOrder){ order.pacing, FALSE, (heart->sinus_ms - 50) / 10 * 10 };
  } else if (order.pacing == EP_PACING_INDUCE) {
    order = (EpPacingOrder){ order.pacing, FALSE, 600,
                             (heart->ah_ms + heart->fast_recovery_ms - 10) / 10 * 10 };
  }
  self->order = order;
  self->n_given = 0;
  self->ready_ms = ready_ms;
  self->next_ms = EP_NEVER;
}

void
ep_stimulator_start (EpStimulator *self, EpHeart *heart, EpPacingOrder order, gint64 ready_ms)
{
  self->protocol_step = order.pacing == EP_PACING_STUDY ? 1 : 0;
  load (self, heart, self->protocol_step > 0 ? study[0] : order, ready_ms);
}

/* The next step is loaded only after the rest, once it is known what rhythm it meets. */
static void
finish (EpStimulator *self, gint64 now_ms)
{
  self->order.pacing = EP_PACING_NONE;
  self->ready_ms = now_ms + 5 * REST_MS / 2;
}

static void
plan_next (EpStimulator *self, EpHeart *heart, gint64 now_ms, gboolean captured)
{
  EpPacingOrder *order = &self->order;
  const gboolean has_extra = order->pacing == EP_PACING_EXTRASTIMULUS
                             || order->pacing == EP_PACING_SCAN
                             || order->pacing == EP_PACING_INDUCE;
  self->n_given++;
  self->next_ms = EP_NEVER;
  if (order->pacing == EP_PACING_INCREMENTAL) {
    order->s1_ms -= self->n_given % BEATS_TO_A_STEP == 0 ? self->step_ms : 0;
    if (order->s1_ms >= heart->ventricular_erp_ms + 20)
      self->next_ms = now_ms + order->s1_ms;
  } else if (self->n_given < self->n_drive + (has_extra ? 1 : 0)) {
    self->next_ms = now_ms + (self->n_given < self->n_drive ? order->s1_ms : order->s2_ms);
  } else if (order->pacing == EP_PACING_SCAN && captured && order->s2_ms > SHORTEST_MS) {
    order->s2_ms -= self->step_ms;
    load (self, heart, *order, now_ms + REST_MS);
    return;
  } else {
    heart->primed = order->pacing == EP_PACING_INDUCE;
  }
  if (self->next_ms == EP_NEVER)
    finish (self, now_ms);
}

gboolean
ep_stimulator_tick (EpStimulator *self, EpHeart *heart, gint64 now_ms, EpFiring firing)
{
  const EpPacingOrder *order = &self->order;
  if (order->pacing == EP_PACING_NONE) {
    if (self->protocol_step > 0 && self->protocol_step < G_N_ELEMENTS (study)
        && now_ms >= self->ready_ms)
      load (self, heart, study[self->protocol_step++], now_ms);
    return FALSE;
  }
  if (order->pacing == EP_PACING_INCREMENTAL && self->n_given > 3 && (firing & EP_FIRES_BLOCKED)
      && (firing & EP_FIRES_PACED_ATRIUM)) {
    finish (self, now_ms);
    return FALSE;
  }
  const EpFiring sensed
      = order->ventricle ? EP_FIRES_VENTRICLE : EP_FIRES_SINUS | EP_FIRES_RETROGRADE;
  if (self->next_ms == EP_NEVER && now_ms >= self->ready_ms && (firing & sensed))
    self->next_ms
        = now_ms
          + MIN (order->s1_ms, (heart->reentry ? heart->tachycardia_ms : heart->sinus_ms) - 60);
  if (now_ms != self->next_ms)
    return FALSE;
  plan_next (self, heart, now_ms, ep_heart_stimulate (heart, now_ms, order->ventricle));
  return TRUE;
}
