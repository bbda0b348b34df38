#include "dsp/montage.h"

static const char *const limb_names[] = { "RA", "LA", "LL" };

typedef struct {
  guint slot;
  gfloat weight;
} Term;

/* The mean of some channels, as a common reference. */
typedef struct {
  EpText group;
  gint kind; /* -1 for Wilson's terminal */
  GArray *slots;
} Mean;

/* Each channel that is read has a slot, in rising order; the means have the slots after them. */
struct EpMontage {
  guint n_raw;
  gboolean floats;
  guint n_leads;
  guint n_used;
  guint *channels;
  gfloat *scales;
  gfloat *offsets;
  gint32 *rails_low;
  gint32 *rails_high;
  GArray *means;
  GArray *terms;
  guint *first_terms; /* for each lead, and one past the last */
  gdouble *delays_s;
  gboolean direct; /* lead i is slot i */

  guint n_added;
  EpSample *gathered;
  gfloat *sums;
  gint32 *lowest;
  gint32 *highest;
  gfloat *values;
  guint8 *clipped;
};

static gint
limb_channel (const EpSetup *setup, gsize limb)
{
  const gint lead = ep_setup_find (setup, limb_names[limb]);
  return lead < (gint) setup->n_channels ? lead : -1;
}

gboolean
ep_setup_has_limbs (const EpSetup *setup)
{
  return limb_channel (setup, 0) >= 0 && limb_channel (setup, 1) >= 0
         && limb_channel (setup, 2) >= 0;
}

/* Until assign_slots(), a slot holds the channel's number, and mean m is n_raw + m. */
static guint
find_mean (EpMontage *self, const EpStream *stream, const EpSetup *setup, const EpLead *lead)
{
  const gboolean wilson = lead->against == EP_AGAINST_WILSON;
  Mean mean = { wilson ? NULL : lead->group, wilson ? -1 : (gint) lead->kind, NULL };
  for (guint m = 0; m < self->means->len; m++) {
    const Mean *old = &g_array_index (self->means, Mean, m);
    if (old->group == mean.group && old->kind == mean.kind)
      return self->n_raw + m;
  }
  mean.slots = g_array_new (FALSE, FALSE, sizeof (guint));
  for (gsize limb = 0; wilson && ep_setup_has_limbs (setup) && limb < 3; limb++) {
    const guint channel = (guint) limb_channel (setup, limb);
    g_array_append_val (mean.slots, channel);
  }
  for (guint c = 0; !wilson && c < self->n_raw; c++) {
    const EpLead *other = ep_setup_lead (setup, c);
    if (other->group == lead->group && other->kind == lead->kind && other->use != EP_USE_EXCLUDED
        && !stream->channels[c].bad)
      g_array_append_val (mean.slots, c);
  }
  g_array_append_val (self->means, mean);
  return self->n_raw + self->means->len - 1;
}

static void
add_term (EpMontage *self, guint slot, gdouble weight)
{
  const Term term = { slot, (gfloat) weight };
  g_array_append_val (self->terms, term);
}

static void
add_lead (EpMontage *self, const EpStream *stream, const EpSetup *setup, guint index, guint number)
{
  const EpLead *lead = ep_setup_lead (setup, number);
  if (number < self->n_raw) {
    add_term (self, number, 1);
    if (lead->against == EP_AGAINST_AVERAGE || lead->against == EP_AGAINST_WILSON)
      add_term (self, find_mean (self, stream, setup, lead), -1);
    else if (lead->against != EP_AGAINST_NOTHING && lead->partner >= 0)
      add_term (self, (guint) lead->partner, -1);
  }
  for (guint i = 0; number >= self->n_raw && i < setup->terms->len; i++) {
    const EpTerm *term = &g_array_index (setup->terms, EpTerm, i);
    if (term->lead == (gint) number)
      add_term (self, (guint) term->channel, term->weight);
  }
  self->first_terms[index + 1] = self->terms->len;
  if (self->first_terms[index] < self->terms->len)
    self->delays_s[index]
        = stream->channels[g_array_index (self->terms, Term, self->first_terms[index]).slot]
              .delay_s;
}

