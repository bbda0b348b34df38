/* The surface leads of a tracing, taken together as one vector: how fast that moves, and where its
 * path has a corner. Positions count the values of the tracing's signals. */
#pragma once

#include "ep-study/tracing.h"

#define EP_ECG_LEADS 12

typedef struct {
  const EpTracing *tracing;
  guint n_leads;
  EpSpan known;                 /* positions */
  gdouble per_ms;               /* positions in what is a ms to a human heart */
  gfloat weights[EP_ECG_LEADS]; /* they add up to 1; a noisy or flat lead has little or none */
  gfloat *smooth;               /* [lead][position], over 20 ms */
  gfloat *speed;                /* of that, in mV/ms: the root mean square over the leads */
  gfloat rest;                  /* the speed between the waves */
  gfloat noise_mv;              /* the deviation of a value */
} EpEcg;

/* NULL where @tracing, which must outlive it, has no surface lead that shows anything. */
EpEcg *ep_ecg_new (const EpTracing *tracing);
void ep_ecg_free (EpEcg *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpEcg, ep_ecg_free)

/* The known position that is nearest to @sample, which may be infinite; and back. */
gint64 ep_ecg_position (const EpEcg *self, gdouble sample);
gdouble ep_ecg_sample (const EpEcg *self, gdouble position);

/* The whole number of positions in @ms; at least 1. */
gint64 ep_ecg_length (const EpEcg *self, gdouble ms);

static inline const gfloat *
ep_ecg_smooth (const EpEcg *self, guint lead)
{
  return self->smooth + (gsize) lead * self->tracing->signals->n_samples;
}

/* The distance in mV from the smoothed vector at @from to that at @to; or, with @raw, to the vector
 * at @to as it was recorded. */
gfloat ep_ecg_distance_mv (const EpEcg *self, gint64 from, gint64 to, gboolean raw);

/* How far the smoothed vector at @middle lies from the straight way between @from and @to. */
gfloat ep_ecg_bulge_mv (const EpEcg *self, gint64 from, gint64 middle, gint64 to);

/* Where two straight lines that meet fit @span best, in all leads at once; NaN if it is too short.
 */
gdouble ep_ecg_corner (const EpEcg *self, EpSpan span);

/* How alike the slopes in @span and those @lag positions earlier are, from -1 to 1; 0 where either
 * is not known. */
gfloat ep_ecg_likeness (const EpEcg *self, EpSpan span, gint64 lag);
