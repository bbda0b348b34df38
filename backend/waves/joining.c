#include "waves/joining.h"

#include "dsp/order.h"

#define NONE G_MAXUINT

/* Times are for a human. The numbers were found by trial on the sheets that docs/accuracy.md calls
 * tuned. */
static const struct {
  gdouble ripple_ms, alongside, head_on, under_way_ms;
  guint least_electrodes;
} params = {
  .least_electrodes = 4, /* fewer make no wave */
  .ripple_ms = 8,        /* a front that meets an older one within this was a ripple on it */
  .alongside = 0.3,      /* cosine over which one from the edge runs with it, and joins it */
  .head_on = -0.3,       /* and under which two fronts collide */
  .under_way_ms = 8,     /* one that shows this soon after the data begin had started before */
};

/* A wave while it grows. */
typedef struct {
  EpWave wave;
  guint owner; /* the front that it has joined, or itself */
  guint next;  /* the turn that follows it in re-entry, or NONE */
  gboolean collided;
  gint number;    /* among the finished waves, or -1 */
  guint8 *passed; /* a bit for each electrode */
} Front;

/* The latest activation of an electrode. */
typedef struct {
  gdouble sample;
  guint front;
  EpVector heading;
} Latest;

typedef struct {
  EpWaveSet *waves;
  const EpElectrodes *array;
  guint array_index;
  GArray *fronts;
  Latest *latest;
} Joining;

static Front *
front_at (const Joining *self, guint index)
{
  while (g_array_index (self->fronts, Front, index).owner != index)
    index = g_array_index (self->fronts, Front, index).owner;
  return &g_array_index (self->fronts, Front, index);
}

static gsize
set_size (const Joining *self)
{
  return self->array->n / 8 + 1;
}

static gboolean
has_passed (const Front *front, guint electrode)
{
  return (front->passed[electrode / 8] >> electrode % 8 & 1) != 0;
}

static guint
start_front (Joining *self, guint electrode, gdouble sample, EpWaveOrigin origin)
{
  const Front front = { .wave = { sample, sample, self->array_index, 0, origin,
                                  self->array->points_mm[electrode] },
                        .owner = self->fronts->len,
                        .next = NONE,
                        .number = -1,
                        .passed = g_malloc0 (set_size (self)) };
  g_array_append_val (self->fronts, front);
  return front.owner;
}

/* The front in which @electrode can follow an activation of front @index: that one, or its next
 * turn where it has been there before. NONE where that turn has not started. */
static guint
follow (const Joining *self, guint index, guint electrode)
{
  const Front *front = front_at (self, index);
  if (has_passed (front, electrode) && front->next != NONE)
    front = front_at (self, front->next);
  return has_passed (front, electrode) ? NONE : front->owner;
}

/* Returns FALSE, and changes nothing, where the two share an electrode. */
static gboolean
unite (const Joining *self, Front *older, Front *younger)
{
  for (gsize i = 0; i < set_size (self); i++)
    if (older->passed[i] & younger->passed[i])
      return FALSE;
  for (gsize i = 0; i < set_size (self); i++)
    older->passed[i] |= younger->passed[i];
  if (younger->wave.origin == EP_WAVE_REENTRY
      || (older->wave.origin == EP_WAVE_BREAKTHROUGH
          && older->wave.n_electrodes < params.least_electrodes
          && older->wave.n_electrodes < younger->wave.n_electrodes)) {
    older->wave.origin = younger->wave.origin;
    older->wave.at_mm = younger->wave.at_mm;
  }
  older->wave.n_electrodes += younger->wave.n_electrodes;
  older->wave.end_sample = MAX (older->wave.end_sample, younger->wave.end_sample);
  older->next = MIN (older->next, younger->next);
  younger->owner = older->owner;
  g_clear_pointer (&younger->passed, g_free);
  return TRUE;
}

/* Two fronts, whose headings have this @cosine, reach @activation together. */
static void
meet (const Joining *self, Front *first, Front *second, gdouble cosine, EpActivation *activation)
{
  Front *older = first->owner < second->owner ? first : second;
  Front *younger = first->owner < second->owner ? second : first;
  const gdouble age_ms = (activation->sample - younger->wave.start_sample) / self->waves->per_ms;
  const gboolean ripple
      = age_ms <= params.ripple_ms * self->waves->time_scale
        || MIN (older->wave.n_electrodes, younger->wave.n_electrodes) < params.least_electrodes;
  const gboolean runs_with = younger->wave.origin != EP_WAVE_BREAKTHROUGH && !younger->collided
                             && cosine > params.alongside;
  if (((ripple || runs_with) && unite (self, older, younger)) || cosine > params.head_on || ripple)
    return;
  activation->collides = TRUE;
  younger->collided = TRUE;
}

/* Whether an activation at @sample follows that of the @k-th of the neighbours @own. */
static gboolean
follows (const Joining *self, const EpNeighbours *own, guint k, gdouble sample, gboolean slowly)
{
  const Latest *other = &self->latest[own->points[k]];
  const gdouble delay_ms = (sample - other->sample) / self->waves->per_ms;
  return other->front != NONE
         && (slowly ? ep_can_conduct (delay_ms, own->distances_mm[k])
                    : !ep_is_block (delay_ms, own->distances_mm[k]));
}

