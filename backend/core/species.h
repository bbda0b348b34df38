/* The hearts that Epicard knows, and how their times differ. */
#pragma once

#include "core/base.h"

typedef enum {
  EP_SPECIES_HUMAN,
  EP_SPECIES_DOG,
  EP_SPECIES_PIG,
  EP_SPECIES_MOUSE,
  EP_SPECIES_RABBIT,
  EP_SPECIES_RAT,
  EP_N_SPECIES,
} EpSpecies;

/* As files and commands spell them; NULL-terminated. */
extern const char *const ep_species_names[];

/* Round figures for adults. The algorithms state their times for a human, and scale them. */
typedef struct {
  gdouble conduction_scale; /* how long conduction takes, as a share of a human's */
  gdouble beat_scale;       /* the same for finding beats, which allows for the fastest rhythms */
  gdouble tachycardia_bpm;  /* a faster rhythm is a tachycardia */
  gdouble window_ms;        /* the longest search window that is placed automatically */
  gdouble fibrillation_hz;  /* no part of the heart fires faster */
} EpSpeciesInfo;

const EpSpeciesInfo *ep_species_info (EpSpecies species);
