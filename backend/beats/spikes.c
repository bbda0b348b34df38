#include "beats/spikes.h"

#include "beats/surface-spikes.h"
#include "dsp/filter.h"
#include "dsp/order.h"

#define MOST_VOTERS 40

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. A
 * bend is the size of a second difference. */
static const struct {
  gdouble longest_ms, calm_ms, edge_ms, blunt_rise_ms, blunt_fall_ms, same_instant_ms,
      pulses_apart_ms, follows_within_ms, follows_calm_ms, ringing_ms;
  gfloat edge_share, over_calm, flank_over_calm, flank_share, tail, comes_back, over_usual,
      blunt_height, blunt_after, blunt_next, answer_height, answer_growth, blunt_foot, same_height,
      pulse_jump, pulse_wander, follows_over_calm, follows_height;
  guint voters_tenths, least_voters, many_voters;
} params = {
  .longest_ms = 6,          /* a stimulator's 2 ms pulse, as amplifiers widen it */
  .calm_ms = 3,             /* a spike follows this much calm, */
  .edge_ms = 1.3,           /* and is there within this */
  .edge_share = 2.2F,       /* its top bend is at most this many times that of its edge, */
  .over_calm = 7,           /* which is this many times the calm's */
  .flank_over_calm = 20,    /* the same, for a pulse that is sampled on both flanks, */
  .flank_share = 5,         /* and the most that its top may be of its first bend */
  .tail = 0.3F,             /* a spike ends where its bends fall under this of its edge */
  .comes_back = 0.6F,       /* share of its height within which it ends where it began */
  .over_usual = 10,         /* times the lead's median bend, for a spike to be sought */
  .voters_tenths = 3,       /* of the leads must see a spike, */
  .least_voters = 4,        /* and this many where there are so many */
  .many_voters = 8,         /* leads tell a spike from a sharp electrogram by themselves */
  .blunt_height = 0.35F,    /* of each lead's sharpest bend, that a blunted spike has */
  .blunt_rise_ms = 4,       /* it rises within this, */
  .blunt_fall_ms = 9,       /* and dies away within this, */
  .blunt_after = 0.3F,      /* to under this share of its height */
  .blunt_next = 0.6F,       /* a share of its height that may be the next spike */
  .answer_height = 0.005F,  /* the heart's answer has this share of its height, */
  .answer_growth = 1.1F,    /* and this many times its ringing */
  .blunt_foot = 0.06F,      /* share of its height at which it starts and ends */
  .same_instant_ms = 1,     /* leads are sampled within this of each other */
  .same_height = 0.8F,      /* share of a lead's sharpest bend that must lie there */
  .pulse_jump = 0.3F,       /* share of a stimulus channel's range that an edge spans */
  .pulse_wander = 0.2F,     /* share of a jump that its noise stays under */
  .pulses_apart_ms = 20,    /* no stimulator repeats sooner */
  .follows_within_ms = 200, /* on few leads, the heart must answer within this, */
  .follows_calm_ms = 15,    /* and outgrow the range of this much before the spike */
  .follows_over_calm = 4,   /* so many times, */
  .follows_height = 0.08F,  /* and this share of the spike's */
  .ringing_ms = 90,         /* for so long a spike's trace in the filters is taken out */
};

static guint
samples_in (const EpSignals *signals, gdouble ms, guint least)
{
  return MAX ((guint) lround (ms * signals->rate_hz / 1000), least);
}

/* Where the spike that starts at @onset ends, or 0 where none starts. The bend of a signal that
 * tissue made grows over a few ms; that of a spike is there at once. */
static guint
find_end (const EpSignals *signals, const gfloat *bends, guint onset)
{
  const guint before = samples_in (signals, params.calm_ms, 3);
  const guint edge = samples_in (signals, params.edge_ms, 2);
  const guint after = samples_in (signals, params.longest_ms, 4);
  if (onset < before || onset + after > signals->n_samples)
    return 0;
  const gfloat calm = ep_range (bends + onset - before, before).high;
  const gfloat most = ep_range (bends + onset, after).high;
  gfloat sudden = ep_range (bends + onset, edge).high;
  /* A filtered pulse that is sampled on both of its flanks bends most at its top. */
  if (most > params.edge_share * sudden && params.flank_over_calm * calm < bends[onset]
      && most < params.flank_share * bends[onset] && bends[onset + edge] == most)
    sudden = most;
  if (params.over_calm * calm > sudden || most > params.edge_share * sudden)
    return 0;
  guint end = onset + after;
  while (bends[end - 1] < params.tail * sudden)
    end--;
  return end;
}