static void
assign_slots (EpMontage *self)
{
  g_autofree guint *slots = g_new0 (guint, self->n_raw + self->means->len);
  for (guint i = 0; i < self->terms->len; i++)
    slots[g_array_index (self->terms, Term, i).slot] = 1;
  for (guint m = 0; m < self->means->len; m++) {
    const GArray *members = g_array_index (self->means, Mean, m).slots;
    for (guint i = 0; i < members->len; i++)
      slots[g_array_index (members, guint, i)] = 1;
  }
  self->channels = g_new (guint, self->n_raw);
  for (guint c = 0; c < self->n_raw; c++)
    if (slots[c] != 0) {
      self->channels[self->n_used] = c;
      slots[c] = self->n_used++;
    }
  for (guint m = 0; m < self->means->len; m++) {
    GArray *members = g_array_index (self->means, Mean, m).slots;
    slots[self->n_raw + m] = self->n_used + m;
    for (guint i = 0; i < members->len; i++)
      g_array_index (members, guint, i) = slots[g_array_index (members, guint, i)];
  }
  self->direct = self->terms->len == self->n_leads && self->n_used == self->n_leads;
  for (guint i = 0; i < self->terms->len; i++) {
    Term *term = &g_array_index (self->terms, Term, i);
    term->slot = slots[term->slot];
    self->direct
        = self->direct && term->slot == i && term->weight == 1 && self->first_terms[i] == i;
  }
}

EpMontage *
ep_montage_new (const EpStream *stream, const EpSetup *setup, const guint *leads, guint n_leads)
{
  EpMontage *self = g_new0 (EpMontage, 1);
  self->n_raw = stream->n_channels;
  self->floats = stream->sample_type == EP_SAMPLE_FLOATS;
  self->n_leads = n_leads;
  self->means = g_array_new (FALSE, FALSE, sizeof (Mean));
  self->terms = g_array_new (FALSE, FALSE, sizeof (Term));
  self->first_terms = g_new0 (guint, n_leads + 1);
  self->delays_s = g_new0 (gdouble, n_leads);
  for (guint i = 0; i < n_leads; i++)
    add_lead (self, stream, setup, i, leads[i]);
  assign_slots (self);

  const guint n = self->n_used;
  self->scales = g_new (gfloat, n);
  self->offsets = g_new (gfloat, n);
  self->rails_low = g_new (gint32, n);
  self->rails_high = g_new (gint32, n);
  self->gathered = g_new (EpSample, n);
  self->sums = g_new (gfloat, n);
  self->lowest = g_new (gint32, n);
  self->highest = g_new (gint32, n);
  self->values = g_new0 (gfloat, n + self->means->len);
  self->clipped = g_new0 (guint8, n + self->means->len);
  for (guint i = 0; i < n; i++) {
    const EpChannel *channel = &stream->channels[self->channels[i]];
    const gdouble factor = ep_setup_channel_factor (setup, stream, self->channels[i]);
    self->scales[i] = (gfloat) (channel->scale * factor);
    self->offsets[i] = (gfloat) (channel->offset * factor);
    self->rails_low[i] = self->floats ? G_MININT32 : channel->rail_low;
    self->rails_high[i] = self->floats ? G_MAXINT32 : channel->rail_high;
  }
  return self;
}

void
ep_montage_free (EpMontage *self)
{
  for (guint m = 0; m < self->means->len; m++)
    g_array_unref (g_array_index (self->means, Mean, m).slots);
  g_array_unref (self->means);
  g_array_unref (self->terms);
  const gpointer owned[] = { self->channels,    self->scales,
                             self->offsets,     self->rails_low,
                             self->rails_high,  self->gathered,
                             self->sums,        self->lowest,
                             self->first_terms, self->highest,
                             self->delays_s,    self->values,
                             self->clipped,     self };
  for (gsize i = 0; i < G_N_ELEMENTS (owned); i++)
    g_free (owned[i]);
}

