#include "sources/sim/heart.h"

#include "sources/sim/scenario.h"

#define LATENCY_MS 10      /* from a stimulus to the tissue's answer */
#define ECHO_MS 12         /* VA in nodal re-entry */
#define RETURN_PATH_MS 120 /* from the right ventricle to the circuit and back */

static gint
draw (guint64 seed, guint64 index, gint lowest, gint highest)
{
  return lowest + (gint) (ep_sim_uniform (seed + 77, index) * (highest - lowest + 1));
}

EpHeart
ep_heart_new (guint64 seed, gint64 now_ms)
{
  EpHeart self = { .seed = seed,
                   .sinus_ms = draw (seed, 0, 760, 880),
                   .sinoatrial_ms = draw (seed, 1, 55, 95),
                   .pa_ms = draw (seed, 2, 30, 45),
                   .ah_ms = draw (seed, 3, 65, 95),
                   .hv_ms = draw (seed, 4, 38, 52),
                   .atrial_erp_ms = draw (seed, 5, 195, 220),
                   .ventricular_erp_ms = draw (seed, 6, 225, 250),
                   .retrograde_erp_ms = draw (seed, 7, 285, 320),
                   .slow_recovery_ms = draw (seed, 8, 175, 195),
                   .tachycardia_ms = draw (seed, 9, 340, 390),
                   .next_sinus = now_ms };
  self.fast_recovery_ms = self.slow_recovery_ms + 40;
  self.last_atrium = self.last_his = self.last_ventricle = now_ms - 1000;
  self.next_paced[0] = self.next_paced[1] = self.next_his[0] = self.next_his[1] = EP_NEVER;
  self.next_retrograde = self.next_ventricle = EP_NEVER;
  return self;
}

void
ep_heart_start_reentry (EpHeart *self, gint64 his_ms)
{
  self->reentry = TRUE;
  self->next_his[0] = self->last_his = his_ms;
  self->next_his[1] = EP_NEVER;
}

gboolean
ep_heart_stimulate (EpHeart *self, gint64 now_ms, gboolean ventricle)
{
  const gint64 fire_ms = now_ms + LATENCY_MS;
  if (ventricle ? fire_ms - self->last_ventricle <= self->ventricular_erp_ms
                : fire_ms - self->last_atrium <= self->atrial_erp_ms)
    return FALSE;
  self->next_paced[ventricle ? 1 : 0] = fire_ms;
  if (self->reentry && self->entraining) {
    ep_heart_start_reentry (self, now_ms + self->tachycardia_ms + RETURN_PATH_MS - self->hv_ms);
  } else if (self->reentry) {
    self->reentry = FALSE;
    self->next_his[0] = EP_NEVER;
  }
  return TRUE;
}

/* The sooner after the last His spike, the slower; then the slow pathway alone; then block. */
static gboolean
conduct (EpHeart *self, gint64 now_ms)
{
  const gint64 arrival_ms = now_ms + self->pa_ms;
  const gdouble rested_ms = (gdouble) (arrival_ms - self->last_his);
  const gdouble spare_ms = rested_ms - self->fast_recovery_ms;
  if (rested_ms < self->slow_recovery_ms || self->reentry)
    return FALSE;
  self->last_his = arrival_ms + self->ah_ms
                   + llround (spare_ms >= 0 ? 80 * exp (-spare_ms / 110) : 145 - spare_ms);
  self->next_his[self->next_his[0] == EP_NEVER ? 0 : 1] = self->last_his;
  self->reentry = spare_ms < 0 && self->primed;
  return TRUE;
}

static EpFiring
tick_atria (EpHeart *self, gint64 now_ms)
{
  const EpFiring origin = now_ms == self->next_paced[0]     ? EP_FIRES_PACED_ATRIUM
                          : now_ms == self->next_retrograde ? EP_FIRES_RETROGRADE
                          : now_ms >= self->next_sinus      ? EP_FIRES_SINUS
                                                            : 0;
  const gdouble cycle_ms = (gdouble) (now_ms - self->last_atrium);
  if (origin == 0 || cycle_ms <= self->atrial_erp_ms)
    return 0;
  self->last_atrium = now_ms;
  self->next_sinus = now_ms + self->sinus_ms + draw (self->seed, (guint64) now_ms + 100, -5, 5);
  if (origin == EP_FIRES_SINUS) {
    self->suppression_ms = 0;
  } else {
    /* The wave has to enter the node and leave it again; and a node that is driven hard tires. */
    const gdouble full_ms = CLAMP (1.5 * (0.88 * self->sinus_ms - cycle_ms), 0, 260);
    self->suppression_ms += (full_ms - self->suppression_ms) / 15;
    self->next_sinus += 2 * self->sinoatrial_ms + llround (self->suppression_ms);
  }
  return origin == EP_FIRES_RETROGRADE || conduct (self, now_ms) ? origin
                                                                 : origin | EP_FIRES_BLOCKED;
}

static EpFiring
tick_ventricles (EpHeart *self, gint64 now_ms)
{
  const gboolean paced = now_ms == self->next_paced[1];
  const gint64 cycle_ms = now_ms - self->last_ventricle;
  if ((!paced && now_ms != self->next_ventricle) || cycle_ms <= self->ventricular_erp_ms)
    return 0;
  self->last_ventricle = now_ms;
  if (!paced) {
    self->next_retrograde = self->reentry ? now_ms + ECHO_MS : self->next_retrograde;
    return EP_FIRES_VENTRICLE;
  }
  if (self->reentry) {
    self->next_retrograde = now_ms + 130;
    return EP_FIRES_PACED_VENTRICLE;
  }
  /* The wave enters the His bundle from below, and meets whatever is coming down. */
  const gboolean collides = self->next_his[0] != EP_NEVER;
  self->next_his[0] = self->next_his[1] = EP_NEVER;
  self->last_his = now_ms + 60;
  if (!collides && cycle_ms > self->retrograde_erp_ms)
    self->next_retrograde
        = now_ms + 135 + llround (70 * exp ((gdouble) (self->retrograde_erp_ms - cycle_ms) / 90));
  return EP_FIRES_PACED_VENTRICLE;
}

EpFiring
ep_heart_tick (EpHeart *self, gint64 now_ms)
{
  EpFiring firing = tick_atria (self, now_ms);
  if (now_ms == self->next_his[0]) {
    firing |= EP_FIRES_HIS;
    self->next_ventricle = now_ms + self->hv_ms;
    self->next_his[0] = self->next_his[1];
    self->next_his[1] = EP_NEVER;
    if (self->reentry && self->next_his[0] == EP_NEVER)
      ep_heart_start_reentry (self, now_ms + self->tachycardia_ms
                                        + draw (self->seed, (guint64) now_ms + 100, -1, 1));
  }
  return firing | tick_ventricles (self, now_ms);
}
