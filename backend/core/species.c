#include "core/species.h"

const char *const ep_species_names[] = { "human", "dog", "pig", "mouse", "rabbit", "rat", NULL };

const EpSpeciesInfo *
ep_species_info (EpSpecies species)
{
  static const EpSpeciesInfo all[EP_N_SPECIES] = {
    [EP_SPECIES_HUMAN] = { 1, 1, 100, INFINITY, 20 },
    [EP_SPECIES_DOG] = { 0.7, 0.7, 180, INFINITY, 20 },
    [EP_SPECIES_PIG] = { 0.75, 0.75, 160, INFINITY, 20 },
    [EP_SPECIES_MOUSE] = { 0.22, 0.18, 800, 80, 55 },
    [EP_SPECIES_RABBIT] = { 0.5, 0.42, 330, 180, 30 },
    [EP_SPECIES_RAT] = { 0.32, 0.27, 500, 120, 40 },
  };
  return &all[species];
}