const guint *
ep_montage_channels (const EpMontage *self, guint *n_channels)
{
  *n_channels = self->n_used;
  return self->channels;
}

gdouble
ep_montage_delay_s (const EpMontage *self, guint index)
{
  return self->delays_s[index];
}

void
ep_montage_reset (EpMontage *self)
{
  self->n_added = 0;
}

static inline __attribute__ ((always_inline)) void
add_counts (const gint32 *restrict row, gfloat *restrict sums, gint32 *restrict lowest,
            gint32 *restrict highest, gsize n, gboolean first)
{
  for (gsize i = 0; i < n; i++) {
    sums[i] = first ? (gfloat) row[i] : sums[i] + (gfloat) row[i];
    lowest[i] = first || row[i] < lowest[i] ? row[i] : lowest[i];
    highest[i] = first || row[i] > highest[i] ? row[i] : highest[i];
  }
}

EP_VECTORISED void
ep_montage_add (EpMontage *self, const EpSample *rows, guint n_samples)
{
  const gsize n = self->n_used;
  for (guint r = 0; r < n_samples; r++, self->n_added++) {
    const EpSample *row = rows + (gsize) r * self->n_raw;
    if (n < self->n_raw) {
      for (gsize i = 0; i < n; i++)
        self->gathered[i] = row[self->channels[i]];
      row = self->gathered;
    }
    if (self->floats) {
      gfloat *restrict sums = self->sums;
      if (self->n_added == 0)
        memset (sums, 0, n * sizeof *sums);
      for (gsize i = 0; i < n; i++)
        sums[i] += row[i].value;
    } else if (self->n_added == 0) {
      add_counts (&row->count, self->sums, self->lowest, self->highest, n, TRUE);
    } else {
      add_counts (&row->count, self->sums, self->lowest, self->highest, n, FALSE);
    }
  }
}

static inline __attribute__ ((always_inline)) void
scale_channels (const EpMontage *self, gfloat *restrict values, guint8 *restrict clipped)
{
  const gsize n = self->n_used;
  const gfloat share = 1 / (gfloat) self->n_added;
  for (gsize i = 0; i < n; i++)
    values[i] = self->sums[i] * share * self->scales[i] + self->offsets[i];
  if (self->floats) {
    memset (clipped, 0, n);
    return;
  }
  for (gsize i = 0; i < n; i++)
    values[i] = self->lowest[i] == EP_COUNT_MISSING ? NAN : values[i];
  for (gsize i = 0; i < n; i++)
    clipped[i] = (guint8) (((self->lowest[i] <= self->rails_low[i])
                            | (self->highest[i] >= self->rails_high[i]))
                           & (self->lowest[i] != EP_COUNT_MISSING));
}

static gfloat
mean_of (const Mean *mean, const gfloat *values)
{
  gdouble sum = 0;
  guint n = 0;
  for (guint i = 0; i < mean->slots->len; i++) {
    const gfloat value = values[g_array_index (mean->slots, guint, i)];
    /* A group does without a missing member; Wilson's terminal cannot. */
    if (!isnan (value) || mean->kind < 0) {
      sum += (gdouble) value;
      n++;
    }
  }
  return n > 0 ? (gfloat) (sum / n) : NAN;
}

EP_VECTORISED void
ep_montage_emit (EpMontage *self, gfloat *values, guint8 *clipped)
{
  scale_channels (self, self->direct ? values : self->values,
                  self->direct ? clipped : self->clipped);
  self->n_added = 0;
  if (self->direct)
    return;
  for (guint m = 0; m < self->means->len; m++)
    self->values[self->n_used + m] = mean_of (&g_array_index (self->means, Mean, m), self->values);
  for (guint i = 0; i < self->n_leads; i++) {
    gfloat sum = 0;
    guint8 at_rail = 0;
    for (guint t = self->first_terms[i]; t < self->first_terms[i + 1]; t++) {
      const Term *term = &g_array_index (self->terms, Term, t);
      sum += term->weight * self->values[term->slot];
      at_rail |= self->clipped[term->slot];
    }
    values[i] = sum;
    clipped[i] = at_rail;
  }
}
