#include "dsp/leads.h"

#include "dsp/filter.h"
#include "dsp/montage.h"

#define CHUNK_ROWS 32

/* How a lead comes back from a shock. Found by trial on the simulator. */
static const struct {
  gdouble saturated_s, settle_s, settle_time_constant_s;
} params = {
  .saturated_s = 0.05,            /* at a rail for this long, its filters start again, */
  .settle_s = 0.9,                /* and for this long */
  .settle_time_constant_s = 0.04, /* it follows the baseline this quickly */
};

/* What the vector loop cannot do for a lead: start, skip a gap and recover from saturation. */
typedef struct {
  gboolean primed;
  gboolean highpassed;
  guint rail_run;
  guint settling;
  guint n_clipped;
  gfloat baseline;
  gdouble shift_samples;
} Care;

struct EpLeadStream {
  EpMontage *montage;
  EpFilterBank *bank;
  guint n_raw;
  guint n_leads;
  guint stride;
  guint saturated_samples;
  guint settle_samples;
  gfloat settle_share;
  gint64 next_sample;
  Care *care;
  gfloat *baselines; /* Care.baseline, side by side */
  gboolean any_baseline;
  guint8 *needs_care;
  guint8 *clipped;     /* [row of the chunk][lead] */
  gfloat *cared_for;   /* [lead][row of the chunk] */
  EpCascade *cascades; /* the state that a cared-for lead ends the chunk in */
};

EpLeadStream *
ep_lead_stream_new (const EpStream *stream, const EpSetup *setup, const EpLeadChoice *choice)
{
  EpLeadStream *self = g_new0 (EpLeadStream, 1);
  const guint n = choice->leads != NULL ? choice->n_leads : setup->leads->len;
  g_autofree guint *leads = g_new (guint, n);
  g_autofree EpFilter *filters = g_new0 (EpFilter, n);
  for (guint i = 0; i < n; i++) {
    leads[i] = choice->leads != NULL ? choice->leads[i] : i;
    if (!choice->unfiltered)
      filters[i] = ep_setup_lead (setup, leads[i])->filter;
  }
  self->n_raw = stream->n_channels;
  self->n_leads = n;
  self->stride = MAX (choice->stride, 1);
  const gdouble rate_hz = stream->rate_hz / self->stride;
  self->saturated_samples = (guint) MAX (params.saturated_s * rate_hz, 2);
  self->settle_samples = (guint) (params.settle_s * rate_hz);
  self->settle_share = (gfloat) (1 - exp (-1 / (params.settle_time_constant_s * rate_hz)));
  self->next_sample = G_MININT64;
  self->montage = ep_montage_new (stream, setup, leads, n);
  self->bank = ep_filter_bank_new (filters, n, rate_hz);
  self->care = g_new0 (Care, n);
  self->baselines = g_new0 (gfloat, n);
  self->needs_care = g_new0 (guint8, n);
  self->clipped = g_new (guint8, (gsize) n * CHUNK_ROWS);
  self->cared_for = g_new (gfloat, (gsize) n * CHUNK_ROWS);
  self->cascades = g_new (EpCascade, n);
  for (guint i = 0; i < n; i++) {
    const gdouble delay_s
        = ep_montage_delay_s (self->montage, i) - ep_filter_delay_s (filters[i], rate_hz);
    self->care[i].highpassed = filters[i].highpass_hz > 0;
    self->care[i].shift_samples = (self->stride - 1) / 2.0 + delay_s * stream->rate_hz;
  }
  return self;
}

void
ep_lead_stream_free (EpLeadStream *self)
{
  ep_montage_free (self->montage);
  ep_filter_bank_free (self->bank);
  g_free (self->care);
  g_free (self->baselines);
  g_free (self->needs_care);
  g_free (self->clipped);
  g_free (self->cared_for);
  g_free (self->cascades);
  g_free (self);
}

const guint *
ep_lead_stream_channels (const EpLeadStream *self, guint *n_channels)
{
  return ep_montage_channels (self->montage, n_channels);
}

gdouble
ep_lead_stream_shift_samples (const EpLeadStream *self, guint index)
{
  return self->care[index].shift_samples;
}

guint
ep_lead_stream_n_clipped (const EpLeadStream *self, guint index)
{
  return self->care[index].n_clipped;
}

