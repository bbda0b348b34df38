#include "beats/envelope.h"

#include "dsp/fours.h"
#include "dsp/order.h"

#define N_EPOCHS 33 /* two beats at 30 a minute */
#define N_LEARNING 17
#define N_RECENT 8
#define N_SLOTS 256 /* longer than any delay, at the highest working rate */

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. A
 * contrast is a beat's height over the noise. */
static const struct {
  gdouble epoch_ms, lag_ms, broad_ms, narrow_ms, median_ms, slope_ms, spike_ms, blank_ms,
      floor_quantile, recent_quantile;
  gfloat pulse_step, pulse_calm, pulse_one_sided, pulse_return, silent_contrast, lone_contrast,
      early_second, later_second, lone_share, lone_times, least_noise, least_contrast, faint_mv,
      half_weight_square, unshaved, shaved, median_contrast, unlowered, lowered, blanked_none,
      blanked_full, ceiling, compression;
} params = {
  .epoch_ms = 125,           /* the weights are renewed this often */
  .lag_ms = 25,              /* of the second difference; puts the slow band at 10-25 Hz */
  .broad_ms = 60,            /* smoothing over the steep part of a human QRS */
  .narrow_ms = 12,           /* and over a mouse's whole QRS */
  .median_ms = 3,            /* half of the running median; pacing pulses last up to 2 ms */
  .slope_ms = 3,             /* slopes are taken over this */
  .spike_ms = 9,             /* the longest pacing spike, with its ringing */
  .blank_ms = 14,            /* an electrogram is not heard for this long at a spike */
  .pulse_step = 0.5F,        /* a spike rises by this share of its height in one row */
  .pulse_calm = 8,           /* it is this many times the range before and after it, */
  .pulse_one_sided = 5,      /* this many times its swing to the other side, */
  .pulse_return = 4,         /* and this many times the step that it leaves */
  .silent_contrast = 4,      /* peaks under this are noise, */
  .lone_contrast = 12,       /* and among them one over this is a beat */
  .early_second = 0.45F,     /* while learning, a lower share of the top peak is no beat */
  .later_second = 0.2F,      /* and afterwards */
  .lone_share = 0.6F,        /* of a lone peak's height is then usual, at most */
  .lone_times = 3,           /* or this many times the second peak */
  .floor_quantile = 0.2,     /* of the epochs' means is the noise */
  .recent_quantile = 0.3,    /* the same, over the last second */
  .least_noise = 0.01F,      /* share of a beat that counts as noise on any lead */
  .least_contrast = 6,       /* a fainter band is not scaled up to a beat, */
  .faint_mv = 0.08F,         /* unless it reaches this */
  .half_weight_square = 200, /* the square of the contrast that earns half the weight */
  .unshaved = 0.75F,         /* share of its slope that the median leaves of a blunt lead */
  .shaved = 0.55F,           /* and of a sharp one */
  .median_contrast = 8,      /* under this the median has left no beats */
  .unlowered = 0.85F,        /* blanking that leaves this of the top peak found no spike */
  .lowered = 0.7F,           /* and this, surely did */
  .blanked_none = 2,         /* the contrast at which blanking has left no beats */
  .blanked_full = 4,         /* and clear ones */
  .ceiling = 2.5F,           /* in usual beats; above it the activity is compressed */
  .compression = 0.2F,       /* the slope of that logarithm */
};

/* A delay line with the sum of its last values. */
typedef struct {
  EpFour slots[N_SLOTS];
  gdouble sums[4];
} Line;

/* A lead's slope is heard in three ways: after a running median, blanked at each spike, and raw.
 * Each gives a fast band and a narrow one. */
enum { MEDIAN, BLANKED, RAW, N_WAYS };
enum { SLOW, FAST, NARROW = FAST + N_WAYS, N_BANDS = NARROW + N_WAYS };

typedef struct {
  gfloat peaks[N_EPOCHS];
  gfloat means[N_EPOCHS];
  gfloat floor;
  gfloat gain; /* 1 over the height of a usual beat */
  gfloat weight;
} Band;

