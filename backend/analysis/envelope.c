#include "analysis/envelope.h"

#include "dsp/order.h"

#define EPOCH_MS 125.0
#define N_EPOCHS 33 /* two beats at 30 a minute */
#define N_LEARNING 17
#define N_RECENT 8
#define N_SLOTS 256 /* longer than any delay, at the highest working rate */
#define LAG_MS 25.0
#define BROAD_MS 60.0
#define NARROW_MS 12.0
#define CEILING 2.5F

/* A delay line with the sum of its last values. */
typedef struct {
  gfloat slots[N_SLOTS];
  gdouble sum;
} Line;

/* The raw bands are the fast and the narrow one with spikes left in. */
enum { SLOW, FAST, RAW_FAST, NARROW, RAW_NARROW, N_BANDS };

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

typedef struct {
  EpKind kind;
  gfloat origin;
  Line raw, plain, mains_50, mains_60, quiet;
  Band bands[N_BANDS];
} Lead;

struct EpEnvelope {
  guint n_leads;
  Lead *leads;
  guint epoch, reach, step, period_50, period_60, lag, broad, narrow; /* in rows */
  gint64 row;
  guint n_rows;   /* in this epoch */
  guint n_epochs; /* so far */
  guint head;
  gboolean started;
  gfloat size_mv;
  GArray *held; /* gfloat [row][lead][band], while it learns */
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
                        .epoch = rows_in (EPOCH_MS, rate_hz),
                        .reach = rows_in (3, rate_hz),
                        .step = rows_in (3, rate_hz),
                        .period_50 = rows_in (1000.0 / 50, rate_hz),
                        .period_60 = rows_in (1000.0 / 60, rate_hz),
                        .lag = rows_in (LAG_MS, rate_hz),
                        .broad = rows_in (BROAD_MS, rate_hz),
                        .narrow = rows_in (NARROW_MS, rate_hz),
                        .held = g_array_new (FALSE, FALSE, sizeof (gfloat)) };
  for (guint i = 0; i < n_leads; i++)
    self->leads[i].kind = kinds[i];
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
  return self->reach + self->step / 2.0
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
    const gfloat next = past (self, &lead->raw, self->reach - reach + k);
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
  const gfloat raw_slope = fabsf (past (self, &lead->raw, self->reach)
                                  - past (self, &lead->raw, self->reach + self->step));
  for (guint raw = 0; raw < 2; raw++) {
    Line *narrow = &bands[NARROW + raw].smoothing;
    out[NARROW + raw] = feed (self, narrow, raw ? raw_slope : slope, self->narrow);
    out[FAST + raw] = feed (self, &bands[FAST + raw].smoothing,
                            past (self, narrow, slow_lag (self)), self->broad);
  }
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
  if (n < N_EPOCHS)
    return second < 0.45F * highest ? highest : second;
  return second < 0.2F * highest ? MIN (0.6F * highest, 3 * second) : second;
}

/* Returns how many times its beats stand above its noise. */
static gfloat
weigh_band (const EpEnvelope *self, Band *band, gfloat trust)
{
  const guint n = MIN (self->n_epochs, N_EPOCHS);
  gfloat means[N_EPOCHS];
  memcpy (means, band->means, sizeof means);
  band->floor = ep_quantile (means, n, 0.2);
  memcpy (means, band->means, sizeof means);
  const gfloat recent = ep_quantile (means, MIN (n, N_RECENT), 0.3);
  const gfloat height = usual_height (self, band, n) - band->floor;
  const gfloat contrast = height / (MAX (recent, band->floor) + 0.01F * height);
  band->gain = height > 1e-9F ? 1 / height : 0;
  if (band->gain == 0)
    return band->weight = 0;
  band->weight = trust * contrast * contrast / (contrast * contrast + 200);
  return contrast;
}

/* An electrogram as brief as a spike is taken out with the spikes. Only where little else is left
 * do the raw bands count. */
static void
weigh_lead (const EpEnvelope *self, Lead *lead)
{
  const gfloat electrogram = ep_kind_is_electrogram (lead->kind) ? 1 : 0;
  weigh_band (self, &lead->bands[SLOW], lead->kind != EP_KIND_BIPOLAR ? 1 : 0);
  weigh_band (self, &lead->bands[FAST], electrogram);
  const gfloat left = weigh_band (self, &lead->bands[NARROW], 1) / 8;
  const gfloat trust = electrogram / (1 + left * left * left * left);
  weigh_band (self, &lead->bands[RAW_FAST], trust);
  weigh_band (self, &lead->bands[RAW_NARROW], trust);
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
  self->size_mv = 0;
  for (guint i = 0; i < self->n_leads * N_BANDS; i++) {
    Band *band = &self->leads[i / N_BANDS].bands[i % N_BANDS];
    band->weight /= totals[i % N_BANDS >= NARROW];
    self->size_mv += i % N_BANDS < NARROW && band->weight > 0 ? band->weight / band->gain : 0;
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
          += band->weight * (level < CEILING ? level : CEILING + 0.2F * logf (level / CEILING));
    }
    g_array_append_vals (out, &(EpActivity){ sums[0], sums[1], self->size_mv }, 1);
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
    if (self->n_epochs >= N_LEARNING)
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
