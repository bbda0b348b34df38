#include "rhythm/pressure.h"

#include "dsp/leads.h"

/* Two seconds hold a whole cycle from 30 beats a minute. */
#define N_STRETCHES (2 * EP_READINGS_PER_S)
/* Means of 5 ms keep noise out of the extremes. */
#define MEANS_HZ 200

/* What came between two readings. */
typedef struct {
  gdouble lowest;
  gdouble highest;
  gdouble sum;
  guint n;
} Stretch;

static const Stretch empty = { INFINITY, -INFINITY, 0, 0 };

struct EpPressureMeter {
  EpLeadStream *lead;
  gfloat *out;
  gint64 next_row;
  guint n_whole; /* stretches since the start, or the last gap */
  Stretch stretches[N_STRETCHES];
};

EpPressureMeter *
ep_pressure_meter_new (const EpStream *stream, const EpSetup *setup, guint lead, guint most_samples)
{
  const gdouble stride
      = stream->rate_hz / MEANS_HZ * ep_species_info (setup->rules.species)->conduction_scale;
  EpPressureMeter *self = g_new0 (EpPressureMeter, 1);
  self->lead = ep_lead_stream_new (stream, setup,
                                   &(EpLeadChoice){ &lead, 1, (guint) MAX (stride, 1), TRUE });
  self->out = g_new (gfloat, most_samples + 1);
  self->stretches[0] = empty;
  return self;
}

void
ep_pressure_meter_free (EpPressureMeter *self)
{
  ep_lead_stream_free (self->lead);
  g_free (self->out);
  g_free (self);
}

const guint *
ep_pressure_meter_channels (const EpPressureMeter *self, guint *n_channels)
{
  return ep_lead_stream_channels (self->lead, n_channels);
}

void
ep_pressure_meter_push (EpPressureMeter *self, const EpBlock *block)
{
  const EpSpan rows = ep_lead_stream_push (self->lead, block, self->out);
  if (ep_span_length (rows) <= 0)
    return;
  if (rows.start != self->next_row) {
    self->n_whole = 0;
    self->stretches[0] = empty;
  }
  self->next_row = rows.end;
  Stretch *stretch = &self->stretches[self->n_whole % N_STRETCHES];
  for (gint64 i = 0; i < ep_span_length (rows); i++)
    *stretch
        = (Stretch){ fmin (stretch->lowest, self->out[i]), fmax (stretch->highest, self->out[i]),
                     stretch->sum + (gdouble) self->out[i], stretch->n + 1 };
}

void
ep_pressure_meter_read (EpPressureMeter *self, EpRhythm *rhythm)
{
  Stretch all = empty;
  self->n_whole++;
  for (guint i = 0; self->n_whole >= N_STRETCHES && i < N_STRETCHES; i++) {
    const Stretch *one = &self->stretches[i];
    all = (Stretch){ fmin (all.lowest, one->lowest), fmax (all.highest, one->highest),
                     all.sum + one->sum, all.n + one->n };
  }
  self->stretches[self->n_whole % N_STRETCHES] = empty;
  if (all.n == 0 || !isfinite (all.sum))
    return;
  rhythm->systolic = all.highest;
  rhythm->diastolic = all.lowest;
  rhythm->mean_pressure = all.sum / all.n;
}
