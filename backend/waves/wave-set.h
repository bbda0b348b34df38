/* Every activation of every lead over a stretch, the waves that they make under each array, and the
 * rotors among those. This takes the place of beats in fibrillation and fast re-entry. */
#pragma once

#include "geometry/electrodes.h"

typedef struct {
  gdouble sample; /* first, to sort by */
  guint lead;
  gint wave;       /* -1 where it belongs to none */
  gfloat cycle_ms; /* since the lead's last one; NaN where that is not known */
  gfloat amplitude_mv;
  guint8 by_hand;
  guint8 weak;     /* it counts only because nothing larger is near */
  guint8 collides; /* its wave meets another head on here */
} EpActivation;

typedef enum {
  EP_WAVE_EDGE,
  EP_WAVE_BREAKTHROUGH,
  EP_WAVE_REENTRY,
} EpWaveOrigin;

/* As commands spell them; NULL-terminated. */
extern const char *const ep_wave_origin_names[];

/* It fires each electrode once at most: in re-entry, each turn is a wave. */
typedef struct {
  gdouble start_sample; /* first, to sort by */
  gdouble end_sample;
  guint array;
  guint n_electrodes;
  EpWaveOrigin origin;
  EpVector at_mm; /* where it starts, or the rotor that it turns round */
} EpWave;

typedef struct {
  gdouble sample;
  EpVector at_mm;
} EpRotorStep;

typedef struct {
  gdouble from_sample; /* first, to sort by */
  gdouble to_sample;
  guint array;
  gdouble turns; /* counter-clockwise is positive, seen from above or from outside the heart */
  gdouble cycle_ms;
  GArray *path; /* EpRotorStep */
} EpRotor;

/* Reference-counted, and constant once it is shared. */
typedef struct {
  EpSpan span;         /* what was searched */
  gdouble per_ms;      /* samples */
  gdouble time_scale;  /* the species' share of a human's cycles */
  GArray *activations; /* EpActivation, in order of time */
  GPtrArray *by_lead;  /* for each lead a GArray of guint: its own among those */
  GArray *waves;       /* EpWave, in order of their starts */
  GArray *rotors;      /* EpRotor, likewise */
} EpWaveSet;

/* Takes @activations, which are sorted, of @n_leads leads. It has no waves or rotors yet. */
EpWaveSet *ep_wave_set_new (EpSpan span, gdouble per_ms, gdouble time_scale, GArray *activations,
                            guint n_leads);
EpWaveSet *ep_wave_set_ref (const EpWaveSet *self);
void ep_wave_set_unref (EpWaveSet *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpWaveSet, ep_wave_set_unref)

static inline EpActivation *
ep_wave_set_activation (const EpWaveSet *self, guint index)
{
  return &g_array_index (self->activations, EpActivation, index);
}

static inline EpWave *
ep_wave_set_wave (const EpWaveSet *self, guint index)
{
  return &g_array_index (self->waves, EpWave, index);
}

/* The index of the first activation at or after @sample; their number where there is none. */
guint ep_wave_set_first_from (const EpWaveSet *self, gdouble sample);

/* The last activation of @lead up to @sample, the first after it, and the nearest; or NULL. */
const EpActivation *ep_wave_set_before (const EpWaveSet *self, guint lead, gdouble sample);
const EpActivation *ep_wave_set_after (const EpWaveSet *self, guint lead, gdouble sample);
const EpActivation *ep_wave_set_nearest (const EpWaveSet *self, guint lead, gdouble sample);

/* The known cycles that end between two samples on the @n_leads @leads, as an array of gfloat. */
GArray *ep_wave_set_cycles_ms (const EpWaveSet *self, const guint *leads, guint n_leads,
                               gdouble from_sample, gdouble to_sample);

/* The wave of @array whose start is nearest to @sample, or -1. With a @side of 1 or -1, the nearest
 * that starts after it or before it. */
gint ep_wave_set_wave_near (const EpWaveSet *self, guint array, gdouble sample, gint side);

/* Where @rotor is at @sample, or nearest to it in time. */
EpVector ep_rotor_place (const EpRotor *rotor, gdouble sample);

/* Its mean place between two samples. */
EpVector ep_rotor_mean_place (const EpRotor *rotor, gdouble from_sample, gdouble to_sample);

/* Whether @rotor turns at @sample. Phase needs an activation to either side, so a rotor is known
 * to turn only from a cycle after it starts until a cycle before the data ends. */
gboolean ep_rotor_is_turning (const EpRotor *rotor, gdouble sample, gdouble per_ms);
