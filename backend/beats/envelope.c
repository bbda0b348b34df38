#include "beats/envelope.h"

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
  gfloat slots[N_SLOTS];
  gdouble sum;
} Line;

/* A lead's slope is heard in three ways: after a running median, blanked at each spike, and raw.
 * Each gives a fast band and a narrow one. */
enum { MEDIAN, BLANKED, RAW, N_WAYS };
enum { SLOW, FAST, NARROW = FAST + N_WAYS, N_BANDS = NARROW + N_WAYS };

typedef struct {
  Line smoothing;
  gfloat peaks[N_EPOCHS];
  gfloat means[N_EPOCHS];
  gfloat peak;
  gfloat total;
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
  gfloat origin;
  Line raw, plain, mains_50, mains_60, quiet;
  guint n_after_spike;   /* counts down */
  Fit fit[N_EPOCHS + 1]; /* the epoch in hand comes first */
  Band bands[N_BANDS];
} Lead;

struct EpEnvelope {
  guint n_leads;
  Lead *leads;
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
  GArray *held;  /* gfloat [row][lead][band], while it learns */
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
                        .held = g_array_new (FALSE, FALSE, sizeof (gfloat)) };
  for (guint i = 0; i < n_leads; i++) {
    self->leads[i].kind = kinds[i];
    /* A spike must be seen whole before it is blanked. */
    if (ep_kind_is_electrogram (kinds[i]))
      self->ahead = MAX (rows_in (params.spike_ms, rate_hz), 6);
  }
  return self;
}

void
ep_envelope_free (EpEnvelope *self)
{
  g_array_unref (self->held);
  g_free (self->leads);
  g_free (self);
}

