/* The electrodes of an array: those nodes of its layout that have a lead. */
#pragma once

#include "core/setup.h"
#include "geometry/neighbours.h"

typedef struct {
  EpShape shape;
  guint n;
  guint *leads;
  guint *nodes;
  EpVector *points_mm;
  EpNeighbours *neighbours;
} EpElectrodes;

/* One for each array of @setup. */
EpElectrodes *ep_electrodes_new (const EpSetup *setup);
void ep_electrodes_free (EpElectrodes *arrays, guint n_arrays);