/* The narrow band with and without the median, summed mostly where the first is high. */
typedef struct {
  gfloat kept;
  gfloat whole;
} Fit;

typedef struct {
  EpKind kind;
  Fit fit[N_EPOCHS]; /* the newest first */
  Band bands[N_BANDS];
} Lead;

/* What is done for each row, for four leads at once. */
typedef struct {
  EpFourMask bipolar;
  EpFourMask electrogram;
  EpFour origin;
  Line raw, plain, mains_50, mains_60, quiet, smoothing[N_BANDS];
  EpFourMask n_after_spike; /* counts down */
  /* Over the epoch in hand. */
  EpFour kept, whole, peaks[N_BANDS], totals[N_BANDS];
} Group;

/* A band that has a weight, and its place in a row of `held`. */
typedef struct {
  const Band *band;
  guint place;
  gboolean narrow;
} Heard;

struct EpEnvelope {
  guint n_leads;
  Lead *leads;
  guint n_groups;
  Group *groups;
  guint n_heard;
  Heard *heard;
  guint epoch, ahead, reach, blank, step, period_50, period_60, lag, broad, narrow; /* in rows */
  gint64 row;
  guint n_rows;   /* in this epoch */
  guint n_epochs; /* so far */
  guint head;
  gboolean started;
  gboolean put_off; /* the weights were not renewed after the last epoch */
  gfloat size_mv;
  gfloat noise;
  gfloat latest; /* the last `broad` */
  EpFour *held;  /* [row][group][band], while it learns */
  guint n_held;
};

static guint
rows_in (gdouble ms, gdouble rate_hz)
{
  return (guint) CLAMP (lround (ms * rate_hz / 1000), 1, N_SLOTS - 1);
}

EpEnvelope *
ep_envelope_new (const EpKind *kinds, guint n_leads, gdouble rate_hz)
{
  EpEnvelope *self = g_new (EpEnvelope, 1);
  *self = (EpEnvelope){ .n_leads = n_leads,
                        .leads = g_new0 (Lead, n_leads),
                        .epoch = rows_in (params.epoch_ms, rate_hz),
                        .ahead = rows_in (params.median_ms, rate_hz),
                        .reach = rows_in (params.median_ms, rate_hz),
                        .blank = rows_in (params.blank_ms, rate_hz),
                        .step = rows_in (params.slope_ms, rate_hz),
                        .period_50 = rows_in (1000.0 / 50, rate_hz),
                        .period_60 = rows_in (1000.0 / 60, rate_hz),
                        .lag = rows_in (params.lag_ms, rate_hz),
                        .broad = rows_in (params.broad_ms, rate_hz),
                        .narrow = rows_in (params.narrow_ms, rate_hz),
                        .n_groups = (n_leads + 3) / 4,
                        .heard = g_new (Heard, (gsize) n_leads * N_BANDS) };
  self->groups = g_new0 (Group, self->n_groups);
  self->held = g_new (EpFour, (gsize) N_LEARNING * self->epoch * self->n_groups * N_BANDS);
  for (guint i = 0; i < n_leads; i++) {
    self->leads[i].kind = kinds[i];
    self->groups[i / 4].bipolar[i % 4] = kinds[i] == EP_KIND_BIPOLAR ? -1 : 0;
    self->groups[i / 4].electrogram[i % 4] = ep_kind_is_electrogram (kinds[i]) ? -1 : 0;
    /* A spike must be seen whole before it is blanked. */
    if (ep_kind_is_electrogram (kinds[i]))
      self->ahead = MAX (rows_in (params.spike_ms, rate_hz), 6);
  }
  return self;
}

void
ep_envelope_free (EpEnvelope *self)
{
  g_free (self->held);
  g_free (self->heard);
  g_free (self->groups);
  g_free (self->leads);
  g_free (self);
}

