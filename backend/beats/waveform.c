#include "beats/waveform.h"

#include "dsp/order.h"

#define N_RECENT 16 /* longer than the median and the smoothing, at any rate */

static const struct {
  gdouble rate_hz, median_ms, smooth_ms, slope_ms, stuck_ms, baseline_ms, shock_ms, swing_ms;
  gfloat rail_mv, shock_mv, shock_swings;
} params = {
  .rate_hz = 250,          /* ample for a QRS, which has little above 40 Hz */
  .median_ms = 3,          /* half of the running median; pacing pulses last up to 2 ms */
  .smooth_ms = 1000. / 50, /* a mean over this cancels one mains, */
  .slope_ms = 1000. / 60,  /* and a difference over this the other */
  .stuck_ms = 130,         /* longer than the clipped top of any QRS */
  .rail_mv = 0.8F,         /* no amplifier has a rail nearer to the baseline, */
  .baseline_ms = 2000,     /* which is followed over a few beats */
  .shock_ms = 28,          /* a shock may clip for as little as this, */
  .shock_mv = 3,           /* this far from the baseline, */
  .shock_swings = 2,       /* and this many times as far as the lead has lately gone, */
  .swing_ms = 400,         /* which is followed this quickly upwards */
};

typedef struct {
  gfloat inputs[N_RECENT]; /* rings: as they came, */
  gfloat means[N_RECENT];  /* and as rows, before smoothing */
  gfloat sum;              /* of the row in hand */
  gfloat baseline;
  gfloat swing;   /* how far it has lately gone from that */
  gint64 n_still; /* inputs in a row that were the same, or missing */
  gboolean missing;
  gboolean started;
} Lead;

struct EpWaveform {
  guint n_leads;
  guint fold; /* inputs to a row */
  guint reach, smooth, lag;
  gdouble rows_per_ms;
  gint64 capacity;
  gint64 next_input;
  gint64 first_input;
  EpSpan rows;
  Lead *leads;
  gfloat *bands; /* [lead][band][2 x capacity]: each row twice, so that any stretch is whole */
};

EpWaveform *
ep_waveform_new (guint n_leads, gdouble rate_hz, gboolean despike)
{
  EpWaveform *self = g_new0 (EpWaveform, 1);
  self->n_leads = n_leads;
  self->fold = (guint) MAX (rate_hz / params.rate_hz + 0.25, 1);
  self->rows_per_ms = rate_hz / self->fold / 1000;
  self->reach
      = despike ? (guint) MIN (lround (params.median_ms * rate_hz / 1000), N_RECENT / 2 - 1) : 0;
  self->smooth = (guint) ep_waveform_rows_in (self, params.smooth_ms);
  self->lag = (guint) ep_waveform_rows_in (self, params.slope_ms);
  self->capacity = ep_waveform_rows_in (self, 1000 * EP_WAVEFORM_S) + N_RECENT;
  self->leads = g_new0 (Lead, n_leads);
  self->bands = g_new0 (gfloat, (gsize) n_leads * EP_N_BANDS * 2 * (gsize) self->capacity);
  return self;
}

void
ep_waveform_free (EpWaveform *self)
{
  g_free (self->leads);
  g_free (self->bands);
  g_free (self);
}

guint
ep_waveform_n_leads (const EpWaveform *self)
{
  return self->n_leads;
}

void
ep_waveform_restart (EpWaveform *self, gint64 input)
{
  /* Rows are tied to the sample clock, so that they do not depend on where it started. */
  const gint64 row = (input + self->fold - 1) / self->fold;
  for (guint i = 0; i < self->n_leads; i++)
    self->leads[i] = (Lead){ 0 };
  self->next_input = input;
  self->first_input = row * self->fold;
  self->rows = (EpSpan){ row, row };
}

static gfloat *
band_of (const EpWaveform *self, guint lead, EpBand band)
{
  return self->bands + ((gsize) lead * EP_N_BANDS + band) * 2 * (gsize) self->capacity;
}

static void
store (EpWaveform *self, guint lead, EpBand band, gint64 row, gfloat value)
{
  gfloat *slot = band_of (self, lead, band) + row % self->capacity;
  slot[0] = slot[self->capacity] = value;
}

static void
take_input (const EpWaveform *self, Lead *lead, gfloat value)
{
  const guint64 now = (guint64) self->next_input;
  const gfloat last = lead->inputs[(now - 1) % N_RECENT];
  lead->missing = !(fabsf (value) < 1e12F);
  if (!lead->started && !lead->missing) {
    for (guint k = 0; k < N_RECENT; k++)
      lead->inputs[k] = lead->means[k] = value;
    lead->baseline = value;
    lead->sum = value * (gfloat) (now % self->fold);
    lead->started = TRUE;
  }
  lead->n_still = lead->missing || value == last ? lead->n_still + 1 : 0;
  lead->inputs[now % N_RECENT] = lead->missing ? last : value;
  gfloat near[N_RECENT];
  for (guint k = 0; k <= 2 * self->reach; k++) {
    gfloat carried = lead->inputs[(now - k) % N_RECENT];
    for (guint j = 0; j < k; j++) {
      const gfloat lower = MIN (near[j], carried);
      carried = MAX (near[j], carried);
      near[j] = lower;
    }
    near[k] = carried;
  }
  lead->sum += near[self->reach];
}

