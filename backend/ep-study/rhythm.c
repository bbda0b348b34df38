#include "ep-study/rhythm.h"

#include "dsp/order.h"

#define SLOW_BEATS 3
#define HYSTERESIS 1.1

/* By EpSpecies: 110, 180, 160 and 800 beats a minute. */
static const gdouble fastest_usual_ms[] = { 545, 333, 375, 75, 182, 120 };

gdouble
ep_rhythm_cycle_ms (const EpRhythm *self, gboolean racing)
{
  gfloat cycles_ms[EP_RHYTHM_CYCLES];
  memcpy (cycles_ms, self->cycles_ms[racing], sizeof cycles_ms);
  return self->n_cycles[racing] >= 2
             ? (gdouble) ep_median (cycles_ms, MIN (self->n_cycles[racing], EP_RHYTHM_CYCLES))
             : (gdouble) NAN;
}

void
ep_rhythm_take (EpRhythm *self, EpProtocolContext *context, const EpBeatTime *beat, gboolean own)
{
  if (!own || isnan (beat->cycle_ms)) {
    self->n_against = 0;
    return;
  }
  const gboolean fast = beat->cycle_ms < fastest_usual_ms[context->setup->rules.species]
                                             * (self->racing ? HYSTERESIS : 1);
  self->cycles_ms[fast][self->n_cycles[fast]++ % EP_RHYTHM_CYCLES] = (gfloat) beat->cycle_ms;
  self->n_against = fast != self->racing ? self->n_against + 1 : 0;
  if (self->n_against == 1)
    self->first_against = beat->sample - beat->cycle_ms / ep_context_ms (context, 1);
  if (self->n_against < (fast ? EP_RHYTHM_CYCLES : SLOW_BEATS))
    return;
  const gdouble cycle_ms = ep_rhythm_cycle_ms (self, TRUE);
  g_autofree char *text
      = fast ? g_strdup_printf (_ ("Tachycardia starts, cycle %.0f ms"), cycle_ms)
             : g_strdup_printf (_ ("Tachycardia ends after %.1f s"),
                                ep_context_ms (context, self->first_against - self->onset_sample)
                                    / 1000);
  ep_events_add (context->events, self->first_against, EP_EVENT_RHYTHM, text);
  self->racing = fast;
  self->n_against = 0;
  self->onset_sample = self->first_against;
  if (fast)
    context->summary.findings[EP_FINDING_TACHYCARDIA_CYCLE]
        = (EpFinding){ cycle_ms, self->onset_sample, NAN };
}