void
ep_envelope_restart (EpEnvelope *self, gint64 row)
{
  for (guint i = 0; i < self->n_leads; i++)
    self->leads[i] = (Lead){ .kind = self->leads[i].kind };
  for (Group *group = self->groups; group < self->groups + self->n_groups; group++)
    memset (&group->origin, 0, sizeof *group - offsetof (Group, origin));
  self->row = row;
  self->n_rows = self->n_epochs = self->n_held = self->n_heard = 0;
  self->started = FALSE;
}

/* How much later the slow band is than the fast one, which is held back to match. */
static guint
slow_lag (const EpEnvelope *self)
{
  return self->lag + (self->period_50 + self->period_60 - 2 - self->step) / 2;
}

gdouble
ep_envelope_delay (const EpEnvelope *self, gboolean narrow)
{
  return self->ahead + self->step / 2.0
         + (narrow ? (self->narrow - 1) / 2.0 : slow_lag (self) + (self->broad - 1) / 2.0);
}

static inline EpFour
past (const EpEnvelope *self, const Line *line, guint n_rows)
{
  return line->slots[(self->head - n_rows) % N_SLOTS];
}

static inline EpFour
put (const EpEnvelope *self, Line *line, EpFour values)
{
  return line->slots[self->head % N_SLOTS] = values;
}

/* Takes in @values, and returns the mean of the last @length. */
static inline EpFour
feed (const EpEnvelope *self, Line *line, EpFour values, guint length)
{
  typedef gdouble Doubles __attribute__ ((vector_size (32), aligned (8), may_alias));
  Doubles *sums = (Doubles *) line->sums;
  *sums += __builtin_convertvector(values, Doubles)
           - __builtin_convertvector(past (self, line, length), Doubles);
  put (self, line, values);
  return __builtin_convertvector(*sums / (gdouble) length, EpFour);
}

static inline EpFour
median_ahead (const EpEnvelope *self, const Line *raw, guint reach)
{
  return ep_four_median (raw->slots, N_SLOTS, self->head - self->ahead + reach, reach);
}

/* A running median takes out pacing spikes. A bipolar deflection is hardly wider than one, so it
 * gets a shorter median. */
static EpFour
despike (const EpEnvelope *self, const Group *group)
{
  const EpFour usual = median_ahead (self, &group->raw, self->reach);
  return ep_four_any (group->bipolar) ? ep_four_choose (
             group->bipolar, median_ahead (self, &group->raw, 2 * self->reach / 3), usual)
                                      : usual;
}

typedef struct {
  EpFour low;
  EpFour high;
} Ranges;

static inline Ranges
ranges_of (const EpEnvelope *self, const Line *line, guint newest, guint oldest)
{
  Ranges ranges = { past (self, line, newest), past (self, line, newest) };
  for (guint age = newest + 1; age <= oldest; age++)
    ranges = (Ranges){ ep_four_min (ranges.low, past (self, line, age)),
                       ep_four_max (ranges.high, past (self, line, age)) };
  return ranges;
}

/* Where the next rows hold a steep pulse to one side, with calm before and after. */
static EpFourMask
find_pulses_ahead (const EpEnvelope *self, const Line *raw)
{
  const guint start = self->ahead - 1;
  const Ranges before = ranges_of (self, raw, start, start + 3);
  const Ranges pulse = ranges_of (self, raw, 3, start);
  const Ranges after = ranges_of (self, raw, 0, 2);
  const EpFour base = past (self, raw, start);
  const EpFour height = ep_four_max (pulse.high - base, base - pulse.low);
  EpFour step = { 0 };
  for (guint age = 3; age < start; age++)
    step = ep_four_max (step, ep_four_abs (past (self, raw, age) - past (self, raw, age + 1)));
  return (step > params.pulse_step * height)
         & (height > params.pulse_calm * (before.high - before.low))
         & (height > params.pulse_calm * (after.high - after.low))
         & (height > params.pulse_one_sided * ep_four_min (pulse.high - base, base - pulse.low))
         & (height > params.pulse_return * ep_four_abs (past (self, raw, 2) - base));
}