static void
close_row (EpWaveform *self, guint index)
{
  Lead *lead = &self->leads[index];
  const gint64 row = self->rows.end;
  const guint64 now = (guint64) row;
  lead->means[now % N_RECENT] = lead->sum / (gfloat) self->fold;
  lead->sum = 0;
  /* Sums of differences lose nothing to an offset. The level is late by as much as its slope. */
  const gfloat *means = lead->means;
  const guint64 level_end = now - self->lag / 2;
  const gfloat middle = means[(level_end - self->smooth / 2) % N_RECENT];
  gfloat above = 0;
  gfloat slope = 0;
  for (guint k = 0; k < self->smooth; k++) {
    above += means[(level_end - k) % N_RECENT] - middle;
    slope += means[(now - k) % N_RECENT] - means[(now - k - self->lag) % N_RECENT];
  }
  const gfloat level = middle + above / (gfloat) self->smooth;
  const gdouble still_ms = (gdouble) lead->n_still / self->fold / self->rows_per_ms;
  const gfloat away = fabsf (level - lead->baseline);
  const gboolean stuck = !lead->started
                         || (still_ms > params.stuck_ms && (lead->missing || away > params.rail_mv))
                         || (still_ms > params.shock_ms
                             && away > MAX (params.shock_mv, params.shock_swings * lead->swing));
  lead->swing
      += (away - lead->swing)
         / (gfloat) ((away > lead->swing ? params.swing_ms : params.baseline_ms) * self->rows_per_ms
                     + 1);
  if (lead->n_still < self->fold)
    lead->baseline
        += (level - lead->baseline) / (gfloat) (params.baseline_ms * self->rows_per_ms + 1);
  store (self, index, EP_BAND_LEVEL, row, level);
  store (self, index, EP_BAND_SLOPE, row, slope / (gfloat) self->smooth);
  store (self, index, EP_BAND_ROUGH, row, fabsf (above) / (gfloat) self->smooth);
  store (self, index, EP_BAND_STUCK, row, stuck ? 1 : 0);
}

void
ep_waveform_push (EpWaveform *self, const gfloat *values)
{
  for (guint i = 0; self->next_input >= self->first_input && i < self->n_leads; i++)
    take_input (self, &self->leads[i], values[i]);
  if (++self->next_input <= self->first_input || self->next_input % self->fold != 0)
    return;
  for (guint i = 0; i < self->n_leads; i++)
    close_row (self, i);
  self->rows.end++;
  self->rows.start = MAX (self->rows.start, self->rows.end - self->capacity);
}

EpSpan
ep_waveform_rows (const EpWaveform *self)
{
  return self->rows;
}

static gdouble
delay_inputs (const EpWaveform *self)
{
  return self->reach + self->fold * (self->smooth - 1 + self->lag) / 2.0 - (self->fold - 1) / 2.0;
}

gdouble
ep_waveform_row (const EpWaveform *self, gdouble input)
{
  return (input + delay_inputs (self)) / self->fold;
}

gdouble
ep_waveform_input (const EpWaveform *self, gdouble row)
{
  return row * self->fold - delay_inputs (self);
}

gdouble
ep_waveform_rows_per_ms (const EpWaveform *self)
{
  return self->rows_per_ms;
}

gint64
ep_waveform_rows_in (const EpWaveform *self, gdouble ms)
{
  return MAX (llround (ms * self->rows_per_ms), 1);
}

const gfloat *
ep_waveform_at (const EpWaveform *self, guint lead, EpBand band, gint64 row)
{
  return band_of (self, lead, band) + row % self->capacity;
}

void
ep_waveform_copy (const EpWaveform *self, guint lead, EpBand band, EpSpan rows, gfloat *out)
{
  const gfloat *held = ep_waveform_at (self, lead, band, self->rows.start);
  const gint64 last = MAX (ep_span_length (self->rows) - 1, 0);
  for (gint64 row = rows.start; row < rows.end; row++)
    out[row - rows.start] = held[CLAMP (row - self->rows.start, 0, last)];
}

gboolean
ep_waveform_is_stuck (const EpWaveform *self, guint lead, EpSpan rows)
{
  rows = ep_span_intersect (rows, self->rows);
  return ep_span_length (rows) > 0
         && ep_range (ep_waveform_at (self, lead, EP_BAND_STUCK, rows.start),
                      (gsize) ep_span_length (rows))
                    .high
                > 0;
}
