#include "activation/agreement.h"

#include "dsp/order.h"

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble least_tolerance_ms, slowness_quantile, slowness_times, belt_m_s, least_lead_ms,
      steep_reach, stray_reach, moved_confidence, outlier_confidence;
  gfloat steep, too_steep, worth_moving;
} params = {
  .least_tolerance_ms = 10,  /* neighbours always agree within this */
  .slowness_quantile = 0.6,  /* of the delays to its neighbours is a site's slowness */
  .slowness_times = 1.6,     /* that they allow */
  .belt_m_s = 0.3,           /* so that a pathway's sharp minimum is no stray mark */
  .least_lead_ms = 3,        /* a mark that leads its neighbours by this, */
  .steep = 1.2F,             /* and is this many times as steep, gives way to another; */
  .too_steep = 2,            /* at this it is an outlier */
  .steep_reach = 0.7,        /* share of its lead within which the other is sought */
  .stray_reach = 1.5,        /* tolerances within which a stray mark's other is sought */
  .worth_moving = 0.15F,     /* share of the neighbours' score that the other needs */
  .moved_confidence = 0.3,   /* of a mark that was moved */
  .outlier_confidence = 0.1, /* and of an outlier */
};

typedef struct {
  EpMarking *marking;
  const EpElectrodes *array;
  gdouble *times_ms;
  gfloat *slowness; /* ms/mm round each electrode */
} Review;

typedef struct {
  guint n_known;
  guint n_agreeing;
  guint n_later;
  gdouble usual_ms; /* the neighbours' median time */
  gdouble tolerance_ms;
  gfloat usual_score;

} Opinion;

static gfloat
slowness_at (const Review *self, guint index)
{
  const EpNeighbours *own = &self->array->neighbours[index];
  gfloat values[EP_MAX_NEIGHBOURS];
  guint n = 0;
  for (guint k = 0; k < own->n; k++) {
    const gdouble delay_ms = ep_wrap (self->times_ms[own->points[k]] - self->times_ms[index],
                                      self->marking->beat->period_ms);
    if (!isnan (delay_ms) && !ep_is_block (delay_ms, own->distances_mm[k]))
      values[n++] = (gfloat) fabs (delay_ms) / own->distances_mm[k];
  }
  return n > 0 ? ep_quantile (values, n, params.slowness_quantile) : 0;
}

/* What the neighbours of an electrode make of a mark at @time_ms. They allow more where conduction
 * among themselves is slow. */
static Opinion
consult (const Review *self, guint index, gdouble time_ms)
{
  const EpNeighbours *own = &self->array->neighbours[index];
  gfloat delays_ms[EP_MAX_NEIGHBOURS], slowness[EP_MAX_NEIGHBOURS], scores[EP_MAX_NEIGHBOURS];
  gfloat distances_mm[EP_MAX_NEIGHBOURS];
  guint n = 0;
  for (guint k = 0; k < own->n; k++) {
    const guint other = own->points[k];
    if (isnan (self->times_ms[other]))
      continue;
    delays_ms[n]
        = (gfloat) ep_wrap (self->times_ms[other] - time_ms, self->marking->beat->period_ms);
    slowness[n] = self->slowness[other];
    scores[n] = self->marking->scores[self->array->leads[other]];
    distances_mm[n++] = own->distances_mm[k];
  }
  Opinion opinion = { .n_known = n };
  if (n == 0)
    return opinion;
  const gdouble allowed = MAX (params.slowness_times * (gdouble) ep_median (slowness, n),
                               self->array->shape == EP_SHAPE_RING ? 1 / params.belt_m_s : 0);
  for (guint k = 0; k < n; k++)
    opinion.n_agreeing += (gdouble) fabsf (delays_ms[k])
                          <= MAX (allowed * (gdouble) distances_mm[k], params.least_tolerance_ms);
  for (guint k = 0; k < n; k++)
    opinion.n_later += (gdouble) delays_ms[k] > params.least_lead_ms / 2;
  opinion.tolerance_ms = MAX (allowed * (gdouble) distances_mm[0], params.least_tolerance_ms);
  opinion.usual_ms = time_ms + (gdouble) ep_median (delays_ms, n);
  opinion.usual_score = ep_median (scores, n);

  return opinion;
}

static gboolean
is_supported (Opinion opinion)
{
  return opinion.n_known < 2 || opinion.n_agreeing >= (opinion.n_known > 3 ? 2 : 1);
}

/* Where a wave starts, unipolar deflections are slow. So one that leads its neighbours is suspect
 * by how much steeper than theirs it is, however little it leads by. 0 for any other. */
