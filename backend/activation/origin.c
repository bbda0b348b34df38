#include "activation/origin.h"

#include "dsp/order.h"

const char *const ep_pattern_names[]
    = { "unclear", "focal", "passing", "reentry", "multiple", NULL };

/* Times are for a human. Where no origin is given, a number was found by trial on the recordings
 * of docs/accuracy.md. */
static const struct {
  gdouble first_ms, cluster_pitches, least_share, most_blocked, instant_ms, rival_ms, rival_share,
      depth_ms, least_pitches, hole_pitches;
  guint least_mapped, least_basin;
} params = {
  .first_ms = 5,          /* the origin is the centre of the sites of this first time */
  .cluster_pitches = 2.3, /* that lie within this of each other: one dead lead parts none */
  .least_mapped = 6,      /* with fewer marks, */
  .least_share = 0.4,     /* or on a smaller share of the electrodes, there is no pattern; */
  .most_blocked = 0.3,    /* nor where this share of the neighbours is parted by block, */
  .instant_ms = 1,        /* or all fire within this */
  .rival_ms = 10,         /* a second origin starts within this of the first, */
  .rival_share = 0.15,    /* or within this share of the whole activation, */
  .depth_ms = 5,          /* and spreads for this long */
  .least_basin = 4,       /* and over this many electrodes before the two meet */
  .least_pitches = 0.5,   /* no origin is surer than this, */
  .hole_pitches = 1,      /* or than this beside an electrode with no mark */
};

typedef struct {
  gdouble time_ms; /* first, to sort by */
  guint electrode;
} Firing;

/* The centre of sites on a curved wall lies inside it. */
static EpVector
onto_surface (const EpElectrodes *array, EpVector at_mm)
{
  const guint nearest = ep_electrodes_nearest (array, at_mm);
  const EpVector normal = array->neighbours[nearest].normal;
  return ep_vector_add (
      at_mm, ep_vector_dot (ep_vector_minus (array->points_mm[nearest], at_mm), normal), normal);
}

/* The weighted centre of the first sites that hang together with the earliest. Reorders them. */
static void
find_centre (EpOrigin *origin, const EpElectrodes *array, const gdouble *times_ms, Firing *firings,
             gdouble first_ms)
{
  const gdouble end_ms = firings[0].time_ms + first_ms;
  const EpNeighbours *round = &array->neighbours[firings[0].electrode];
  gdouble pitch_mm = 0;
  gboolean holed = FALSE;
  for (guint k = 0; k < MIN (round->n, 4); k++) {
    pitch_mm += (gdouble) round->distances_mm[k] / MIN (round->n, 4);
    holed = holed || isnan (times_ms[round->points[k]]);
  }
  guint n = 1;
  for (guint i = 0; i < n; i++)
    for (guint k = n; k < origin->n_mapped && firings[k].time_ms < end_ms; k++)
      if (ep_vector_distance (array->points_mm[firings[i].electrode],
                              array->points_mm[firings[k].electrode])
          <= params.cluster_pitches * pitch_mm) {
        const Firing joining = firings[k];
        firings[k] = firings[n];
        firings[n++] = joining;
      }
  EpVector sum = { 0 };
  gdouble squares = 0;
  gdouble total = 0;
  for (guint i = 0; i < n; i++) {
    const EpVector at = array->points_mm[firings[i].electrode];
    const gdouble weight = end_ms - firings[i].time_ms;
    sum = ep_vector_add (sum, weight, at);
    squares += weight * ep_vector_dot (at, at);
    total += weight;
  }
  origin->at_mm = ep_vector_times (1 / total, sum);
  origin->radius_mm = fmax (sqrt (squares / total - ep_vector_dot (origin->at_mm, origin->at_mm)),
                            (holed ? params.hole_pitches : params.least_pitches) * pitch_mm);
  origin->at_mm = onto_surface (array, origin->at_mm);
}

/* The sites that one early place reaches first. */
typedef struct {
  guint owner; /* the rank of the firing that it started with; its own where it is whole */
  guint size;
} Basin;

static guint
basin_of (Basin *basins, guint rank)
{
  while (basins[rank].owner != rank)
    rank = basins[rank].owner = basins[basins[rank].owner].owner;
  return rank;
}

/* Floods the times from below. Returns whether a second basin starts before @by_ms, away from the
 * array's edge, and is more than a ripple when it meets an older one. */
