/* For every node of a shell, the seeds that are nearest to it along the surface. */
#pragma once

#include "geometry/shell.h"

typedef struct {
  guint seed;
  gfloat distance_mm;
} EpNearSeed;

typedef struct {
  guint most;        /* seeds for each node */
  guint8 *counts;    /* how many each node has */
  EpNearSeed *seeds; /* [node][most], the nearest first */
} EpSpread;

/* Finds up to @most, at most 255, within @reach_mm. Seeds that lie nowhere are passed over. */
EpSpread *ep_spread_new (const EpShell *shell, const EpShellPlace *seeds, guint n_seeds, guint most,
                         gdouble reach_mm);
void ep_spread_free (EpSpread *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSpread, ep_spread_free)

static inline const EpNearSeed *
ep_spread_at (const EpSpread *self, guint node)
{
  return self->seeds + (gsize) node * self->most;
}
