/* The electrodes of an array: those nodes of its layout that have a lead. */
#pragma once

#include "core/setup.h"
#include "geometry/neighbours.h"

/* Two electrodes of which one at least counts the other among its neighbours. */
typedef struct {
  guint first;
  guint second;
  gfloat distance_mm;
} EpPair;

typedef struct {
  EpShape shape;
  guint n;
  guint *leads;
  guint *nodes;
  EpVector *points_mm;
  EpNeighbours *neighbours;
  GArray *pairs;     /* EpPair, each once */
  gdouble pitch_mm;  /* the mean distance to the nearest neighbour */
  gboolean encloses; /* it is a sock round the heart */
} EpElectrodes;

/* One for each array of @setup. */
EpElectrodes *ep_electrodes_new (const EpSetup *setup);
void ep_electrodes_free (EpElectrodes *arrays, guint n_arrays);

/* Whether a wave can come in from outside at electrode @index: it lies on the rim of a patch. The
 * rim of a sock is the base of the ventricles, where a beat can only start. */
gboolean ep_electrodes_can_enter (const EpElectrodes *array, guint index);

/* The electrode nearest to @at_mm; there must be one. */
guint ep_electrodes_nearest (const EpElectrodes *array, EpVector at_mm);