/* The bands that only an electrogram is heard in. */
static void
measure_electrograms (const EpEnvelope *self, Group *group, EpFour out[N_BANDS])
{
  const EpFour raw_slope = ep_four_abs (past (self, &group->raw, self->ahead)
                                        - past (self, &group->raw, self->ahead + self->step));
  /* A second pulse so soon is no spike, but the tissue's answer. */
  const EpFourMask counting = group->n_after_spike > 0;
  const EpFourMask spike = ~counting & group->electrogram & find_pulses_ahead (self, &group->raw);
  group->n_after_spike += counting + (spike & (gint32) self->broad);
  const EpFourMask blanked = group->n_after_spike + (gint32) self->blank > (gint32) self->broad;
  Line *narrow = &group->smoothing[NARROW];
  out[NARROW + BLANKED] = feed (self, &narrow[BLANKED],
                                ep_four_choose (blanked, (EpFour){ 0 }, raw_slope), self->narrow);
  out[NARROW + RAW] = feed (self, &narrow[RAW], raw_slope, self->narrow);
  for (guint way = 0; way < N_WAYS; way++)
    out[FAST + way] = feed (self, &group->smoothing[FAST + way],
                            past (self, &narrow[way], slow_lag (self)), self->broad);
  group->kept += out[NARROW] * out[NARROW] * out[NARROW];
  group->whole += out[NARROW] * out[NARROW] * out[NARROW + RAW];
}

/* The slow band, 10 to 25 Hz, is a second difference after means that cancel both mains. */
static void
measure (const EpEnvelope *self, Group *group, EpFour values, EpFour out[N_BANDS])
{
  put (self, &group->raw, values - group->origin);
  const EpFour plain = put (self, &group->plain, despike (self, group));
  const EpFour slope = ep_four_abs (plain - past (self, &group->plain, self->step));
  const EpFour quiet
      = put (self, &group->quiet,
             feed (self, &group->mains_60, feed (self, &group->mains_50, plain, self->period_50),
                   self->period_60));
  const EpFour bend = quiet - 2 * past (self, &group->quiet, self->lag)
                      + past (self, &group->quiet, 2 * self->lag);
  memset (out, 0, N_BANDS * sizeof *out);
  out[SLOW] = feed (self, &group->smoothing[SLOW], ep_four_abs (bend), self->broad);
  out[NARROW + MEDIAN] = feed (self, &group->smoothing[NARROW + MEDIAN], slope, self->narrow);
  if (ep_four_any (group->electrogram))
    measure_electrograms (self, group, out);
  for (guint b = 0; b < N_BANDS; b++) {
    group->peaks[b] = ep_four_max (group->peaks[b], out[b]);
    group->totals[b] += out[b];
  }
}

/* The second highest peak, so that one artefact does not deafen it; but not one so much lower than
 * the highest that it is likely a P or T wave. */
static gfloat
usual_height (const EpEnvelope *self, const Band *band, guint n)
{
  guint top = 0;
  for (guint k = 0; k < n; k++)
    top = band->peaks[k] > band->peaks[top] ? k : top;
  gfloat second = 0;
  for (guint k = 0; k < n; k++)
    second = k + 1 < top || k > top + 1 ? MAX (second, band->peaks[k]) : second;
  const gfloat highest = band->peaks[top];
  /* The first beat after a silence has nothing but noise beside it. */
  if (second < params.silent_contrast * band->floor && highest > params.lone_contrast * band->floor)
    return highest;
  if (n < N_EPOCHS)
    return second < params.early_second * highest ? highest : second;
  return second < params.later_second * highest
             ? MIN (params.lone_share * highest, params.lone_times * second)
             : second;
}

