#include "ep-study/own-cycle.h"

#include "dsp/order.h"

static const struct {
  gdouble fast_from, slow_from;
  guint slow_beats;
} params = {
  .fast_from = 1.1, /* times the species' limit starts a fast rhythm, as it does an episode, */
  .slow_from = 1,   /* and under this many times it ends, */
  .slow_beats = 3,  /* after so many beats */
};

gdouble
ep_own_cycle_ms (const EpOwnCycle *self, gboolean racing)
{
  gfloat cycles_ms[EP_OWN_CYCLES];
  memcpy (cycles_ms, self->cycles_ms[racing], sizeof cycles_ms);
  return self->n_cycles[racing] >= 2
             ? (gdouble) ep_median (cycles_ms, MIN (self->n_cycles[racing], EP_OWN_CYCLES))
             : (gdouble) NAN;
}

void
ep_own_cycle_take (EpOwnCycle *self, const EpProtocolContext *context, const EpBeatTime *beat,
                   gboolean own)
{
  if (!own || isnan (beat->cycle_ms)) {
    self->n_against = 0;
    return;
  }
  const gboolean fast
      = 60000 / beat->cycle_ms > ep_species_info (context->setup->rules.species)->tachycardia_bpm
                                     * (self->racing ? params.slow_from : params.fast_from);
  self->cycles_ms[fast][self->n_cycles[fast]++ % EP_OWN_CYCLES] = (gfloat) beat->cycle_ms;
  self->n_against = fast != self->racing ? self->n_against + 1 : 0;
  if (self->n_against < (fast ? EP_OWN_CYCLES : params.slow_beats))
    return;
  self->racing = fast;
  self->n_against = 0;
}
