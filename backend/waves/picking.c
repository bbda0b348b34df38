#include "waves/picking.h"

#include "beats/integrity.h"
#include "dsp/order.h"

#define MOST_PEAKS 256
#define MOST_POOLED 47
#define N_NOISE_SAMPLES 193

/* Times are for a human. The numbers were found by trial on the sheets that docs/accuracy.md calls
 * tuned. A lead's level is the score of its usual activation. */
static const struct {
  gdouble slope_ms, far_ms, refractory_ms, weak_apart_ms, spike_ms;
  gfloat level_share, most_level, strong_own, strong_peers, weak_own, weak_peers, bipolar_peers,
      over_noise, alone_over_noise, clear, own_part, like_noise;
  guint least_pooled;
} params = {
  .slope_ms = 1.2,      /* the deviation of the Gaussian that slopes are taken through */
  .least_pooled = 8,    /* with so many leads, their median is the far field, */
  .far_ms = 5,          /* once averaged over this: a front along a row of leads is briefer */
  .own_part = 0.3F,     /* share of a fall that must be there before the far field is taken off */
  .refractory_ms = 60,  /* no tissue fires again sooner */
  .weak_apart_ms = 100, /* and a weak deflection counts only this far from a larger one */
  .level_share = 0.3F,  /* the level is the median of the peaks over this share of the highest, */
  .most_level = 3,      /* but at most this many times its peers' */
  .strong_own = 0.4F,   /* a strong deflection has this share of the lead's level, */
  .strong_peers = 0.3F, /* and this of its peers'; */
  .weak_own = 0.2F,     /* a weak one these */
  .weak_peers = 0.13F,
  .bipolar_peers = 0.1F,    /* bipoles need only this part of the latter: in scar they are tiny */
  .clear = 6,               /* a level this many times the noise shows that there are activations */
  .over_noise = 3.5F,       /* times the noise, for a deflection among peers that show them */
  .like_noise = 2.5F,       /* and have no less than this times less noise; */
  .alone_over_noise = 4.5F, /* and for any other */
  .spike_ms = 2,            /* nothing is marked this near to a pacing spike */
};

typedef struct {
  gdouble weakness; /* minus its score; first, to sort by */
  guint position;
} Peak;

typedef struct {
  const EpMarker *marker;
  const EpSignals *signals;
  gdouble per_ms;    /* positions, in a ms that is scaled to the species */
  EpSignals *scores; /* 0 where nothing can be said */
  EpSignals *far;    /* what was taken off the scores, at the first lead of each set of peers */
} Search;

EP_VECTORISED static void
add_tap (gfloat *restrict scores, const gfloat *restrict early, const gfloat *restrict late,
         gfloat weight, gsize n)
{
  for (gsize i = 0; i < n; i++)
    scores[i] += weight * (early[i] - late[i]);
}

/* A quantile of a few values that are spread over the lead, leaving out zeros and missing ones. */
static gfloat
sampled_median (const gfloat *values, guint n, gboolean sizes)
{
  gfloat some[N_NOISE_SAMPLES];
  guint n_known = 0;
  for (gsize k = 0; k < N_NOISE_SAMPLES; k++) {
    const gfloat value = values[k * n / N_NOISE_SAMPLES];
    some[n_known] = sizes ? fabsf (value) : value;
    n_known += isfinite (value) && value != 0;
  }
  return n_known > 0 ? ep_median (some, n_known) : 0;
}

static void
score_lead (const Search *self, guint lead)
{
  const gfloat *values = ep_signals_lead (self->signals, lead);
  gfloat *scores = ep_signals_lead (self->scores, lead);
  const guint n = self->signals->n_samples;
  const EpMethod method = ep_setup_method (self->marker->setup, lead);
  const gdouble deviation
      = params.slope_ms * MAX (self->marker->time_scale, 0.5) * self->signals->rate_hz / 1000;
  const guint half = (guint) MAX (2.6 * deviation + 0.5, 1);
  gfloat gain = 0;
  for (guint k = 1; method != EP_METHOD_PEAK && k <= half && n > 2 * half; k++) {
    const gfloat weight = (gfloat) (k * exp ((1.0 - k * k) / (2 * deviation * deviation)));
    add_tap (scores + half, values + half - k, values + half + k, weight, n - 2 * half);
    gain += 2 * (gfloat) k * weight;
  }
  /* At the ends of the data, the slope is taken over what there is of the kernel's reach. */
  for (guint k = 0; gain > 0 && k < half; k++) {
    const guint first = k - MIN (k, half / 2);
    const guint last = k + MAX (half / 2, 1);
    const gfloat weight = gain / (gfloat) (last - first);
    scores[k] = weight * (values[first] - values[last]);
    scores[n - 1 - k] = weight * (values[n - 1 - last] - values[n - 1 - first]);
  }
  const gfloat baseline = method == EP_METHOD_PEAK ? sampled_median (values, n, FALSE) : 0;
  for (guint i = 0; method == EP_METHOD_PEAK && i < n; i++)
    scores[i] = values[i] - baseline;
  for (guint i = 0; method != EP_METHOD_DOWNSLOPE && i < n; i++)
    scores[i] = fabsf (scores[i]);
  const gboolean whole = ep_all_finite (scores, n);
  for (guint i = 0; !whole && i < n; i++)
    scores[i] = isfinite (scores[i]) ? scores[i] : 0;
}