/* Returns how many times its beats stand above its noise. */
static gfloat
weigh_band (const EpEnvelope *self, Band *band)
{
  const guint n = MIN (self->n_epochs, N_EPOCHS);
  gfloat means[N_EPOCHS];
  memcpy (means, band->means, sizeof means);
  band->floor = ep_quantile (means, n, params.floor_quantile);
  memcpy (means, band->means, sizeof means);
  const gfloat recent = ep_quantile (means, MIN (n, N_RECENT), params.recent_quantile);
  const gfloat height = usual_height (self, band, n) - band->floor;
  const gfloat contrast = height / (MAX (recent, band->floor) + params.least_noise * height);
  /* In asystole, noise is not blown up to the size of a beat. */
  band->gain = height > 1e-9F
                   ? 1 / MAX (height, MIN (params.least_contrast * band->floor, params.faint_mv))
                   : 0;
  if (band->gain == 0)
    return band->weight = 0;
  band->weight = contrast * contrast / (contrast * contrast + params.half_weight_square);
  return contrast;
}

/* 0 at @none and 1 at @full. */
static gfloat
ramp (gfloat value, gfloat none, gfloat full)
{
  return CLAMP ((value - none) / (full - none), 0, 1);
}

/* The share of the deflections' slope that the median leaves. */
static gfloat
share_kept (const Lead *lead)
{
  Fit sum = { 1e-30F, 1e-30F };
  for (guint k = 0; k < N_EPOCHS; k++)
    sum = (Fit){ sum.kept + lead->fit[k].kept, sum.whole + lead->fit[k].whole };
  return sum.kept / sum.whole;
}

/* The median shaves a sharp electrogram, or a long spike, to a rest that differs from beat to beat.
 * Then the blanked bands count, if blanking takes out all that is tallest and leaves beats; and
 * otherwise the raw ones. */
static void
weigh_lead (const EpEnvelope *self, Lead *lead)
{
  Band *bands = lead->bands;
  const gboolean electrogram = ep_kind_is_electrogram (lead->kind);
  gfloat contrasts[N_BANDS] = { 0 };
  for (guint b = 0; b < N_BANDS; b++)
    if (electrogram || b == SLOW || b == NARROW + MEDIAN)
      contrasts[b] = weigh_band (self, &bands[b]);
  gfloat trusts[N_WAYS] = { 1, 0, 0 };
  if (electrogram) {
    const Band *blanked = &bands[NARROW + BLANKED];
    const gfloat shaved = ramp (share_kept (lead), params.unshaved, params.shaved);
    const gfloat lowered
        = bands[NARROW + RAW].gain * (ep_range (blanked->peaks, N_EPOCHS).high - blanked->floor);
    const gfloat left = contrasts[NARROW + MEDIAN] / params.median_contrast;
    trusts[BLANKED]
        = ramp (lowered, params.unlowered, params.lowered)
          * ramp (contrasts[NARROW + BLANKED], params.blanked_none, params.blanked_full);
    trusts[MEDIAN] = (1 - trusts[BLANKED]) * (1 - shaved);
    trusts[RAW] = (1 - trusts[BLANKED]) * MAX (shaved, 1 / (1 + left * left * left * left));
  }
  bands[SLOW].weight *= lead->kind != EP_KIND_BIPOLAR ? trusts[MEDIAN] : 0;
  for (guint way = 0; way < N_WAYS; way++) {
    bands[FAST + way].weight *= electrogram ? trusts[way] : 0;
    bands[NARROW + way].weight *= trusts[way];
  }
}

static void
weigh (EpEnvelope *self)
{
  gfloat totals[2] = { 1e-20F, 1e-20F };
  for (guint i = 0; i < self->n_leads; i++) {
    weigh_lead (self, &self->leads[i]);
    for (guint b = 0; b < N_BANDS; b++)
      totals[b >= NARROW] += self->leads[i].bands[b].weight;
  }
  self->size_mv = self->noise = 0;
  self->n_heard = 0;
  for (guint i = 0; i < self->n_leads * N_BANDS; i++) {
    Band *band = &self->leads[i / N_BANDS].bands[i % N_BANDS];
    band->weight /= totals[i % N_BANDS >= NARROW];
    if (band->weight != 0)
      self->heard[self->n_heard++]
          = (Heard){ band, (i / N_BANDS / 4 * N_BANDS + i % N_BANDS) * 4 + i / N_BANDS % 4,
                     i % N_BANDS >= NARROW };
    if (i % N_BANDS < NARROW && band->weight > 0) {
      self->size_mv += band->weight / band->gain;
      self->noise += band->weight * band->gain * band->floor;
    }
  }
}

