/* From values at the nodes of a mesh to the triangles of a map. */
#pragma once

#include "geometry/mesh.h"
#include "mapping/map.h"

typedef struct {
  const EpMesh *mesh;
  const EpVector *drawn_mm; /* where each node is drawn */
  const gdouble *values;    /* for each node; NaN where there is none */
  const guint8 *bare;       /* for each node, whether it has no electrode; NULL where all have */
  gdouble reach_mm;         /* how far from an electrode a bare node is filled in */
  gdouble period;           /* the values wrap at this; 0 where they do not */
  const gdouble *times_ms;  /* for each node, to find block with; or NULL */
  gdouble period_ms;
  gboolean singularities;   /* the values are phases: find the points that they turn round */
  const gdouble *cycles_ms; /* for each node, since it last fired, or 0; NULL but for a wave */
  gboolean interpolated;    /* the values fill all that they should, so that no hole is bridged */
  gdouble least_block_ms;   /* a shorter delay is never block */
} EpSurface;

/* Adds the triangles, the lines of block and the singularities to @map. An electrode with no value
 * among others that have one is bridged; larger holes stay blank, or are grey on a solid. */
void ep_map_add_surface (EpMap *map, const EpSurface *surface);
