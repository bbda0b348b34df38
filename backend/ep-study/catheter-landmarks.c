#include "ep-study/catheter-landmarks.h"

/* Round bounds for a human heart, tried on the recordings of docs/ep-study.md. */
static const struct {
  gdouble shortest_hv_ms, longest_hv_ms, longest_h_ms, shortest_ah_ms, usual_ah_ms, longest_ah_ms,
      overlap_ms, polarised_ms, far_field, like_a, a_apart_ms, atria_before_ms, atria_after_ms,
      lone_hv_ms, refractory_ms, fired, recovered_ms, earliest_va_ms, high_first_ms, his_clear_ms,
      his_first_ms;
} params = {
  .shortest_hv_ms = 15,  /* even with pre-excitation a clear H comes this early, */
  .longest_hv_ms = 120,  /* and even in a diseased bundle no earlier than this */
  .longest_h_ms = 38,    /* a longer deflection is not the bundle's */
  .shortest_ah_ms = 30,  /* through a very fast node, */
  .usual_ah_ms = 250,    /* through a slow one, */
  .longest_ah_ms = 480,  /* and through the slow pathway */
  .overlap_ms = 5,       /* by which deflections and stimuli may overlap */
  .polarised_ms = 100,   /* a paced lead shows polarisation for this long */
  .far_field = 0.45,     /* share of an atrial lead's largest that the ventricles stay under */
  .like_a = 0.5,         /* share of the largest A on a His lead that another has, */
  .a_apart_ms = 80,      /* at least this much later */
  .atria_before_ms = 60, /* the atria fire from this before the A on a His lead */
  .atria_after_ms = 20,  /* to this after it */
  .lone_hv_ms = 90,      /* a lone deflection further from the QRS is an A */
  .refractory_ms = 220,  /* atria that fired within this before the QRS, */
  .fired = 0.2,          /* with this share of their largest deflection, */
  .recovered_ms = 110,   /* cannot fire again until this after its start; */
  .earliest_va_ms = 25,  /* others may fire this much before it */
  .high_first_ms = 15,   /* a wave that is high in the atrium this much sooner comes from there */
  .his_clear_ms = 90,    /* after the start of the QRS the His leads are free of V */
  .his_first_ms = 30,    /* their A may come this much before the other leads' */
};

const EpBurst *
ep_find_atrial (EpTracing *tracing, guint index, gdouble from, gdouble to)
{
  /* What follows a stimulus on its own lead may be polarisation, and sets no standard. */
  gdouble largest = 0;
  gdouble start = -INFINITY;
  for (guint s = 0; s <= tracing->stimuli->len; s++) {
    const EpStimulus *stimulus
        = s < tracing->stimuli->len ? &g_array_index (tracing->stimuli, EpStimulus, s) : NULL;
    if (stimulus != NULL && stimulus->index != (gint) index)
      continue;
    const EpBurst *burst = ep_tracing_largest (
        tracing, index, start,
        stimulus != NULL ? stimulus->sample - params.overlap_ms * tracing->per_ms
                         : (gdouble) INFINITY);
    largest = burst != NULL ? MAX (largest, burst->size) : largest;
    start = stimulus != NULL ? stimulus->sample + params.polarised_ms * tracing->per_ms : start;
  }
  return ep_tracing_first (tracing, index, from, to, params.far_field * largest);
}

static gboolean
atria_fire_between (EpTracing *tracing, gdouble from, gdouble to)
{
  const guint *first = tracing->catheters.first;
  for (guint i = first[EP_ROLE_HIGH_ATRIUM]; i < first[EP_ROLE_HIS]; i++)
    if (ep_find_atrial (tracing, i, from, to) != NULL)
      return TRUE;
  return FALSE;
}

/* The last of the larger deflections: an earlier one was not conducted. */
static const EpBurst *
find_a (EpTracing *tracing, guint index, gdouble from, gdouble to)
{
  const EpBurst *last = ep_tracing_largest (tracing, index, from, to);
  const gdouble least = last != NULL ? params.like_a * last->size : 0;
  for (const EpBurst *next = last; next != NULL;
       next = ep_tracing_first (tracing, index, last->onset + params.a_apart_ms * tracing->per_ms,
                                to, least))
    last = next;
  return last;
}

