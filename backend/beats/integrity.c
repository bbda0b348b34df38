#include "beats/integrity.h"

#include "dsp/order.h"

#define MOST_BLOCKS 48

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md.
 * Peers are the leads of one array or group. */
static const struct {
  gdouble block_ms, quiet_quantile, clipped_ms;
  gfloat plateau_far, plateau_near, plateau_flat, plateau_steep, flat_mv, flat_share, noise_share,
      over_peers_quiet, over_peers_range, loud_mv, hum_ratio, white_share;
} params = {
  .block_ms = 20,           /* one cycle of the mains */
  .quiet_quantile = 0.25,   /* of the blocks lie between deflections */
  .clipped_ms = 8,          /* longer than a pacing spike, which may well reach a rail */
  .plateau_far = 0.3F,      /* share of the range that a plateau lies from the baseline */
  .plateau_near = 0.05F,    /* and from the extreme, at most */
  .plateau_flat = 0.003F,   /* share of the range within which it stays */
  .plateau_steep = 0.12F,   /* share of the range that the run into it covers */
  .flat_mv = 0.01F,         /* a lead under this */
  .flat_share = 0.01F,      /* and under this of its peers' range is flat */
  .noise_share = 0.25F,     /* a noisy lead's quiet range is over this of its range, */
  .over_peers_quiet = 4,    /* and this many times its peers' quiet range */
  .over_peers_range = 0.1F, /* and this share of their range; */
  .loud_mv = 0.5F,          /* or, whatever they show, over this */
  .hum_ratio = 2,           /* hum differs so much more after half a cycle than a whole */
  .white_share = 0.7F,      /* noise changes in 1 ms by this of what it does in 25 */
};

const char *
ep_fault_name (EpFault fault)
{
  static const char *const names[]
      = { "", N_ ("flat"), N_ ("clipped"), N_ ("noisy"), N_ ("humming"), N_ ("declared bad") };
  return fault == EP_FAULT_NONE ? "" : _ (names[fault]);
}

guint *
ep_setup_peers (const EpSetup *setup)
{
  const guint n = setup->leads->len;
  guint *peers = g_new (guint, n);
  g_autofree guint *arrays = g_new0 (guint, n);
  g_autofree guint *firsts = g_new (guint, n);
  for (guint a = 0; a < setup->arrays->len; a++) {
    const GArray *leads = ep_setup_array (setup, a)->leads;
    for (guint i = 0; i < leads->len; i++)
      if (g_array_index (leads, gint, i) >= 0)
        arrays[g_array_index (leads, gint, i)] = a + 1;
  }
  for (guint i = 0, n_firsts = 0; i < n; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    guint k = 0;
    for (; k < n_firsts; k++) {
      const EpLead *first = ep_setup_lead (setup, firsts[k]);
      if (arrays[firsts[k]] == arrays[i] && ep_lead_kind (first) == ep_lead_kind (lead)
          && (arrays[i] > 0 || first->group == lead->group))
        break;
    }
    if (k == n_firsts)
      firsts[n_firsts++] = i;
    peers[i] = firsts[k];
  }
  return peers;
}

void
ep_peers_median (const guint *peers, const gfloat *values, guint n_leads, gfloat *medians)
{
  g_autofree gfloat *known = g_new (gfloat, n_leads);
  for (guint first = 0; first < n_leads; first++) {
    guint n = 0;
    for (guint i = first; peers[first] == first && i < n_leads; i++)
      if (peers[i] == first && !isnan (values[i]))
        known[n++] = values[i];
    medians[first] = peers[first] != first ? medians[peers[first]]
                     : n >= 4              ? ep_median (known, n)
                                           : NAN;
  }
}

/* The longest stretch with no missing value. */
static EpSpan
known_part (const gfloat *values, guint n)
{
  EpSpan best = { 0, ep_all_finite (values, n) ? n : 0 };
  for (gint64 i = 0, start = 0; ep_span_length (best) < n && i < n; i++) {
    start = isfinite (values[i]) ? start : i + 1;
    best = i + 1 - start > ep_span_length (best) ? (EpSpan){ start, i + 1 } : best;
  }
  return best;
}

static gfloat
quiet_range (const gfloat *values, gsize n, gsize length)
{
  gfloat ranges[MOST_BLOCKS];
  const guint n_blocks = (guint) MIN (n / length, MOST_BLOCKS);
  for (guint b = 0; b < n_blocks; b++) {
    const EpRange range = ep_range (values + b * (n / n_blocks), length);
    ranges[b] = range.high - range.low;
  }
  return ep_quantile (ranges, n_blocks, params.quiet_quantile);
}

/* How much the lead usually differs from itself @lag samples later. */
static gfloat
usual_change (const gfloat *values, gsize n, gdouble lag)
{
  gfloat changes[97];
  const gsize whole = (gsize) lag;
  const gfloat share = (gfloat) (lag - (gdouble) whole);
  for (gsize k = 0; k < G_N_ELEMENTS (changes); k++) {
    const gfloat *at = values + k * (n - whole - 1) / G_N_ELEMENTS (changes);
    changes[k] = fabsf ((1 - share) * at[whole] + share * at[whole + 1] - at[0]);
  }
  return ep_median (changes, G_N_ELEMENTS (changes));
}

