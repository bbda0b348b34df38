/* The electrograms of a wave: each pair of neighbouring cells is a current dipole while their
 * voltages differ, and an electrode sums them all, near and far. */
#pragma once

#include "sources/sim/tissue.h"
#include "sources/sim/waves.h"

typedef struct {
  gdouble at_mm[3];
  gdouble height_mm; /* how far it stands off the muscle, in effect */
  gdouble gain_mv;
  gdouble pole_mm[3]; /* a bipole's contacts lie this far to either side; zeros for a unipole */
} EpElectrode;

typedef struct EpSimField EpSimField;

/* The field of the wave that has spread over @tissue, which must outlive it. */
EpSimField *ep_sim_field_new (const EpTissue *tissue);
void ep_sim_field_free (EpSimField *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSimField, ep_sim_field_free)

/* Adds what @electrode sees to @channel of @waves. Returns when the cell under it fires. */
gdouble ep_sim_field_record (EpSimField *self, const EpElectrode *electrode, EpWaves *waves,
                             guint channel);