static const EpBurst *
find_h (EpTracing *tracing, guint index, gdouble qrs_sample, gdouble from)
{
  const gdouble ms = tracing->per_ms;
  const GArray *bursts = ep_tracing_bursts (tracing, index);
  const EpBurst *h = NULL;
  for (guint i = 0; i < bursts->len; i++) {
    const EpBurst *burst = &g_array_index (bursts, EpBurst, i);
    const gboolean fits = burst->onset >= MAX (from, qrs_sample - params.longest_hv_ms * ms)
                          && burst->onset < qrs_sample - params.shortest_hv_ms * ms
                          && burst->end < qrs_sample + params.overlap_ms * ms
                          && burst->end - burst->onset < params.longest_h_ms * ms;
    /* A small deflection close behind another is the right bundle's. */
    if (fits
        && (h == NULL || burst->onset > h->onset + params.shortest_ah_ms * ms
            || burst->size > h->size))
      h = burst;
  }
  if (h == NULL
      || find_a (tracing, index, MAX (from, h->onset - params.usual_ah_ms * ms),
                 h->onset - params.shortest_ah_ms * ms))
    return h;
  /* A lone deflection is the A, where the atria fire with it or it is far from the QRS. */
  return atria_fire_between (tracing, h->onset - params.atria_before_ms * ms,
                             h->onset + params.atria_after_ms * ms)
                 || qrs_sample - h->onset > params.lone_hv_ms * ms
             ? NULL
             : h;
}

const EpBurst *
ep_find_h (EpTracing *tracing, gdouble qrs_sample, gdouble from, guint *index)
{
  const guint *first = tracing->catheters.first;
  const EpBurst *clearest = NULL;
  for (guint i = first[EP_ROLE_HIS]; i < first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = find_h (tracing, i, qrs_sample, from);
    if (burst != NULL && (clearest == NULL || burst->clarity > clearest->clarity)) {
      clearest = burst;
      *index = i;
    }
  }
  return clearest;
}

EpLandmark
ep_find_his_a (EpTracing *tracing, gdouble from, EpLandmark h)
{
  const EpCatheters *catheters = &tracing->catheters;
  const gdouble ms = tracing->per_ms;
  EpLandmark a = { NAN, h.lead };
  for (guint i = catheters->first[EP_ROLE_HIS]; i < catheters->first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = find_a (tracing, i, MAX (from, h.sample - params.longest_ah_ms * ms),
                                   h.sample - params.shortest_ah_ms * ms);
    if (burst != NULL && (isnan (a.sample) || (gint) catheters->leads[i] == h.lead))
      a = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  return a;
}

EpLandmark
ep_find_a_after (EpTracing *tracing, gdouble qrs_sample, gdouble to, EpSequence *sequence)
{
  const EpCatheters *catheters = &tracing->catheters;
  const guint first = catheters->first[EP_ROLE_HIGH_ATRIUM];
  const guint end = catheters->first[EP_ROLE_HIS];
  const gdouble ms = tracing->per_ms;
  EpLandmark earliest = { NAN, first < end ? (gint) catheters->leads[first] : -1 };
  gdouble onsets[2] = { NAN, NAN }; /* high in the atrium, and in the coronary sinus */
  guint n_seen = 0;
  guint n_live = 0;
  for (guint i = first; i < end; i++) {
    const EpBurst *largest = ep_tracing_largest (tracing, i, -INFINITY, INFINITY);
    if (largest == NULL)
      continue;
    /* Atria that have just fired are refractory: what shows during the QRS is then its far field.
     */
    const gboolean fired
        = ep_tracing_first (tracing, i, qrs_sample - params.refractory_ms * ms,
                            qrs_sample - params.earliest_va_ms * ms, params.fired * largest->size)
          != NULL;
    const EpBurst *burst = ep_find_atrial (
        tracing, i, qrs_sample + (fired ? params.recovered_ms : -params.earliest_va_ms) * ms, to);
    n_live++;
    if (burst == NULL)
      continue;
    n_seen++;
    gdouble *onset = &onsets[catheters->roles[i] == EP_ROLE_CORONARY_SINUS];
    *onset = fmin (*onset, burst->onset);
    if (!(burst->onset >= earliest.sample))
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  *sequence = isnan (onsets[0] + onsets[1])                       ? EP_SEQUENCE_UNKNOWN
              : onsets[0] < onsets[1] - params.high_first_ms * ms ? EP_SEQUENCE_FROM_ABOVE
                                                                  : EP_SEQUENCE_FROM_BELOW;
  if (2 * n_seen <= n_live)
    earliest.sample = NAN;
  /* Once the QRS is over, the His leads show their A too. */
  for (guint i = end; i < catheters->first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = ep_tracing_largest (
        tracing, i,
        fmax (qrs_sample + params.his_clear_ms * ms, earliest.sample - params.his_first_ms * ms),
        earliest.sample);
    if (burst != NULL)
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  return earliest;
}

EpLandmark
ep_find_v (EpTracing *tracing, EpRole role, gdouble from, gdouble to)
{
  const EpCatheters *catheters = &tracing->catheters;
  EpLandmark earliest = { NAN, ep_catheters_lead (catheters, role) };
  for (guint i = catheters->first[role]; i < catheters->first[role + 1]; i++) {
    const EpBurst *burst = ep_tracing_largest (tracing, i, from, to);
    if (burst != NULL && !(burst->onset >= earliest.sample))
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  return earliest;
}
