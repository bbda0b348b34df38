#include "beats/shapes.h"

#define N_LEADS 12
#define N_POINTS 16
#define N_TEMPLATES 32

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble like;
  gfloat follow_beats;
} params = {
  .like = 0.85,      /* 1 less the squared difference over the sum of squares */
  .follow_beats = 8, /* a template follows its beats over about this many */
};

typedef struct {
  gfloat points[N_LEADS][N_POINTS];
  gint number;
  guint64 last_seen;
  guint64 n_seen;
} Template;

struct EpShapes {
  Template templates[N_TEMPLATES];
  guint n_templates;
  gint n_numbers;
  guint64 n_beats;
};

EpShapes *
ep_shapes_new (void)
{
  return g_new0 (EpShapes, 1);
}

void
ep_shapes_free (EpShapes *self)
{
  g_free (self);
}

/* Means over overlapping stretches, less their mean: noise and drift are no part of a shape. */
static void
outline (const EpSignals *signals, guint lead, gdouble position, gdouble half, gfloat *points)
{
  const gfloat *values = ep_signals_lead (signals, lead);
  const gint64 reach = MAX (llround (half / 7), 1);
  const gfloat middle = (N_POINTS - 1) / 2.0F;
  gfloat mean = 0;
  for (guint k = 0; k < N_POINTS; k++) {
    const gint64 centre = llround (position + half * (gdouble) ((gfloat) k / middle - 1));
    points[k] = 0;
    for (gint64 i = centre - reach; i <= centre + reach; i++)
      points[k] += values[CLAMP (i, 0, (gint64) signals->n_samples - 1)] / (gfloat) (2 * reach + 1);
    mean += points[k] / N_POINTS;
  }
  for (guint k = 0; k < N_POINTS; k++)
    points[k] -= mean;
}

static gdouble
likeness (const Template *first, const Template *second)
{
  gdouble product = 0;
  gdouble squares = 1e-30;
  for (guint i = 0; i < N_LEADS * N_POINTS; i++) {
    const gdouble a = first->points[i / N_POINTS][i % N_POINTS];
    const gdouble b = second->points[i / N_POINTS][i % N_POINTS];
    product += a * b;
    squares += a * a + b * b;
  }
  return 2 * product / squares;
}

gint
ep_shapes_classify (EpShapes *self, const EpSignals *signals, guint n_leads, gdouble position,
                    gdouble half_ms)
{
  /* A reference wanders a little within a broad beat, so nearby places are tried too. */
  static const gdouble shifts[] = { 0, -0.1, 0.1, -0.2, 0.2 };
  const gdouble half = half_ms * signals->rate_hz / 1000;
  const guint n_used = MIN (n_leads, N_LEADS);
  Template seen = { 0 };
  Template *best = NULL;
  Template *stalest = self->templates;
  gdouble best_likeness = params.like;
  self->n_beats++;
  for (guint s = 0; s < G_N_ELEMENTS (shifts); s++) {
    Template shifted = { .last_seen = self->n_beats };
    for (guint i = 0; i < n_used; i++)
      outline (signals, i * n_leads / n_used, position + shifts[s] * half, half, shifted.points[i]);
    seen = s == 0 ? shifted : seen;
    for (Template *one = self->templates; one < self->templates + self->n_templates; one++) {
      const gdouble value = likeness (one, &shifted);
      stalest = one->last_seen < stalest->last_seen ? one : stalest;
      /* Of the shapes that it is like, the commonest wins: else one odd beat would split a group.
       */
      if (value > params.like
          && (best == NULL || one->n_seen > best->n_seen
              || (one == best && value > best_likeness))) {
        best_likeness = value;
        best = one;
        seen = shifted;
      }
    }
  }
  if (best == NULL) {
    seen.number = self->n_numbers++;
    *(self->n_templates < N_TEMPLATES ? &self->templates[self->n_templates++] : stalest) = seen;
    return seen.number;
  }
  for (guint i = 0; i < N_LEADS; i++)
    for (guint k = 0; k < N_POINTS; k++)
      best->points[i][k] += (seen.points[i][k] - best->points[i][k]) / params.follow_beats;
  best->last_seen = seen.last_seen;
  best->n_seen++;
  return best->number;
}