static gfloat
step_with_care (const EpLeadStream *self, Care *care, EpCascade *cascade, gfloat value,
                gboolean clipped)
{
  if (!isfinite (value)) {
    care->primed = FALSE;
    return NAN;
  }
  care->n_clipped += clipped ? 1 : 0;
  if (!clipped && care->rail_run >= self->saturated_samples && care->highpassed) {
    care->primed = FALSE;
    care->settling = self->settle_samples;
    care->baseline = value;
  }
  care->rail_run = clipped ? care->rail_run + 1 : 0;
  /* An amplifier drifts back for a while, which a 0.05 Hz corner would show for half a minute. */
  if (care->settling > 0) {
    care->settling--;
    care->baseline += self->settle_share * (value - care->baseline);
  }
  if (!care->primed)
    ep_cascade_prime (cascade, value - care->baseline);
  care->primed = TRUE;
  return ep_cascade_step (cascade, value - care->baseline);
}

EP_VECTORISED static void
flag_trouble (guint8 *restrict flags, const gfloat *restrict rows, const guint8 *restrict clipped,
              gsize n_leads, guint n_rows)
{
  memset (flags, 0, n_leads);
  for (gsize r = 0; r < n_rows; r++)
    for (gsize i = 0; i < n_leads; i++)
      flags[i]
          |= (guint8) (clipped[r * n_leads + i] | !(fabsf (rows[r * n_leads + i]) <= G_MAXFLOAT));
}

static void
filter_chunk (EpLeadStream *self, gfloat *rows, guint n_rows)
{
  const gsize n = self->n_leads;
  flag_trouble (self->needs_care, rows, self->clipped, n, n_rows);
  for (guint i = 0; i < n; i++) {
    Care *care = &self->care[i];
    self->needs_care[i] |= care->rail_run > 0 || care->settling > 0;
    if (self->needs_care[i] == 0 && care->primed)
      continue;
    EpCascade *cascade = &self->cascades[i];
    *cascade = ep_filter_bank_get (self->bank, i);
    if (self->needs_care[i] == 0) {
      ep_cascade_prime (cascade, rows[i] - care->baseline);
      ep_filter_bank_set (self->bank, i, cascade);
      care->primed = TRUE;
      continue;
    }
    for (guint r = 0; r < n_rows; r++)
      self->cared_for[i * CHUNK_ROWS + r]
          = step_with_care (self, care, cascade, rows[r * n + i], self->clipped[r * n + i]);
    self->baselines[i] = care->baseline;
    self->any_baseline = self->any_baseline || care->baseline != 0;
  }
  for (gsize r = 0; self->any_baseline && r < n_rows; r++)
    for (gsize i = 0; i < n; i++)
      rows[r * n + i] -= self->baselines[i];
  ep_filter_bank_run (self->bank, rows, n_rows);
  for (guint i = 0; i < n; i++) {
    if (self->needs_care[i] == 0)
      continue;
    ep_filter_bank_set (self->bank, i, &self->cascades[i]);
    for (guint r = 0; r < n_rows; r++)
      rows[r * n + i] = self->cared_for[i * CHUNK_ROWS + r];
  }
}

EpSpan
ep_lead_stream_push (EpLeadStream *self, const EpBlock *block, gfloat *out)
{
  if (block->start != self->next_sample) {
    ep_montage_reset (self->montage);
    for (guint i = 0; i < self->n_leads; i++)
      self->care[i].primed = FALSE;
  }
  self->next_sample = block->start + block->n_samples;

  const gint64 first = ep_floor_divide (block->start, self->stride);
  EpSpan written = { first, first };
  guint n_rows = 0;
  for (gint64 sample = block->start; sample < self->next_sample;) {
    const gint64 boundary = (written.end + 1) * self->stride;
    const gint64 end = MIN (boundary, self->next_sample);
    ep_montage_add (self->montage, block->rows + (gsize) (sample - block->start) * self->n_raw,
                    (guint) (end - sample));
    sample = end;
    if (end == boundary) {
      ep_montage_emit (self->montage, out + (gsize) n_rows * self->n_leads,
                       self->clipped + (gsize) n_rows * self->n_leads);
      written.end++;
      n_rows++;
    }
    if (n_rows == CHUNK_ROWS || (sample == self->next_sample && n_rows > 0)) {
      filter_chunk (self, out, n_rows);
      out += (gsize) n_rows * self->n_leads;
      n_rows = 0;
    }
  }
  return written;
}

GArray *
ep_channels_join (const guint *const *lists, const guint *lengths, gsize n_lists, guint n_channels)
{
  g_autofree guint8 *used = g_new0 (guint8, n_channels);
  for (gsize list = 0; list < n_lists; list++)
    for (guint i = 0; i < lengths[list]; i++)
      used[lists[list][i]] = TRUE;
  GArray *joined = g_array_new (FALSE, FALSE, sizeof (guint));
  for (guint channel = 0; channel < n_channels; channel++)
    if (used[channel])
      g_array_append_val (joined, channel);
  return joined;
}
