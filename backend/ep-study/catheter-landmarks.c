/* A and H, on the catheters. */
#include "ep-study/landmarks.h"

#define SHORTEST_HV_MS 15.0
#define LONGEST_HV_MS 120.0
#define LONGEST_H_MS 38.0
#define SHORTEST_AH_MS 30.0
#define LONGEST_AH_MS 480.0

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
        stimulus != NULL ? stimulus->sample - 5 * tracing->per_ms : (gdouble) INFINITY);
    largest = burst != NULL ? MAX (largest, burst->size) : largest;
    start = stimulus != NULL ? stimulus->sample + 100 * tracing->per_ms : start;
  }
  return ep_tracing_first (tracing, index, from, to, 0.45 * largest);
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
  const gdouble least = last != NULL ? 0.5 * last->size : 0;
  for (const EpBurst *next = last; next != NULL;
       next = ep_tracing_first (tracing, index, last->onset + 80 * tracing->per_ms, to, least))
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
    const gboolean fits = burst->onset >= MAX (from, qrs_sample - LONGEST_HV_MS * ms)
                          && burst->onset < qrs_sample - SHORTEST_HV_MS * ms
                          && burst->end < qrs_sample + 5 * ms
                          && burst->end - burst->onset < LONGEST_H_MS * ms;
    /* A small deflection close behind another is the right bundle's. */
    if (fits
        && (h == NULL || burst->onset > h->onset + SHORTEST_AH_MS * ms || burst->size > h->size))
      h = burst;
  }
  if (h == NULL
      || find_a (tracing, index, MAX (from, h->onset - 250 * ms), h->onset - SHORTEST_AH_MS * ms))
    return h;
  /* A lone deflection is the A, where the atria fire with it or it is far from the QRS. */
  return atria_fire_between (tracing, h->onset - 60 * ms, h->onset + 20 * ms)
                 || qrs_sample - h->onset > 90 * ms
             ? NULL
             : h;
}

void
ep_find_his (EpTracing *tracing, gdouble qrs_sample, gdouble from, EpLandmark *a, EpLandmark *h)
{
  const EpCatheters *catheters = &tracing->catheters;
  const gdouble ms = tracing->per_ms;
  gdouble clearest = 0;
  for (guint i = catheters->first[EP_ROLE_HIS]; i < catheters->first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = find_h (tracing, i, qrs_sample, from);
    if (burst != NULL && burst->clarity > clearest) {
      clearest = burst->clarity;
      *h = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
    }
  }
  const gdouble before = isnan (h->sample) ? qrs_sample : h->sample;
  for (guint i = catheters->first[EP_ROLE_HIS]; i < catheters->first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = find_a (tracing, i, MAX (from, before - LONGEST_AH_MS * ms),
                                   before - SHORTEST_AH_MS * ms);
    if (burst != NULL && (isnan (a->sample) || (gint) catheters->leads[i] == h->lead))
      *a = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
}

EpLandmark
ep_find_retrograde (EpTracing *tracing, gdouble qrs_sample, gdouble to)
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
    const gboolean fired = ep_tracing_first (tracing, i, qrs_sample - 220 * ms,
                                             qrs_sample - 25 * ms, 0.2 * largest->size)
                           != NULL;
    const EpBurst *burst = ep_find_atrial (tracing, i, qrs_sample + (fired ? 110 : -25) * ms, to);
    n_live++;
    if (burst == NULL)
      continue;
    n_seen++;
    gdouble *onset = &onsets[catheters->roles[i] == EP_ROLE_CORONARY_SINUS];
    *onset = fmin (*onset, burst->onset);
    if (!(burst->onset >= earliest.sample))
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  if (2 * n_seen <= n_live || onsets[0] < onsets[1] - 15 * ms)
    earliest.sample = NAN;
  /* Once the QRS is over, the His leads show their A too. */
  for (guint i = end; i < catheters->first[EP_ROLE_HIS + 1]; i++) {
    const EpBurst *burst = ep_tracing_largest (
        tracing, i, fmax (qrs_sample + 90 * ms, earliest.sample - 30 * ms), earliest.sample);
    if (burst != NULL)
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  return earliest;
}