static void
close_epoch (EpEnvelope *self)
{
  for (guint i = 0; i < self->n_leads; i++) {
    Lead *lead = &self->leads[i];
    const Group *group = &self->groups[i / 4];
    for (guint b = 0; b < N_BANDS; b++) {
      Band *band = &lead->bands[b];
      memmove (band->peaks + 1, band->peaks, (N_EPOCHS - 1) * sizeof (gfloat));
      memmove (band->means + 1, band->means, (N_EPOCHS - 1) * sizeof (gfloat));
      band->peaks[0] = group->peaks[b][i % 4];
      band->means[0] = group->totals[b][i % 4] / (gfloat) self->n_rows;
    }
    memmove (lead->fit + 1, lead->fit, (N_EPOCHS - 1) * sizeof *lead->fit);
    lead->fit[0] = (Fit){ group->kept[i % 4], group->whole[i % 4] };
  }
  for (Group *group = self->groups; group < self->groups + self->n_groups; group++)
    memset (&group->kept, 0, sizeof *group - offsetof (Group, kept));
  self->n_rows = 0;
  self->n_epochs++;
}

static EpFour *
held_row (const EpEnvelope *self, guint row)
{
  return self->held + (gsize) row * self->n_groups * N_BANDS;
}

static void
release (EpEnvelope *self, GArray *out)
{
  for (guint row = 0; row < self->n_held; row++) {
    const EpFour *levels = held_row (self, row);
    EpActivity activity = { 0, 0, self->size_mv, self->noise };
    for (const Heard *heard = self->heard; heard < self->heard + self->n_heard; heard++) {
      const gfloat level = levels[heard->place / 4][heard->place % 4] * heard->band->gain;
      /* Bent over rather than cut off, so that a huge beat still has a summit. */
      const gfloat share
          = heard->band->weight
            * (level < params.ceiling
                   ? level
                   : params.ceiling + params.compression * logf (level / params.ceiling));
      if (heard->narrow)
        activity.narrow += share;
      else
        activity.broad += share;
    }
    g_array_append_val (out, activity);
    self->latest = activity.broad;
  }
  self->n_held = 0;
}

void
ep_envelope_push (EpEnvelope *self, const gfloat *values, GArray *out)
{
  EpFour *levels = held_row (self, self->n_held++);
  self->head++;
  for (guint g = 0; g < self->n_groups; g++) {
    const EpFour four = ep_four_load (values + 4 * (gsize) g, self->n_leads - 4 * g);
    if (!self->started)
      self->groups[g].origin = four;
    measure (self, &self->groups[g], four, levels + (gsize) g * N_BANDS);
  }
  self->started = TRUE;
  self->n_rows++;
  /* Epochs are tied to the sample clock, so that they do not depend on where it started. */
  if (++self->row % self->epoch == 0) {
    close_epoch (self);
    /* A huge beat keeps one gain to its end, or its summit would shift. */
    self->put_off = !self->put_off && self->n_epochs > N_LEARNING && self->latest > params.ceiling;
    if (self->n_epochs >= N_LEARNING && !self->put_off)
      weigh (self);
  }
  if (self->n_epochs >= N_LEARNING)
    release (self, out);
}

void
ep_envelope_flush (EpEnvelope *self, GArray *out)
{
  if (self->n_held == 0)
    return;
  if (self->n_rows > 0)
    close_epoch (self);
  weigh (self);
  release (self, out);
}
