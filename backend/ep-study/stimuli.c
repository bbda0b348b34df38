/* The stimulator's pulses, from its own channel or else from their spikes. */
#include "beats/spikes.h"
#include "dsp/order.h"
#include "ep-study/tracing.h"

/* Found by trial on the recordings of docs/ep-study.md. */
static const struct {
  gdouble rodent_scale, same_ms, pulse_ms, near_ms, held_ms;
  gfloat driven_mv, visible_mv, shock_mv;
} params = {
  .rodent_scale = 0.4, /* a heart's times under this share of a human's */
  .same_ms = 40,       /* spikes closer than this are one pulse and its ringing */
  .driven_mv = 0.5F,   /* the least step on a catheter lead that carries the pulse */
  .visible_mv = 0.1F,  /* and on a lead that merely sees it */
  .pulse_ms = 3,       /* a pulse goes out and comes back within this to each side */
  .near_ms = 5,        /* how far from a spike its step is sought */
  .shock_mv = 1,       /* a shock throws most leads at least this far, */
  .held_ms = 20,       /* and holds them at their rails for at least this long */
};

typedef struct {
  gdouble position;
  gint index;
  gboolean certain;
  gboolean widespread;
  gboolean inside; /* seen by the catheters alone */
} Candidate;

static guint
reach_of (const EpSignals *signals, gdouble ms)
{
  return MAX ((guint) lround (ms * signals->rate_hz / 1000), 1);
}

/* Whether a lead goes out and comes back at @spike, as it does not at a sharp turn of the QRS. */
static gboolean
stands_out (const EpSignals *signals, EpSpan spike)
{
  const gint64 apart = reach_of (signals, params.pulse_ms);
  const EpSpan near = ep_span_intersect ((EpSpan){ spike.start, spike.end + 1 },
                                         (EpSpan){ apart, signals->n_samples - apart });
  for (guint lead = 0; lead < signals->n_leads; lead++) {
    const gfloat *values = ep_signals_lead (signals, lead);
    for (gint64 i = near.start; i < near.end; i++) {
      const gfloat before = values[i] - values[i - apart];
      const gfloat after = values[i] - values[i + apart];
      if (MIN (before, after) > params.visible_mv || MAX (before, after) < -params.visible_mv)
        return TRUE;
    }
  }
  return FALSE;
}

/* Runs the spike finder over some of the leads, taken as @kind. */
static void
gather (const EpSignals *signals, guint first, guint end, EpKind kind, GArray *candidates)
{
  EpKind kinds[EP_MAX_CATHETER_LEADS];
  g_autoptr (EpSignals) some
      = ep_signals_new (end - first, signals->n_samples, signals->stride, signals->rate_hz);
  some->n_leads = 0;
  for (guint i = first; i < end; i++) {
    const EpRange range = ep_range (ep_signals_lead (signals, i), signals->n_samples);
    if (range.high == range.low)
      continue;
    kinds[some->n_leads] = kind;
    memcpy (ep_signals_lead (some, some->n_leads++), ep_signals_lead (signals, i),
            signals->n_samples * sizeof (gfloat));
  }
  g_autoptr (GArray) spikes = ep_spikes_find (some, kinds);
  for (guint s = 0; s < spikes->len; s++) {
    const Candidate candidate = { (gdouble) g_array_index (spikes, EpSpan, s).start + 1, -1,
                                  kind == EP_KIND_STIMULUS, .inside = kind == EP_KIND_BIPOLAR };
    if (!candidate.inside || stands_out (some, g_array_index (spikes, EpSpan, s)))
      g_array_append_val (candidates, candidate);
  }
}

/* The largest step of a lead near @position, and in *@at where it first comes close to that. */
static gfloat
step_near (const EpSignals *signals, guint index, gdouble position, gdouble *at)
{
  const gfloat *values = ep_signals_lead (signals, index);
  const guint apart = reach_of (signals, 1);
  const guint from = (guint) MAX (position - reach_of (signals, params.near_ms), apart);
  const guint to = MIN ((guint) position + reach_of (signals, params.near_ms), signals->n_samples);
  gfloat largest = 0;
  for (guint i = from; i < to; i++)
    largest = MAX (largest, fabsf (values[i] - values[i - apart]));
  for (guint i = to; i-- > from;)
    *at = fabsf (values[i] - values[i - apart]) > largest / 4 ? i : *at;
  return largest;
}