/* What most leads of an array show at one instant comes from afar: the ventricles, or the mains. */
static void
take_off_far_field (const Search *self, const gboolean *sound, guint first)
{
  const guint n = self->signals->n_samples;
  g_autoptr (GPtrArray) rows = g_ptr_array_new ();
  for (guint lead = first; lead < self->signals->n_leads; lead++)
    if (sound[lead] && self->marker->peers[lead] == first
        && ep_setup_method (self->marker->setup, lead) == EP_METHOD_DOWNSLOPE)
      g_ptr_array_add (rows, ep_signals_lead (self->scores, lead));
  if (rows->len < params.least_pooled)
    return;
  const guint n_pooled = MIN (rows->len, MOST_POOLED);
  const gfloat *pooled[MOST_POOLED];
  for (guint k = 0; k < n_pooled; k++)
    pooled[k] = rows->pdata[k * rows->len / n_pooled];
  const guint half = (guint) (params.far_ms * self->per_ms / 2);
  gfloat *far = ep_signals_lead (self->far, first);
  for (guint i = 0; i < n; i++) {
    gfloat values[MOST_POOLED];
    for (guint k = 0; k < n_pooled; k++)
      values[k] = pooled[k][i];
    const gfloat part = ep_median (values, n_pooled) / (gfloat) (2 * half + 1);
    for (guint at = MAX (i, half) - half; at < MIN (i + half + 1, n); at++)
      far[at] += part;
  }
  for (guint r = 0; r < rows->len; r++) {
    gfloat *scores = rows->pdata[r];
    for (guint i = 0; i < n; i++)
      scores[i] -= scores[i] != 0 ? far[i] : 0;
  }
}

/* The peaks of @lead over @least that have no higher one within the refractory time, the highest
 * first. A peak under @strong needs more room. */
static guint
find_peaks (const Search *self, guint lead, gfloat least, gfloat strong, Peak *peaks)
{
  const gfloat *scores = ep_signals_lead (self->scores, lead);
  const gfloat *far = ep_signals_lead (self->far, self->marker->peers[lead]);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (Peak));
  for (guint i = 1; i + 1 < self->scores->n_samples; i++)
    if (scores[i] > least && scores[i] > scores[i - 1] && scores[i] >= scores[i + 1]
        && scores[i - 1] != 0 && scores[i + 1] != 0
        && scores[i] + far[i] > params.own_part * scores[i])
      g_array_append_vals (all, &(Peak){ -scores[i], i }, 1);
  g_array_sort (all, ep_compare_doubles);
  guint n = 0;
  for (guint c = 0; c < all->len && n < MOST_PEAKS; c++) {
    const Peak peak = g_array_index (all, Peak, c);
    const gdouble room
        = self->per_ms
          * (scores[peak.position] >= strong ? params.refractory_ms : params.weak_apart_ms);
    guint k = 0;
    while (k < n && fabs ((gdouble) peaks[k].position - peak.position) > room)
      k++;
    if (k == n)
      peaks[n++] = peak;
  }
  return n;
}

static gfloat
find_level (const Search *self, guint lead)
{
  Peak peaks[MOST_PEAKS];
  const EpRange range = ep_range (ep_signals_lead (self->scores, lead), self->scores->n_samples);
  const guint n = find_peaks (self, lead, params.level_share * range.high, 0, peaks);
  return n > 0 ? (gfloat) -peaks[(n - 1) / 2].weakness : 0;
}

gfloat
ep_activation_amplitude_mv (const EpSignals *signals, guint index, gdouble sample)
{
  const gint64 position = llround (ep_signals_position (signals, index, sample));
  const gint64 reach = llround (EP_ACTIVATION_REACH_MS * signals->rate_hz / 1000);
  const EpSpan near = ep_span_intersect ((EpSpan){ position - reach, position + reach + 1 },
                                         (EpSpan){ 0, signals->n_samples });
  if (ep_span_length (near) == 0)
    return NAN;
  const EpRange range = ep_range_of_finite (ep_signals_lead (signals, index) + near.start,
                                            (gsize) ep_span_length (near));
  return range.high >= range.low ? range.high - range.low : NAN;
}