static gfloat
suspect_steepness (const Review *self, guint lead, Opinion opinion)
{
  const gboolean leads
      = self->marking->marker->kinds[lead] == EP_KIND_UNIPOLAR && opinion.n_known >= 4
        && opinion.n_later + 1 >= opinion.n_known
        && opinion.usual_ms - self->marking->beat->marks[lead].lat_ms > params.least_lead_ms;
  return leads ? self->marking->scores[lead] / opinion.usual_score : 0;
}

/* Seeks a deflection within @reach_ms of the neighbours' time that @n_needed of them agree with. */
static gboolean
move_to_neighbours (Review *self, guint index, Opinion opinion, gdouble reach_ms, guint n_needed)
{
  EpMarking *marking = self->marking;
  const EpBeat *beat = marking->beat;
  const guint lead = self->array->leads[index];
  const gdouble per_ms = marking->marker->per_ms;
  const gdouble middle = (beat->window_start_sample + beat->window_end_sample) / 2;
  const gdouble expected = middle
                           + ep_wrap (beat->time.sample + opinion.usual_ms * per_ms - middle,
                                      beat->period_ms * per_ms);
  const gdouble reach = reach_ms * per_ms;
  const EpDeflection found
      = ep_marking_search (marking, lead, MAX (expected - reach, beat->window_start_sample),
                           MIN (expected + reach, beat->window_end_sample));
  if (isnan (found.position) || found.score < params.worth_moving * opinion.usual_score)
    return FALSE;
  const gdouble sample = ep_signals_sample (beat->signals, lead, found.position);
  const Opinion then = consult (self, index, (sample - beat->time.sample) / per_ms);
  if (!is_supported (then) || then.n_agreeing < n_needed)
    return FALSE;
  beat->marks[lead].second_sample = beat->marks[lead].sample;
  ep_marking_place (marking, lead, sample);
  marking->scores[lead] = found.score;
  return TRUE;
}

/* Returns whether anything changed. */
static gboolean
review (Review *self, guint index)
{
  EpMark *mark = &self->marking->beat->marks[self->array->leads[index]];
  if (mark->status != EP_STATUS_OK)
    return FALSE;
  const Opinion opinion = consult (self, index, mark->lat_ms);
  const gboolean backed = is_supported (opinion) && 3 * opinion.n_agreeing > opinion.n_known;
  const gfloat steepness = suspect_steepness (self, self->array->leads[index], opinion);
  const gboolean steep = steepness > params.steep;
  if (opinion.n_known < 2 || (backed && !steep))
    return FALSE;
  const gboolean moved
      = steep ? move_to_neighbours (self, index, opinion,
                                    params.steep_reach * (opinion.usual_ms - mark->lat_ms), 0)
              : move_to_neighbours (self, index, opinion, params.stray_reach * opinion.tolerance_ms,
                                    opinion.n_agreeing + 1);
  if (!moved && !(steepness > params.too_steep) && is_supported (opinion))
    return FALSE;
  mark->doubtful = TRUE;
  mark->confidence
      = MIN (mark->confidence, moved ? params.moved_confidence : params.outlier_confidence);
  mark->status = moved ? EP_STATUS_OK : EP_STATUS_OUTLIER;
  mark->reason = moved ? _ ("moved to agree with its neighbours") : _ ("its neighbours disagree");
  return TRUE;
}

void
ep_marking_compare (EpMarking *self, const EpElectrodes *array)
{
  const EpBeat *beat = self->beat;
  g_autofree gfloat *slowness = g_new (gfloat, array->n);
  Review state = { self, array, ep_electrodes_times_ms (array, beat), slowness };
  /* A second round catches marks whose only support was another wrong one. */
  gboolean changed = TRUE;
  for (guint round = 0; round < 2 && changed; round++) {
    changed = FALSE;
    for (guint i = 0; i < array->n; i++)
      slowness[i] = slowness_at (&state, i);
    for (guint i = 0; i < array->n; i++)
      changed |= review (&state, i);
    g_free (state.times_ms);
    state.times_ms = ep_electrodes_times_ms (array, beat);
  }
  for (guint i = 0; i < array->n; i++) {
    EpVector velocity;
    if (!ep_velocity_fit (array->points_mm, array->neighbours, state.times_ms, i, beat->period_ms,
                          &velocity))
      continue;
    EpMark *mark = &beat->marks[array->leads[i]];
    mark->speed_m_s = ep_vector_length (velocity);
    mark->direction_deg = fmod (atan2 (velocity.y, velocity.x) * 180 / G_PI + 360, 360);
  }
  g_free (state.times_ms);
}