void
ep_envelope_restart (EpEnvelope *self, gint64 row)
{
  for (guint i = 0; i < self->n_leads; i++)
    self->leads[i] = (Lead){ .kind = self->leads[i].kind };
  self->row = row;
  self->n_rows = self->n_epochs = 0;
  self->started = FALSE;
  g_array_set_size (self->held, 0);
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

static inline gfloat
past (const EpEnvelope *self, const Line *line, guint n_rows)
{
  return line->slots[(self->head - n_rows) % N_SLOTS];
}

/* Takes in @value, and returns the mean of the last @length. */
static inline gfloat
feed (const EpEnvelope *self, Line *line, gfloat value, guint length)
{
  line->sum += (gdouble) value - (gdouble) past (self, line, length);
  line->slots[self->head % N_SLOTS] = value;
  return (gfloat) (line->sum / length);
}

/* A running median takes out pacing spikes. A bipolar deflection is hardly wider than one, so it
 * gets a shorter median. */
static gfloat
despike (const EpEnvelope *self, Lead *lead, gfloat value)
{
  const guint reach = lead->kind == EP_KIND_BIPOLAR ? 2 * self->reach / 3 : self->reach;
  gfloat near[16];
  feed (self, &lead->raw, value - lead->origin, 1);
  for (guint k = 0; k <= 2 * reach; k++) {
    const gfloat next = past (self, &lead->raw, self->ahead - reach + k);
    gfloat carried = next;
    for (guint j = 0; j < k; j++) {
      const gfloat lower = MIN (near[j], carried);
      carried = MAX (near[j], carried);
      near[j] = lower;
    }
    near[k] = carried;
  }
  return near[reach];
}

static EpRange
range_of (const EpEnvelope *self, const Line *line, guint newest, guint oldest)
{
  EpRange range = { INFINITY, -INFINITY };
  for (guint age = newest; age <= oldest; age++)
    range = (EpRange){ MIN (range.low, past (self, line, age)),
                       MAX (range.high, past (self, line, age)) };
  return range;
}

/* Whether the next rows hold a steep pulse to one side, with calm before and after. */
static gboolean
is_pulse_ahead (const EpEnvelope *self, const Line *raw)
{
  const guint start = self->ahead - 1;
  const EpRange before = range_of (self, raw, start, start + 3);
  const EpRange pulse = range_of (self, raw, 3, start);
  const EpRange after = range_of (self, raw, 0, 2);
  const gfloat base = past (self, raw, start);
  const gfloat height = MAX (pulse.high - base, base - pulse.low);
  gfloat step = 0;
  for (guint age = 3; age < start; age++)
    step = MAX (step, fabsf (past (self, raw, age) - past (self, raw, age + 1)));
  return step > params.pulse_step * height
         && height > params.pulse_calm * (before.high - before.low)
         && height > params.pulse_calm * (after.high - after.low)
         && height > params.pulse_one_sided * MIN (pulse.high - base, base - pulse.low)
         && height > params.pulse_return * fabsf (past (self, raw, 2) - base);
}

/* The slow band, 10 to 25 Hz, is a second difference after means that cancel both mains. */
static void
measure (const EpEnvelope *self, Lead *lead, gfloat value, gfloat out[N_BANDS])
{
  const gfloat plain = feed (self, &lead->plain, despike (self, lead, value), 1);
  const gfloat slope = fabsf (plain - past (self, &lead->plain, self->step));
  const gfloat quiet = feed (self, &lead->mains_60,
                             feed (self, &lead->mains_50, plain, self->period_50), self->period_60);
  feed (self, &lead->quiet, quiet, 1);
  const gfloat bend
      = quiet - 2 * past (self, &lead->quiet, self->lag) + past (self, &lead->quiet, 2 * self->lag);
  Band *bands = lead->bands;
  out[SLOW] = feed (self, &bands[SLOW].smoothing, fabsf (bend), self->broad);
  const gfloat raw_slope = fabsf (past (self, &lead->raw, self->ahead)
                                  - past (self, &lead->raw, self->ahead + self->step));
  /* A second pulse so soon is no spike, but the tissue's answer. */
  if (lead->n_after_spike > 0)
    lead->n_after_spike--;
  else if (ep_kind_is_electrogram (lead->kind) && is_pulse_ahead (self, &lead->raw))
    lead->n_after_spike = self->broad;
  const gboolean blanked = lead->n_after_spike + self->blank > self->broad;
  const gfloat slopes[N_WAYS] = { slope, blanked ? 0 : raw_slope, raw_slope };
  for (guint way = 0; way < N_WAYS; way++) {
    Line *narrow = &bands[NARROW + way].smoothing;
    out[NARROW + way] = feed (self, narrow, slopes[way], self->narrow);
    out[FAST + way] = feed (self, &bands[FAST + way].smoothing,
                            past (self, narrow, slow_lag (self)), self->broad);
  }
  lead->fit[0].kept += out[NARROW] * out[NARROW] * out[NARROW];
  lead->fit[0].whole += out[NARROW] * out[NARROW] * out[NARROW + RAW];
  for (guint b = 0; b < N_BANDS; b++) {
    bands[b].peak = MAX (bands[b].peak, out[b]);
    bands[b].total += out[b];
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
  for (guint k = 1; k <= N_EPOCHS; k++)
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
  gfloat contrasts[N_BANDS];
  for (guint b = 0; b < N_BANDS; b++)
    contrasts[b] = weigh_band (self, &bands[b]);
  gfloat trusts[N_WAYS] = { 1, 0, 0 };
  const gboolean electrogram = ep_kind_is_electrogram (lead->kind);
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
  for (guint i = 0; i < self->n_leads * N_BANDS; i++) {
    Band *band = &self->leads[i / N_BANDS].bands[i % N_BANDS];
    band->weight /= totals[i % N_BANDS >= NARROW];
    if (i % N_BANDS < NARROW && band->weight > 0) {
      self->size_mv += band->weight / band->gain;
      self->noise += band->weight * band->gain * band->floor;
    }
  }
}

static void
close_epoch (EpEnvelope *self)
{
  for (guint i = 0; i < self->n_leads * N_BANDS; i++) {
    Band *band = &self->leads[i / N_BANDS].bands[i % N_BANDS];
    memmove (band->peaks + 1, band->peaks, (N_EPOCHS - 1) * sizeof (gfloat));
    memmove (band->means + 1, band->means, (N_EPOCHS - 1) * sizeof (gfloat));
    band->peaks[0] = band->peak;
    band->means[0] = band->total / (gfloat) self->n_rows;
    band->peak = band->total = 0;
  }
  for (Lead *lead = self->leads; lead < self->leads + self->n_leads; lead++) {
    memmove (lead->fit + 1, lead->fit, N_EPOCHS * sizeof *lead->fit);
    lead->fit[0] = (Fit){ 0 };
  }
  self->n_rows = 0;
  self->n_epochs++;
}

static void
release (EpEnvelope *self, GArray *out)
{
  const guint width = self->n_leads * N_BANDS;
  for (guint first = 0; first < self->held->len; first += width) {
    gfloat sums[2] = { 0, 0 };
    for (guint i = 0; i < width; i++) {
      const Band *band = &self->leads[i / N_BANDS].bands[i % N_BANDS];
      const gfloat level = g_array_index (self->held, gfloat, first + i) * band->gain;
      /* Bent over rather than cut off, so that a huge beat still has a summit. */
      sums[i % N_BANDS >= NARROW]
          += band->weight
             * (level < params.ceiling
                    ? level
                    : params.ceiling + params.compression * logf (level / params.ceiling));
    }
    g_array_append_vals (out, &(EpActivity){ sums[0], sums[1], self->size_mv, self->noise }, 1);
    self->latest = sums[0];
  }
  g_array_set_size (self->held, 0);
}

void
ep_envelope_push (EpEnvelope *self, const gfloat *values, GArray *out)
{
  const guint first = self->held->len;
  g_array_set_size (self->held, first + self->n_leads * N_BANDS);
  self->head++;
  for (guint i = 0; i < self->n_leads; i++) {
    if (!self->started)
      self->leads[i].origin = values[i];
    measure (self, &self->leads[i], values[i],
             &g_array_index (self->held, gfloat, first + i * N_BANDS));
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
  if (self->held->len == 0)
    return;
  if (self->n_rows > 0)
    close_epoch (self);
  weigh (self);
  release (self, out);
}