/* A pulse comes back to near where it left. A unipolar downstroke, however sharp, does not. */
static gboolean
comes_back (const gfloat *values, guint onset, guint end)
{
  const EpRange range = ep_range (values + onset - 1, end - onset + 2);
  return fabsf (values[end] - values[onset - 1]) < params.comes_back * (range.high - range.low);
}

/* A lead votes for the onset and, since leads are not sampled at one instant, the sample after. */
static void
vote (const EpSignals *signals, const gfloat *values, gfloat *bends, guint *votes, guint *ends)
{
  const guint n = signals->n_samples;
  gfloat some[32];
  for (guint i = 1; i + 1 < n; i++)
    bends[i] = fabsf (values[i - 1] - 2 * values[i] + values[i + 1]);
  for (guint i = 1; i + 1 < n; i++)
    bends[i] = bends[i] <= G_MAXFLOAT ? bends[i] : 0;
  for (guint i = 0; i < G_N_ELEMENTS (some); i++)
    some[i] = bends[(gsize) i * n / G_N_ELEMENTS (some)];
  const gfloat least = params.over_usual * ep_median (some, G_N_ELEMENTS (some));
  for (guint i = 1; i + 2 < n; i++) {
    const guint end = bends[i + 1] > least ? find_end (signals, bends, i) : 0;
    for (guint k = i; end > 0 && end < n && comes_back (values, i, end) && k < i + 2; k++) {
      votes[k]++;
      ends[k] += end;
    }
    i = MAX (i, end);
  }
}

/* Adds a lead's bends, as shares of its largest. */
static void
pool (gfloat *pooled, const gfloat *bends, guint n)
{
  const gfloat largest = ep_range (bends, n).high;
  for (guint i = 0; largest > 0 && i < n; i++)
    pooled[i] += bends[i] / largest;
}

/* A spike that filters have blunted, or that rings, is not sudden enough for a lead to vote on. But
 * it is the sharpest thing on many leads at one instant, with calm on both sides and the heart's
 * own deflections after it. Returns an empty span where none has its summit at @top. */
static EpSpan
find_blunt (const EpSignals *signals, const gfloat *pooled, gfloat base, guint top)
{
  const guint n = signals->n_samples;
  const guint rise = samples_in (signals, params.blunt_rise_ms, 3);
  const guint fall = samples_in (signals, params.blunt_fall_ms, 4);
  if (top < 2 * rise || top + fall + rise >= n
      || ep_range (pooled + top - rise, rise + fall).high > pooled[top])
    return (EpSpan){ 0 };
  const gfloat height = pooled[top] - base;
  guint next = top + fall;
  while (next < n && pooled[next] - base < params.blunt_next * height)
    next++;
  const gfloat after = ep_range (pooled + top + fall, rise).high - base;
  const gfloat later
      = next > top + fall + 2 * rise
            ? ep_range (pooled + top + fall, next - top - fall - 2 * rise).high - base
            : 0;
  if (after > params.blunt_after * height
      || later < MAX (MAX (base, params.answer_height * height), params.answer_growth * after)
      || ep_range (pooled + top - 2 * rise, rise).high - base > params.blunt_foot * height)
    return (EpSpan){ 0 };
  EpSpan spike = { top, top + 1 };
  for (guint i = top; i >= top - rise; i--)
    spike.start = pooled[i] - base > params.blunt_foot * height ? i : spike.start;
  for (guint i = top; i < top + fall; i++)
    spike.end = pooled[i] - base > MAX (params.blunt_foot * height, 2 * after) ? i + 1 : spike.end;
  return spike;
}

