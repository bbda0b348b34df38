#include "beats/waveform.h"

#include "dsp/fours.h"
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

/* What is done for each input, for four leads at once. */
typedef struct {
  EpFour inputs[N_RECENT]; /* rings: as they came, */
  EpFour means[N_RECENT];  /* and as rows, before smoothing */
  EpFour sum;              /* of the row in hand */
  EpFour baseline;
  EpFour swing;       /* how far it has lately gone from that */
  EpFourMask n_still; /* inputs in a row that were the same, or missing */
  EpFourMask missing;
  EpFourMask started;
} Group;

struct EpWaveform {
  guint n_leads;
  guint fold; /* inputs to a row */
  guint reach, smooth, lag;
  gdouble rows_per_ms;
  gint64 capacity;
  gint64 next_input;
  gint64 first_input;
  EpSpan rows;
  guint n_groups;
  Group *groups;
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
  self->n_groups = (n_leads + 3) / 4;
  self->groups = g_new0 (Group, self->n_groups);
  self->bands = g_new0 (gfloat, (gsize) n_leads * EP_N_BANDS * 2 * (gsize) self->capacity);
  return self;
}

void
ep_waveform_free (EpWaveform *self)
{
  g_free (self->groups);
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
  for (guint g = 0; g < self->n_groups; g++)
    self->groups[g] = (Group){ 0 };
  self->next_input = input;
  self->first_input = row * self->fold;
  self->rows = (EpSpan){ row, row };
}

static gfloat *
band_of (const EpWaveform *self, guint lead, EpBand band)
{
  return self->bands + ((gsize) lead * EP_N_BANDS + band) * 2 * (gsize) self->capacity;
}

/* A lead starts as if it had always had its first value. */
static void
start_leads (const EpWaveform *self, Group *group, EpFourMask starting, EpFour values)
{
  for (guint k = 0; k < N_RECENT; k++) {
    group->inputs[k] = ep_four_choose (starting, values, group->inputs[k]);
    group->means[k] = ep_four_choose (starting, values, group->means[k]);
  }
  group->baseline = ep_four_choose (starting, values, group->baseline);
  group->sum
      = ep_four_choose (starting, values * (gfloat) (self->next_input % self->fold), group->sum);
  group->started |= starting;
}

static void
take_inputs (const EpWaveform *self, Group *group, EpFour values)
{
  const guint now = (guint) self->next_input;
  const EpFour last = group->inputs[(now - 1) % N_RECENT];
  group->missing = ~(ep_four_abs (values) < 1e12F);
  if (ep_four_any (~group->started & ~group->missing))
    start_leads (self, group, ~group->started & ~group->missing, values);
  /* The comparison gives -1 until the count is full. */
  group->n_still
      = (group->missing | (values == last)) & (group->n_still - (group->n_still < G_MAXINT32));
  group->inputs[now % N_RECENT] = ep_four_choose (group->missing, last, values);
  group->sum += ep_four_median (group->inputs, N_RECENT, now, self->reach);
}

/* Follows the baseline of the lead at @lane of @group, and returns whether it is stuck. */
static gboolean
follow_level (const EpWaveform *self, Group *group, guint lane, gfloat level)
{
  const gdouble still_ms = (gdouble) group->n_still[lane] / self->fold / self->rows_per_ms;
  const gfloat away = fabsf (level - group->baseline[lane]);
  const gfloat swing = group->swing[lane];
  group->swing[lane]
      += (away - swing)
         / (gfloat) ((away > swing ? params.swing_ms : params.baseline_ms) * self->rows_per_ms + 1);
  if (group->n_still[lane] < (gint32) self->fold)
    group->baseline[lane]
        += (level - group->baseline[lane]) / (gfloat) (params.baseline_ms * self->rows_per_ms + 1);
  return !group->started[lane]
         || (still_ms > params.stuck_ms && (group->missing[lane] || away > params.rail_mv))
         || (still_ms > params.shock_ms
             && away > MAX (params.shock_mv, params.shock_swings * swing));
}

/* Stores the row of a group at @slot of each band. */
static void
close_row (EpWaveform *self, guint index, gint64 slot)
{
  Group *group = &self->groups[index];
  const guint64 now = (guint64) self->rows.end;
  group->means[now % N_RECENT] = group->sum / (gfloat) self->fold;
  group->sum = (EpFour){ 0 };
  /* Sums of differences lose nothing to an offset. The level is late by as much as its slope. */
  const EpFour *means = group->means;
  const guint64 level_end = now - self->lag / 2;
  const EpFour middle = means[(level_end - self->smooth / 2) % N_RECENT];
  EpFour above = { 0 };
  EpFour slope = { 0 };
  for (guint k = 0; k < self->smooth; k++) {
    above += means[(level_end - k) % N_RECENT] - middle;
    slope += means[(now - k) % N_RECENT] - means[(now - k - self->lag) % N_RECENT];
  }
  EpFour bands[EP_N_BANDS] = { [EP_BAND_LEVEL] = middle + above / (gfloat) self->smooth,
                               [EP_BAND_SLOPE] = slope / (gfloat) self->smooth,
                               [EP_BAND_ROUGH] = ep_four_abs (above) / (gfloat) self->smooth };
  for (guint lane = 0; lane < MIN (self->n_leads - 4 * index, 4); lane++) {
    bands[EP_BAND_STUCK][lane]
        = follow_level (self, group, lane, bands[EP_BAND_LEVEL][lane]) ? 1 : 0;
    for (EpBand band = 0; band < EP_N_BANDS; band++) {
      gfloat *values = band_of (self, 4 * index + lane, band);
      values[slot] = values[slot + self->capacity] = bands[band][lane];
    }
  }
}

void
ep_waveform_push (EpWaveform *self, const gfloat *values)
{
  for (guint g = 0; self->next_input >= self->first_input && g < self->n_groups; g++)
    take_inputs (self, &self->groups[g],
                 ep_four_load (values + 4 * (gsize) g, self->n_leads - 4 * g));
  if (++self->next_input <= self->first_input || self->next_input % self->fold != 0)
    return;
  for (guint g = 0; g < self->n_groups; g++)
    close_row (self, g, self->rows.end % self->capacity);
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