/* Whether most leads go to their rails at @position, or come back from them. */
static gboolean
is_shock (const EpSignals *signals, guint n_leads, gdouble position)
{
  const gint64 held = reach_of (signals, params.held_ms);
  const gint64 before = (gint64) position - reach_of (signals, params.near_ms) - held;
  const gint64 after = (gint64) position + reach_of (signals, params.near_ms);
  guint n_thrown = 0;
  for (guint i = 0; before >= 0 && after + held <= signals->n_samples && i < n_leads; i++) {
    const EpRange early = ep_range (ep_signals_lead (signals, i) + before, (gsize) held);
    const EpRange late = ep_range (ep_signals_lead (signals, i) + after, (gsize) held);
    n_thrown += (early.low == early.high || late.low == late.high)
                && MAX (late.high - early.low, early.high - late.low) > params.shock_mv
                && (late.low > early.high || late.high < early.low);
  }
  return 2 * n_thrown > n_leads;
}

static void
weigh (const EpSignals *signals, const EpCatheters *catheters, Candidate *candidate)
{
  const guint n_leads = catheters->first[EP_ROLE_STIMULUS];
  /* Sharp electrograms that happen to coincide can pass for a spike, but not for a tall one. */
  gfloat largest = candidate->inside ? 4 * params.driven_mv : params.driven_mv;
  gdouble driven_at = candidate->position;
  guint n_seen = 0;
  for (guint i = 0; i < n_leads; i++) {
    gdouble at = candidate->position;
    const gfloat step = step_near (signals, i, candidate->position, &at);
    n_seen += step > params.visible_mv;
    if (catheters->roles[i] != EP_ROLE_SURFACE && step > largest) {
      largest = step;
      driven_at = at;
      candidate->index = (gint) i;
    }
  }
  const guint n_surface = catheters->first[EP_ROLE_SURFACE + 1];
  candidate->widespread
      = n_leads == n_surface || (2 * n_seen > n_leads && (!candidate->inside || n_surface == 0));
  candidate->position = candidate->certain ? candidate->position : driven_at;
  candidate->certain = candidate->certain || candidate->index >= 0;
}

/* The spikes of an implanted pacemaker or of other equipment show on some surface leads but drive
 * no catheter. They count only where nothing else paces and most leads see them. */
GArray *
ep_stimuli_find (const EpSignals *signals, const EpCatheters *catheters, EpSpecies species)
{
  const guint *first = catheters->first;
  g_autoptr (GArray) candidates = g_array_new (FALSE, FALSE, sizeof (Candidate));
  for (guint i = first[EP_ROLE_STIMULUS]; i < catheters->n_leads; i++)
    gather (signals, i, i + 1, EP_KIND_STIMULUS, candidates);
  if (candidates->len == 0) {
    gather (signals, 0, first[EP_ROLE_SURFACE + 1], EP_KIND_ECG, candidates);
    if (first[EP_ROLE_STIMULUS] >= first[EP_ROLE_SURFACE + 1] + 3)
      gather (signals, first[EP_ROLE_SURFACE + 1], first[EP_ROLE_STIMULUS], EP_KIND_BIPOLAR,
              candidates);
  }
  /* A rodent's QRS is itself hardly longer than a spike. */
  gboolean only_certain = ep_species_info (species)->conduction_scale < params.rodent_scale;
  for (guint i = candidates->len; i-- > 0;)
    if (is_shock (signals, first[EP_ROLE_STIMULUS],
                  g_array_index (candidates, Candidate, i).position))
      g_array_remove_index (candidates, i);
  for (guint i = 0; i < candidates->len; i++) {
    weigh (signals, catheters, &g_array_index (candidates, Candidate, i));
    only_certain = only_certain || g_array_index (candidates, Candidate, i).certain;
  }
  g_array_sort (candidates, ep_compare_doubles);
  GArray *stimuli = g_array_new (FALSE, FALSE, sizeof (EpStimulus));
  gdouble last = -INFINITY;
  for (guint i = 0; i < candidates->len; i++) {
    const Candidate *candidate = &g_array_index (candidates, Candidate, i);
    if (!(only_certain ? candidate->certain : candidate->widespread)
        || candidate->position - last < reach_of (signals, params.same_ms))
      continue;
    last = candidate->position;
    g_array_append_vals (
        stimuli, &(EpStimulus){ ep_signals_sample (signals, 0, last), candidate->index }, 1);
  }
  return stimuli;
}