/* Adds @spike in its place, joined to any that it touches. */
static void
join (GArray *spikes, EpSpan spike)
{
  guint place = 0;
  while (place < spikes->len && g_array_index (spikes, EpSpan, place).end < spike.start)
    place++;
  while (place < spikes->len && g_array_index (spikes, EpSpan, place).start <= spike.end) {
    const EpSpan old = g_array_index (spikes, EpSpan, place);
    spike = (EpSpan){ MIN (old.start, spike.start), MAX (old.end, spike.end) };
    g_array_remove_index (spikes, place);
  }
  g_array_insert_val (spikes, place, spike);
}

/* Whether most of the voters are at their sharpest at @top, among its neighbours. A wave that
 * crosses a small array is nearly as brief as a spike, but it takes its time from lead to lead. */
static gboolean
is_simultaneous (const EpSignals *signals, const gfloat *bends, guint n_voters, guint top)
{
  const guint slack = samples_in (signals, params.same_instant_ms, 1);
  const guint reach = samples_in (signals, params.blunt_rise_ms, 3);
  guint n_agreeing = 0;
  for (guint voter = 0; voter < n_voters; voter++) {
    const gfloat *own = bends + (gsize) voter * signals->n_samples + top;
    n_agreeing += ep_range (own - slack, 2 * slack + 1).high
                  >= params.same_height * ep_range (own - reach, 3 * reach).high;
  }
  return 4 * n_agreeing >= 3 * n_voters;
}

static void
add_blunt (const EpSignals *signals, const gfloat *pooled, const gfloat *bends, guint n_voters,
           GArray *spikes)
{
  g_autofree gfloat *copy = g_memdup2 (pooled, signals->n_samples * sizeof *pooled);
  const gfloat base = ep_median (copy, signals->n_samples);
  for (guint top = 0; top < signals->n_samples; top++) {
    const EpSpan spike = pooled[top] - base >= params.blunt_height * (gfloat) n_voters
                             ? find_blunt (signals, pooled, base, top)
                             : (EpSpan){ 0 };
    if (ep_span_length (spike) > 0 && is_simultaneous (signals, bends, n_voters, top))
      join (spikes, spike);
  }
}

static void
find_pulses (const EpSignals *signals, const gfloat *values, GArray *spikes)
{
  const guint n = signals->n_samples;
  const EpRange range = ep_range_of_finite (values, n);
  const gfloat jump = params.pulse_jump * (range.high - range.low);
  guint n_jumps = 0;
  gfloat wander = 0;
  for (guint i = 1; i < n; i++) {
    const gfloat step = fabsf (values[i] - values[i - 1]);
    n_jumps += step > jump;
    wander += step <= jump ? step : 0;
  }
  /* With no pulse in it, the channel's noise sets its range. */
  if (n_jumps == 0 || wander > params.pulse_wander * jump * (gfloat) n)
    return;
  for (guint i = 1; i < n; i++) {
    if (!(fabsf (values[i] - values[i - 1]) > jump))
      continue;
    guint end = i + 1;
    for (guint k = end; k < MIN (i + samples_in (signals, params.longest_ms, 2), n); k++)
      end = fabsf (values[k] - values[k - 1]) > jump ? k + 1 : end;
    g_array_append_vals (spikes, &(EpSpan){ (gint64) i - 1, end }, 1);
    i = end + samples_in (signals, params.pulses_apart_ms, 1);
  }
}

/* Whether the heart does anything after @spike. On a few leads, a sharp bipolar deflection differs
 * from a spike only in that nothing follows it. */
static gboolean
is_followed (const EpSignals *signals, EpSpan spike)
{
  const guint margin = samples_in (signals, params.longest_ms, 4);
  const guint calm_end = (guint) MAX (spike.start - margin, 2);
  const guint calm_length = MIN (samples_in (signals, params.follows_calm_ms, 2), calm_end);
  const guint from = (guint) spike.end + margin;
  for (guint lead = 0; from < signals->n_samples && lead < signals->n_leads; lead++) {
    const gfloat *values = ep_signals_lead (signals, lead);
    const EpRange calm = ep_range_of_finite (values + calm_end - calm_length, calm_length);
    const EpRange own = ep_range_of_finite (values + calm_end, from - calm_end);
    const EpRange later = ep_range_of_finite (
        values + from,
        MIN (signals->n_samples - from, samples_in (signals, params.follows_within_ms, 1)));
    if (later.high - later.low > MAX (params.follows_over_calm * (calm.high - calm.low),
                                      params.follows_height * (own.high - own.low)))
      return TRUE;
  }
  return from >= signals->n_samples;
}