/* Hum repeats after a cycle of the mains, and differs most after half of one. */
static gboolean
hums (const gfloat *values, gsize n, gdouble rate_hz)
{
  for (guint mains_hz = 50; mains_hz <= 60 && rate_hz > 200; mains_hz += 10)
    if (usual_change (values, n, rate_hz / mains_hz / 2)
        > params.hum_ratio * usual_change (values, n, rate_hz / mains_hz))
      return TRUE;
  return FALSE;
}

/* Files of floats state no rails, but a clipped lead runs steeply into a level and stays there. */
static gboolean
has_plateau (const gfloat *values, gsize n, gfloat level, gfloat range, gdouble rate_hz)
{
  const gsize least = (gsize) MAX (params.clipped_ms * rate_hz / 1000, 4);
  const gsize ramp = least / 2;
  const gfloat usual = (values[0] + values[n - 1]) / 2;
  if (fabsf (level - usual) < params.plateau_far * range)
    return FALSE;
  for (gsize i = ramp; i + least + ramp < n; i += least / 4) {
    if (fabsf (values[i] - level) > params.plateau_near * range)
      continue;
    const EpRange flat = ep_range (values + i, least);
    if (flat.high - flat.low < params.plateau_flat * range
        && fabsf (values[i - ramp] - level) > params.plateau_steep * range)
      return TRUE;
  }
  return FALSE;
}

static EpFault
judge (const EpSignals *signals, guint lead, const EpIntegrity *own, gfloat peers_range_mv,
       gfloat peers_quiet_mv)
{
  if (own->range_mv < 1e-6F
      || (own->range_mv < params.flat_mv && own->range_mv < params.flat_share * peers_range_mv))
    return EP_FAULT_FLAT;
  if (!(own->quiet_mv > params.noise_share * own->range_mv))
    return EP_FAULT_NONE;
  /* In scar, or with no beat in the stretch, a sound lead is mostly noise too; but no more of it
   * than its peers have. */
  const EpSpan known = known_part (ep_signals_lead (signals, lead), signals->n_samples);
  const gfloat *values = ep_signals_lead (signals, lead) + known.start;
  const gsize n = (gsize) ep_span_length (known);
  const gboolean unlike = own->quiet_mv > params.over_peers_quiet * peers_quiet_mv
                          && own->quiet_mv > params.over_peers_range * peers_range_mv;
  if ((unlike || own->quiet_mv > params.loud_mv) && hums (values, n, signals->rate_hz))
    return EP_FAULT_HUMMING;
  const gboolean white
      = usual_change (values, n, MAX (signals->rate_hz / 1000, 1))
        > params.white_share * usual_change (values, n, MAX (signals->rate_hz / 40, 4));
  return unlike || (white && own->quiet_mv > params.loud_mv) ? EP_FAULT_NOISY : EP_FAULT_NONE;
}

EpIntegrity *
ep_integrity_check (const EpSignals *signals, const EpStream *stream, const EpSetup *setup)
{
  const guint n = signals->n_leads;
  const gsize block = (gsize) MAX (params.block_ms * signals->rate_hz / 1000, 2);
  EpIntegrity *all = g_new0 (EpIntegrity, n);
  g_autofree guint *peers = ep_setup_peers (setup);
  g_autofree gfloat *ranges = g_new (gfloat, 4 * (gsize) n);
  gfloat *quiets = ranges + n;
  gfloat *medians = quiets + n;
  for (guint i = 0; i < n; i++) {
    const EpSpan known = known_part (ep_signals_lead (signals, i), signals->n_samples);
    const gfloat *values = ep_signals_lead (signals, i) + known.start;
    const gsize length = (gsize) ep_span_length (known);
    const EpRange range = length >= 4 ? ep_range (values, length) : (EpRange){ NAN, NAN };
    all[i].range_mv = range.high - range.low;
    all[i].quiet_mv = length >= 4 * block ? quiet_range (values, length, block) : NAN;
    ranges[i] = all[i].range_mv > 0 ? all[i].range_mv : NAN;
    quiets[i] = all[i].range_mv > 0 ? all[i].quiet_mv : NAN;
    if (i < stream->n_channels && stream->channels[i].bad)
      all[i].fault = EP_FAULT_DECLARED;
    else if (signals->n_clipped[i] > params.clipped_ms * signals->rate_hz / 1000
             || (stream->sample_type == EP_SAMPLE_FLOATS && all[i].range_mv > 0
                 && ep_kind_is_electrogram (ep_setup_lead (setup, i)->kind)
                 && (has_plateau (values, length, range.low, ranges[i], signals->rate_hz)
                     || has_plateau (values, length, range.high, ranges[i], signals->rate_hz))))
      all[i].fault = EP_FAULT_CLIPPED;
  }
  ep_peers_median (peers, ranges, n, medians);
  ep_peers_median (peers, quiets, n, medians + n);
  for (guint i = 0; i < n; i++) {
    const EpKind kind = ep_setup_lead (setup, i)->kind;
    if (all[i].fault == EP_FAULT_NONE && kind != EP_KIND_PRESSURE && kind != EP_KIND_STIMULUS)
      all[i].fault = judge (signals, i, &all[i], medians[i], medians[n + i]);
  }
  return all;
}