static gboolean
has_rival (const EpElectrodes *array, const Firing *firings, guint n, gdouble by_ms,
           gdouble depth_ms)
{
  g_autofree Basin *basins = g_new0 (Basin, n);
  g_autofree guint *ranks = g_new0 (guint, array->n); /* from 1; 0 until it has fired */
  for (guint rank = 0; rank < n; rank++) {
    const EpNeighbours *own = &array->neighbours[firings[rank].electrode];
    basins[rank] = (Basin){ rank, 1 };
    ranks[firings[rank].electrode] = rank + 1;
    for (guint k = 0; k < own->n; k++) {
      if (ranks[own->points[k]] == 0)
        continue;
      const guint here = basin_of (basins, rank);
      const guint there = basin_of (basins, ranks[own->points[k]] - 1);
      const guint younger = MAX (here, there);
      if (here == there)
        continue;
      if (firings[younger].time_ms <= by_ms && basins[younger].size >= params.least_basin
          && firings[rank].time_ms - firings[younger].time_ms >= depth_ms
          && !ep_electrodes_can_enter (array, firings[younger].electrode))
        return TRUE;
      basins[younger].owner = MIN (here, there);
      basins[MIN (here, there)].size += basins[younger].size;
    }
  }
  return FALSE;
}

static gboolean
is_disordered (const EpElectrodes *array, const gdouble *times_ms, gdouble period_ms)
{
  guint n_known = 0;
  guint n_blocked = 0;
  for (guint p = 0; p < array->pairs->len; p++) {
    const EpPair *pair = &g_array_index (array->pairs, EpPair, p);
    const gdouble delay_ms = ep_wrap (times_ms[pair->first] - times_ms[pair->second], period_ms);
    n_known += isnan (delay_ms) ? 0 : 1;
    n_blocked += ep_is_block (delay_ms, pair->distance_mm) ? 1 : 0;
  }
  return n_blocked > params.most_blocked * n_known;
}

/* Marks can fill the cycle without turning, as those of a slow wave at a fast rate do. In re-entry
 * the latest sites conduct to the earliest, wherever the cycle is cut. */
static gboolean
goes_round (const EpElectrodes *array, const gdouble *times_ms, gdouble period_ms)
{
  for (guint p = 0; p < array->pairs->len; p++) {
    const EpPair *pair = &g_array_index (array->pairs, EpPair, p);
    const gdouble delay_ms = times_ms[pair->first] - times_ms[pair->second];
    if (fabs (delay_ms) > period_ms / 2
        && !ep_is_block (ep_wrap (delay_ms, period_ms), pair->distance_mm))
      return TRUE;
  }
  return FALSE;
}

EpOrigin
ep_origin_find (const EpElectrodes *array, const gdouble *times_ms, gdouble period_ms,
                gdouble time_scale)
{
  EpOrigin origin = { .at_mm = { NAN, NAN, NAN }, .radius_mm = NAN, .total_ms = NAN };
  g_autofree Firing *firings = g_new (Firing, array->n + 1);
  for (guint i = 0; i < array->n; i++)
    if (!isnan (times_ms[i]))
      firings[origin.n_mapped++] = (Firing){ times_ms[i], i };
  const guint n = origin.n_mapped;
  if (n == 0)
    return origin;
  qsort (firings, n, sizeof *firings, ep_compare_doubles);
  origin.total_ms = firings[n - 1].time_ms - firings[0].time_ms;
  if (n < params.least_mapped || n < params.least_share * array->n)
    return origin;
  origin.disordered = is_disordered (array, times_ms, period_ms)
                      || origin.total_ms < params.instant_ms * time_scale;
  if (origin.disordered)
    return origin;
  if (period_ms > 0) {
    origin.disordered = !goes_round (array, times_ms, period_ms);
    origin.pattern = origin.disordered ? EP_PATTERN_UNCLEAR : EP_PATTERN_REENTRY;
    origin.total_ms = origin.disordered ? origin.total_ms : period_ms;
    return origin;
  }
  const gdouble by_ms = firings[0].time_ms
                        + MAX (params.rival_ms * time_scale, params.rival_share * origin.total_ms);
  origin.pattern = ep_electrodes_can_enter (array, firings[0].electrode) ? EP_PATTERN_PASSING
                   : has_rival (array, firings, n, by_ms, params.depth_ms * time_scale)
                       ? EP_PATTERN_MULTIPLE
                       : EP_PATTERN_FOCAL;
  /* Under a small array the first 5 ms can hold most of the beat, and their centre is the array's.
   */
  find_centre (&origin, array, times_ms, firings,
               MIN (params.first_ms * time_scale, origin.total_ms / 4));
  return origin;
}

void
ep_origin_withhold (EpOrigin *origin)
{
  *origin = (EpOrigin){ EP_PATTERN_UNCLEAR, origin->n_mapped, TRUE, { NAN, NAN, NAN }, NAN,
                        origin->total_ms };
}
