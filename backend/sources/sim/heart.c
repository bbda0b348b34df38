#include "sources/sim/heart.h"

#include "sources/sim/scenario.h"

#define LATENCY_MS 10      /* from a stimulus to the tissue's answer */
#define ECHO_MS 12         /* VA in nodal re-entry */
#define RETURN_PATH_MS 120 /* from the right ventricle to the circuit and back */
#define VT_MS 310
#define VT_LASTS_MS 12000 /* before it turns into fibrillation, where it does */
#define VT_PACED_BEATS 6  /* end it */
#define ESCAPE_MS 1430

const char *const ep_heart_rhythm_names[]
    = { "sinus",      "avnrt",    "vt",         "vf", "vt-vf", "wenckebach",
        "two-to-one", "av-block", "standstill", "af", NULL };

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
  self.next_retrograde = self.next_ventricle = self.next_focus = EP_NEVER;
  return self;
}

static void
start_reentry (EpHeart *self, gint64 his_ms)
{
  self->reentry = TRUE;
  self->next_his[0] = self->last_his = his_ms;
  self->next_his[1] = EP_NEVER;
}

static gboolean
is_ventricular (EpHeartRhythm rhythm)
{
  return rhythm == EP_HEART_VT || rhythm == EP_HEART_VF || rhythm == EP_HEART_VT_TO_VF;
}

void
ep_heart_set_rhythm (EpHeart *self, EpHeartRhythm rhythm, gint64 now_ms)
{
  self->rhythm = rhythm == EP_HEART_AVNRT ? EP_HEART_SINUS : rhythm;
  self->rhythm_ms = now_ms;
  self->n_steps = 0;
  self->reentry = FALSE;
  self->next_focus = is_ventricular (rhythm)       ? MAX (now_ms, self->last_ventricle + VT_MS)
                     : rhythm == EP_HEART_AV_BLOCK ? MAX (now_ms, self->last_his + ESCAPE_MS)
                                                   : EP_NEVER;
  if (rhythm == EP_HEART_AVNRT) {
    self->next_sinus += 1000;
    start_reentry (self, MAX (now_ms, self->last_his + self->tachycardia_ms));
  }
}

gboolean
ep_heart_stimulate (EpHeart *self, gint64 now_ms, gboolean ventricle)
{
  const gint64 fire_ms = now_ms + LATENCY_MS;
  if (self->rhythm == (ventricle ? EP_HEART_VF : EP_HEART_AF))
    return FALSE;
  if (ventricle ? fire_ms - self->last_ventricle <= self->ventricular_erp_ms
                : fire_ms - self->last_atrium <= self->atrial_erp_ms)
    return FALSE;
  self->next_paced[ventricle ? 1 : 0] = fire_ms;
  if (ventricle && self->next_focus != EP_NEVER) {
    self->next_focus
        = fire_ms + (is_ventricular (self->rhythm) ? VT_MS + RETURN_PATH_MS : ESCAPE_MS);
    if (is_ventricular (self->rhythm) && ++self->n_steps == VT_PACED_BEATS)
      ep_heart_set_rhythm (self, EP_HEART_SINUS, now_ms);
  }
  if (self->reentry && self->entraining) {
    start_reentry (self, now_ms + self->tachycardia_ms + RETURN_PATH_MS - self->hv_ms);
  } else if (self->reentry) {
    self->reentry = FALSE;
    self->next_his[0] = EP_NEVER;
  }
  return TRUE;
}

/* What a diseased or bombarded node adds to AH; negative where it blocks. */
static gint
extra_delay_ms (EpHeart *self, gdouble rested_ms)
{
  static const gint wenckebach_ms[] = { 10, 75, 110, 130, -1 };
  switch (self->rhythm) {
  case EP_HEART_SINUS:
    return 0;
  case EP_HEART_WENCKEBACH:
    return wenckebach_ms[self->n_steps++ % G_N_ELEMENTS (wenckebach_ms)];
  case EP_HEART_TWO_TO_ONE:
    return self->n_steps++ % 2 == 0 ? 0 : -1;
  case EP_HEART_AF:
    return rested_ms > draw (self->seed, (guint64) self->last_his + 5000, 260, 800) ? 30 : -1;
  default:
    return -1;
  }
}

/* The sooner after the last His spike, the slower; then the slow pathway alone; then block. */
static gboolean
conduct (EpHeart *self, gint64 now_ms)
{
  const gint64 arrival_ms = now_ms + self->pa_ms;
  const gdouble rested_ms = (gdouble) (arrival_ms - self->last_his);
  const gdouble spare_ms = rested_ms - self->fast_recovery_ms;
  const gint extra_ms = extra_delay_ms (self, rested_ms);
  if (rested_ms < self->slow_recovery_ms || self->reentry || extra_ms < 0)
    return FALSE;
  self->last_his = arrival_ms + self->ah_ms + extra_ms
                   + llround (spare_ms >= 0 ? 80 * exp (-spare_ms / 110) : 145 - spare_ms);
  self->next_his[self->next_his[0] == EP_NEVER ? 0 : 1] = self->last_his;
  self->reentry = spare_ms < 0 && self->primed;
  return TRUE;
}

static EpFiring
tick_atria (EpHeart *self, gint64 now_ms)
{
  if (self->rhythm == EP_HEART_AF) {
    if (now_ms
        < self->last_atrium + draw (self->seed, (guint64) self->last_atrium + 5000, 125, 205))
      return 0;
    self->last_atrium = now_ms;
    self->next_sinus = now_ms + self->sinus_ms;
    conduct (self, now_ms);
    return EP_FIRES_FIBRILLATING_ATRIUM;
  }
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

/* A ventricular arrhythmia, or the escape from a block. */
static EpFiring
tick_focus (EpHeart *self, gint64 now_ms)
{
  if (now_ms < self->next_focus)
    return 0;
  if (self->rhythm == EP_HEART_VT_TO_VF && now_ms - self->rhythm_ms > VT_LASTS_MS)
    self->rhythm = EP_HEART_VF;
  if (self->rhythm == EP_HEART_AV_BLOCK) {
    self->next_focus = now_ms + ESCAPE_MS;
    self->next_his[0] = self->last_his = now_ms + 1;
    return 0;
  }
  const gboolean fibrillates = self->rhythm == EP_HEART_VF;
  self->next_focus
      = now_ms + (fibrillates ? draw (self->seed, (guint64) now_ms + 100, 150, 210) : VT_MS);
  self->last_ventricle = now_ms;
  return fibrillates ? EP_FIRES_FIBRILLATING_VENTRICLE : EP_FIRES_PACED_VENTRICLE;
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
  if (!collides && self->rhythm == EP_HEART_SINUS && cycle_ms > self->retrograde_erp_ms)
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
      start_reentry (self, now_ms + self->tachycardia_ms
                               + draw (self->seed, (guint64) now_ms + 100, -1, 1));
  }
  firing |= tick_focus (self, now_ms);
  return firing | tick_ventricles (self, now_ms);
}
