/* What a scenario of the simulator is. A new one is a file that defines an EpScenario, and a row
 * in the table of sim.c. */
#pragma once

#include "sources/common/pacer.h"
#include "sources/common/source.h"

#include <stdio.h>

typedef struct EpSim EpSim;

typedef struct {
  const char *name;
  const char *title; /* these two are to be translated */
  const char *detail;
  gsize size; /* of its struct, which starts with an EpSim */
  /* Reads its own options, and gives the source a stream, a set-up and controls. */
  gboolean (*open) (EpSim *sim, EpSpec *spec, GError **error);
  /* Fills @rows with the next samples, which must not depend on @n_samples. */
  void (*render) (EpSim *sim, gint64 start, guint n_samples, EpSample *rows);
  /* Told of a new value in `values[index]`. May be NULL. */
  void (*changed) (EpSim *sim, guint index);
  /* Also called after a failed `open`. May be NULL. */
  void (*clear) (EpSim *sim);
} EpScenario;

#define EP_SIM_MAX_CONTROLS 16

struct EpSim {
  EpSource source;
  const EpScenario *scenario;
  guint64 seed;
  gint64 next;                         /* the sample that is rendered next */
  gdouble values[EP_SIM_MAX_CONTROLS]; /* of the controls, now */
  gdouble *gains;                      /* of each channel now; NULL without gain steps */

  /* The driver's own. */
  EpPacer pacer;
  EpSample *rows;
  guint block_samples;
  FILE *truth_file; /* of true times; NULL unless one was asked for */
  char *truth_path;
};

/* Gives @sim a stream of counts of @count_mv each, with rails at +-@rail_counts. */
gboolean ep_sim_make_stream (EpSim *sim, guint n_channels, gdouble rate_hz, gdouble count_mv,
                             gint rail_counts, GError **error);

/* The same, from the options `channels=` and `rate=`. */
gboolean ep_sim_make_sized_stream (EpSim *sim, EpSpec *spec, gdouble lowest_hz, GError **error);

/* Returns the index of @control, whose label is translated here. */
guint ep_sim_add_control (EpSim *sim, EpControl control);

/* Writes a row of the file of true times, if one was asked for. */
void ep_sim_tell_truth (EpSim *sim, gint64 beat, const char *channel, gdouble time_s);

/* Well-mixed bits that depend on nothing but the arguments. */
static inline guint64
ep_sim_hash (guint64 seed, guint64 index)
{
  guint64 bits = (seed + 1) * 0xD1342543DE82EF95U + index * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

/* From 0 to 1. */
static inline gdouble
ep_sim_uniform (guint64 seed, guint64 index)
{
  return (gdouble) (ep_sim_hash (seed, index) >> 11) * 0x1p-53;
}

/* Close to normal, with a deviation of 1: the sum of four uniform numbers. */
static inline gdouble
ep_sim_normal (guint64 seed, guint64 index)
{
  const guint64 bits = ep_sim_hash (seed, index);
  const guint64 sum
      = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48);
  return ((gdouble) sum - 131070) / 37837.2;
}