GArray *
ep_spikes_find (const EpSignals *signals, const EpKind *kinds)
{
  GArray *spikes = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  const guint n = signals->n_samples;
  guint n_electrograms = 0;
  for (guint lead = 0; lead < signals->n_leads; lead++) {
    n_electrograms += ep_kind_is_electrogram (kinds[lead]) ? 1 : 0;
    if (kinds[lead] == EP_KIND_STIMULUS && spikes->len == 0)
      find_pulses (signals, ep_signals_lead (signals, lead), spikes);
  }
  if (spikes->len == 0 && n_electrograms == 0)
    ep_surface_spikes_find (signals, kinds, spikes);
  if (spikes->len > 0 || n_electrograms == 0 || n < 8)
    return spikes;
  g_autofree gfloat *pooled = g_new0 (gfloat, n);
  g_autoptr (GArray) all_bends = g_array_new (FALSE, TRUE, sizeof (gfloat));
  g_autofree guint *votes = g_new0 (guint, 2 * (gsize) n);
  guint *ends = votes + n;
  guint n_voters = 0;
  for (guint lead = 0, n_met = 0; lead < signals->n_leads; lead++) {
    if (ep_kind_is_electrogram (kinds[lead]) && n_met++ % (n_electrograms / MOST_VOTERS + 1) == 0) {
      g_array_set_size (all_bends, (n_voters + 1) * n);
      gfloat *bends = &g_array_index (all_bends, gfloat, (gsize) n_voters * n);
      vote (signals, ep_signals_lead (signals, lead), bends, votes, ends);
      pool (pooled, bends, n);
      n_voters++;
    }
  }
  const guint needed
      = MAX ((params.voters_tenths * n_voters + 9) / 10, CLAMP (n_voters, 1, params.least_voters));
  for (guint i = 1; i + 1 < n; i++)
    if (votes[i] >= needed) {
      const guint end = (ends[i] + votes[i] / 2) / votes[i];
      const EpSpan spike = { i, MAX (end, i + 1) };
      if (n_voters >= params.many_voters || is_followed (signals, spike))
        g_array_append_val (spikes, spike);
      i = MAX (end, i) + 1;
    }
  if (n_voters >= params.many_voters)
    add_blunt (signals, pooled, (const gfloat *) all_bends->data, n_voters, spikes);
  return spikes;
}

gboolean
ep_spikes_remove (EpSignals *signals, gint64 first_row, const GArray *spikes,
                  EpRecording *recording, const EpSetup *setup, GError **error)
{
  const EpLeadChoice choice = { .stride = signals->stride, .unfiltered = TRUE };
  for (guint s = 0; s < spikes->len; s++) {
    const EpSpan spike = g_array_index (spikes, EpSpan, s);
    const gint64 start = MAX (spike.start - 1, 0);
    const EpSpan span
        = { (first_row + start) * signals->stride, (first_row + spike.end + 1) * signals->stride };
    g_autoptr (EpSignals) raw = ep_signals_read (recording, setup, &choice, span, 0, error);
    if (raw == NULL)
      return FALSE;
    const guint last = raw->n_samples - 1;
    const guint n
        = MIN (samples_in (signals, params.ringing_ms, 1), signals->n_samples - (guint) start);
    for (guint lead = 0; lead < signals->n_leads; lead++) {
      const EpLead *own = ep_setup_lead (setup, lead);
      const gfloat *pulse = ep_signals_lead (raw, lead);
      gfloat *values = ep_signals_lead (signals, lead) + start;
      if (own->kind == EP_KIND_STIMULUS || !ep_all_finite (pulse, raw->n_samples))
        continue;
      /* The filters are linear: what they made of the spike alone can be subtracted. */
      EpCascade cascade = ep_cascade_design (own->filter, signals->rate_hz);
      for (guint i = 0; i < n; i++) {
        const gfloat bridge = pulse[0] + (pulse[last] - pulse[0]) * (gfloat) i / (gfloat) last;
        values[i] -= ep_cascade_step (&cascade, i < last ? pulse[i] - bridge : 0);
      }
    }
  }
  return TRUE;
}