typedef struct {
  gfloat level, noise;
} Size;

/* Returns FALSE where nothing stands clear of the noise. */
static gboolean
pick_lead (const Search *self, guint lead, Size own, Size peers, EpSpan wanted, GArray *found)
{
  const gboolean among_clear
      = peers.level >= params.clear * peers.noise && own.noise <= params.like_noise * peers.noise;
  if (!among_clear && own.level < params.clear * own.noise)
    return FALSE;
  const gboolean bipolar = self->marker->kinds[lead] == EP_KIND_BIPOLAR;
  const gfloat level = bipolar ? own.level : fminf (own.level, params.most_level * peers.level);
  const gfloat usual = peers.level * (bipolar ? params.bipolar_peers : 1);
  const gfloat strong = fmaxf (params.strong_own * level, params.strong_peers * usual);
  const gfloat least
      = fmaxf (fmaxf (params.weak_own * level, params.weak_peers * usual),
               own.noise * (among_clear ? params.over_noise : params.alone_over_noise));
  const gfloat *scores = ep_signals_lead (self->scores, lead);
  Peak peaks[MOST_PEAKS];
  const guint n = find_peaks (self, lead, least, strong, peaks);
  for (guint k = 0; k < n; k++) {
    const gdouble sample
        = ep_signals_sample (self->signals, lead, ep_refine_peak (scores, peaks[k].position));
    if (sample < (gdouble) wanted.start || sample >= (gdouble) wanted.end)
      continue;
    const EpActivation one = { sample,
                               lead,
                               -1,
                               NAN,
                               ep_activation_amplitude_mv (self->signals, lead, sample),
                               .weak = scores[peaks[k].position] < strong };
    if (!((gdouble) one.amplitude_mv < self->marker->setup->rules.threshold_mv))
      g_array_append_val (found, one);
  }
  return TRUE;
}

static void
blank_spikes (const Search *self, guint lead, const GArray *blanks)
{
  const gint64 margin = llround (params.spike_ms * self->signals->rate_hz / 1000) / 2;
  for (guint b = 0; b < blanks->len; b++) {
    const EpSpan spike = g_array_index (blanks, EpSpan, b);
    for (gint64 i = MAX (spike.start - margin, 0);
         i < MIN (spike.end + margin, self->scores->n_samples); i++)
      ep_signals_lead (self->scores, lead)[i] = 0;
  }
}

void
ep_activations_pick (const EpMarker *marker, const EpSignals *signals, const GArray *blanks,
                     gboolean *sound, EpSpan wanted, GArray *found)
{
  const guint n = signals->n_leads;
  if (signals->n_samples < 3)
    return;
  g_autoptr (EpSignals) scores = ep_signals_new (n, signals->n_samples, 1, signals->rate_hz);
  g_autoptr (EpSignals) far = ep_signals_new (n, signals->n_samples, 1, signals->rate_hz);
  const gdouble scale = ep_species_info (marker->setup->rules.species)->beat_scale;
  const Search self = { marker, signals, scale * signals->rate_hz / 1000, scores, far };
  for (guint lead = 0; lead < n; lead++)
    if (sound[lead]) {
      score_lead (&self, lead);
      blank_spikes (&self, lead, blanks);
    }
  for (guint lead = 0; lead < n; lead++)
    if (marker->peers[lead] == lead)
      take_off_far_field (&self, sound, lead);
  g_autofree gfloat *levels = g_new (gfloat, 4 * (gsize) n + 1);
  gfloat *noises = levels + n;
  gfloat *usual = noises + n;
  for (guint lead = 0; lead < n; lead++) {
    levels[lead] = sound[lead] ? find_level (&self, lead) : NAN;
    /* Half of a normal variable's sizes are under 0.675 deviations. */
    noises[lead]
        = sound[lead]
              ? sampled_median (ep_signals_lead (scores, lead), scores->n_samples, TRUE) / 0.675F
              : NAN;
  }
  ep_peers_median (marker->peers, levels, n, usual);
  ep_peers_median (marker->peers, noises, n, usual + n);
  for (guint lead = 0; lead < n; lead++)
    if (sound[lead])
      sound[lead] = pick_lead (&self, lead, (Size){ levels[lead], noises[lead] },
                               (Size){ usual[lead], usual[n + lead] }, wanted, found);
}
