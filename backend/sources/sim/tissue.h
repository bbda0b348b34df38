/* Heart muscle as a lattice of cells. A wavefront spreads over it by the eikonal rule. */
#pragma once

#include "core/base.h"

typedef struct {
  gdouble at_mm[3];
  gdouble speed_m_s; /* along the fibres, which follow the first axis; 0 where nothing conducts */
  gdouble strength;  /* 1 in sound muscle, less in scar */
  gdouble fire_ms;   /* infinite until the wave arrives */
} EpCell;

typedef struct {
  gint size[3];
  gboolean wraps;      /* the first axis closes on itself */
  gdouble across;      /* the speed across the fibres, as a part of that along them */
  gdouble upstroke_ms; /* the deviation of the upstroke's slope */
  gdouble duration_ms; /* of the action potential */
  guint n_cells;
  EpCell *cells; /* the first axis runs fastest */
} EpTissue;

/* At rest. The caller places the cells and gives them their speed. */
EpTissue *ep_tissue_new (gint nx, gint ny, gint nz, gboolean wraps);
void ep_tissue_free (EpTissue *tissue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpTissue, ep_tissue_free)

static inline EpCell *
ep_tissue_cell (const EpTissue *tissue, gint x, gint y, gint z)
{
  return &tissue->cells[x + tissue->size[0] * (y + tissue->size[1] * z)];
}

/* The cell at a place of the lattice; NULL outside it, and where nothing conducts. */
EpCell *ep_tissue_conducting (const EpTissue *tissue, gint x, gint y, gint z);

/* The nearest cell that conducts. */
EpCell *ep_tissue_nearest (const EpTissue *tissue, const gdouble at_mm[3]);

/* Spreads the wave from every cell whose `fire_ms` is finite. */
void ep_tissue_spread (EpTissue *tissue);

gdouble ep_cell_distance_mm (const EpCell *first, const EpCell *second);