static void
join_one (Joining *self, guint electrode, EpActivation *activation)
{
  const EpElectrodes *array = self->array;
  const EpNeighbours *own = &array->neighbours[electrode];
  guint chosen = NONE;
  guint turning = NONE;
  EpVector heading = { 0 };
  /* Very slow conduction is the last explanation before a new wave. */
  gboolean slowly = TRUE;
  for (guint k = 0; k < own->n; k++)
    slowly = slowly && !follows (self, own, k, activation->sample, FALSE);
  for (guint k = 0; k < own->n; k++) {
    const Latest *other = &self->latest[own->points[k]];
    const gdouble delay_ms = (activation->sample - other->sample) / self->waves->per_ms;
    if (!follows (self, own, k, activation->sample, slowly))
      continue;
    const guint front = follow (self, other->front, electrode);
    if (front == NONE) {
      turning = other->front;
      continue;
    }
    if (chosen != NONE && front_at (self, chosen)->owner != front)
      meet (self, front_at (self, chosen), front_at (self, front),
            ep_vector_dot (ep_vector_unit (heading), other->heading), activation);
    chosen = chosen == NONE ? front : chosen;
    if (front_at (self, chosen) != front_at (self, front))
      continue;
    const EpVector step
        = ep_vector_minus (array->points_mm[electrode], array->points_mm[own->points[k]]);
    heading = ep_vector_add (heading, delay_ms / (gdouble) own->distances_mm[k],
                             ep_vector_add (ep_vector_unit (step), 1, other->heading));
  }
  if (chosen == NONE)
    chosen = start_front (self, electrode, activation->sample,
                          turning != NONE                              ? EP_WAVE_REENTRY
                          : ep_electrodes_can_enter (array, electrode) ? EP_WAVE_EDGE
                                                                       : EP_WAVE_BREAKTHROUGH);
  Front *front = front_at (self, chosen);
  if (turning != NONE && front->wave.n_electrodes == 0)
    front_at (self, turning)->next = chosen;
  front->passed[electrode / 8] |= (guint8) (1 << electrode % 8);
  front->wave.n_electrodes++;
  front->wave.end_sample = activation->sample;
  activation->wave = (gint) front->owner;
  self->latest[electrode] = (Latest){ activation->sample, front->owner, ep_vector_unit (heading) };
}

/* Keeps the fronts that are waves. One that was under way when the data began has no known origin,
 * unless it goes on to re-enter. */
static void
finish (const Joining *self)
{
  EpWaveSet *waves = self->waves;
  const gdouble begun = (gdouble) waves->span.start + params.under_way_ms * waves->per_ms;
  for (guint i = 0; i < self->fronts->len; i++) {
    Front *front = &g_array_index (self->fronts, Front, i);
    const gboolean under_way = front->wave.start_sample < begun;
    if (under_way && front->next != NONE)
      front->wave.origin = EP_WAVE_REENTRY;
    g_clear_pointer (&front->passed, g_free);
    if (front->owner != i || front->wave.n_electrodes < params.least_electrodes
        || (under_way && front->wave.origin == EP_WAVE_BREAKTHROUGH))
      continue;
    front->number = (gint) waves->waves->len;
    g_array_append_val (waves->waves, front->wave);
  }
}

static void
join_array (EpWaveSet *waves, const EpElectrodes *array, guint array_index, gboolean *taken)
{
  g_autoptr (GArray) fronts = g_array_new (FALSE, FALSE, sizeof (Front));
  g_autofree Latest *latest = g_new (Latest, array->n + 1);
  g_autofree guint *electrodes = g_new0 (guint, waves->by_lead->len); /* from 1; 0 for none */
  for (guint i = 0; i < array->n; i++) {
    latest[i] = (Latest){ .front = NONE };
    /* A lead that two arrays share joins the waves of the first. */
    if (!taken[array->leads[i]])
      electrodes[array->leads[i]] = i + 1;
    taken[array->leads[i]] = TRUE;
  }
  Joining self = { waves, array, array_index, fronts, latest };
  for (guint i = 0; i < waves->activations->len; i++) {
    EpActivation *one = ep_wave_set_activation (waves, i);
    if (electrodes[one->lead] > 0)
      join_one (&self, electrodes[one->lead] - 1, one);
  }
  finish (&self);
  for (guint i = 0; i < waves->activations->len; i++) {
    EpActivation *one = ep_wave_set_activation (waves, i);
    if (electrodes[one->lead] > 0)
      one->wave = front_at (&self, (guint) one->wave)->number;
  }
}

/* Numbers the waves of all arrays in the order in which their first activations come. */
static void
renumber (EpWaveSet *self)
{
  g_autoptr (GArray) unsorted = g_array_copy (self->waves);
  g_autofree gint *numbers = g_new0 (gint, unsorted->len + 1); /* from 1 */
  g_array_set_size (self->waves, 0);
  for (guint i = 0; i < self->activations->len; i++) {
    gint *wave = &ep_wave_set_activation (self, i)->wave;
    if (*wave >= 0 && numbers[*wave] == 0)
      numbers[*wave]
          = (gint) g_array_append_val (self->waves, g_array_index (unsorted, EpWave, *wave))->len;
    *wave = *wave >= 0 ? numbers[*wave] - 1 : -1;
  }
}

void
ep_wave_set_join (EpWaveSet *self, const EpElectrodes *arrays, guint n_arrays)
{
  g_autofree gboolean *taken = g_new0 (gboolean, self->by_lead->len);
  for (guint a = 0; a < n_arrays; a++)
    join_array (self, &arrays[a], a, taken);
  renumber (self);
}
