#include "waves/rotors.h"

#include "dsp/order.h"

#include <complex.h>

/* The array's usual cycle is taken anew after so many steps. */
#define USUAL_STEPS 100

/* Times are for a human. The numbers were found by trial on the sheets that docs/accuracy.md calls
 * tuned. */
static const struct {
  gdouble step_ms, longest_cycles, neighbour_weight, jump_pitches, lost_ms, least_turns,
      core_pitches, reach_mm, reach_pitches, hop_pitches, whole_share;
} params = {
  .step_ms = 5,            /* the phase is taken this often */
  .longest_cycles = 1.7,   /* a longer wait than this many usual cycles gives a lead no phase */
  .neighbour_weight = 0.4, /* of each in an electrode's phase, which bridges those with none */
  .jump_pitches = 2.5,     /* a turning point moves by at most this in a step, */
  .lost_ms = 80,           /* and can be lost for this long */
  .least_turns = 2,
  .core_pitches = 0.5, /* conduction round it is followed from this far out, */
  .reach_mm = 15,      /* and to this, */
  .reach_pitches = 3,  /* or to this on a coarse array */
  .hop_pitches = 2.3,  /* it may skip one electrode, which could be broken */
  .whole_share = 0.9,  /* a wave over this much of the array, while a rotor turns, is its turn */
};

typedef struct {
  EpWaveSet *waves;
  const EpElectrodes *array;
  const EpMesh *mesh;
  EpVector centre_mm;
  gint *electrodes; /* of each lead, or -1 */
  gdouble cycle_ms; /* the array's usual one */
  GArray *tracks;   /* EpRotor, whose `turns` is as yet only its sense */
} Search;

/* Phase runs evenly from one activation to the next. Zero where a lead has none. */
static void
take_phases (const Search *self, gdouble sample, double complex *own, double complex *phases)
{
  const EpElectrodes *array = self->array;
  for (guint i = 0; i < array->n; i++) {
    const EpActivation *next = ep_wave_set_after (self->waves, array->leads[i], sample);
    const gdouble cycle_ms = next != NULL ? (gdouble) next->cycle_ms : (gdouble) NAN;
    own[i] = 0;
    if (next != NULL && cycle_ms < params.longest_cycles * self->cycle_ms)
      own[i]
          = cexp (CMPLX (0, 2 * G_PI * (sample - next->sample) / self->waves->per_ms / cycle_ms));
  }
  for (guint i = 0; i < array->n; i++) {
    phases[i] = own[i];
    for (guint k = 0; k < array->neighbours[i].n; k++)
      phases[i] += params.neighbour_weight * own[array->neighbours[i].points[k]];
  }
}

/* The side from which a turn at @at_mm is seen: outside a sock, and above any other array. */
static EpVector
outward (const Search *self, EpVector at_mm)
{
  if (self->array->encloses)
    return ep_vector_unit (ep_vector_minus (at_mm, self->centre_mm));
  const EpVector normal
      = self->array->neighbours[ep_electrodes_nearest (self->array, at_mm)].normal;
  return ep_vector_times (normal.z + 1e-3 * normal.y + 1e-6 * normal.x < 0 ? -1 : 1, normal);
}

static EpVector
last_place (const EpRotor *track)
{
  return g_array_index (track->path, EpRotorStep, track->path->len - 1).at_mm;
}

/* Adds a turning point to a track within reach, or starts one. The oldest has the first claim, so
 * that flickers beside a rotor do not carry it off. */
static void
extend_tracks (const Search *self, EpRotorStep step, gdouble sense)
{
  const gdouble reach_mm = params.jump_pitches * self->array->pitch_mm;
  EpRotor *nearest = NULL;
  for (guint t = 0; nearest == NULL && t < self->tracks->len; t++) {
    EpRotor *track = &g_array_index (self->tracks, EpRotor, t);
    if (track->turns == sense && ep_vector_distance (last_place (track), step.at_mm) < reach_mm)
      nearest = track;
  }
  if (nearest == NULL) {
    const EpRotor track = { .from_sample = step.sample,
                            .turns = sense,
                            .path = g_array_new (FALSE, FALSE, sizeof (EpRotorStep)) };
    g_array_append_val (self->tracks, track);
    nearest = &g_array_index (self->tracks, EpRotor, self->tracks->len - 1);
  } else if (nearest->to_sample == step.sample) {
    return;
  }
  nearest->to_sample = step.sample;
  g_array_append_val (nearest->path, step);
}

/* The phase turns round the point of a triangle where its interpolation vanishes. */
static void
find_turning_points (const Search *self, const double complex *phases, gdouble sample)
{
  for (guint f = 0; f < self->mesh->faces->len; f++) {
    const guint *nodes = g_array_index (self->mesh->faces, EpFace, f).nodes;
    gdouble shares[3];
    for (guint k = 0; k < 3; k++) {
      const double complex from = phases[nodes[(k + 1) % 3]];
      const double complex to = phases[nodes[(k + 2) % 3]];
      shares[k] = creal (from) * cimag (to) - cimag (from) * creal (to);
    }
    if (shares[0] * shares[1] <= 0 || shares[0] * shares[2] <= 0)
      continue;
    const EpVector *points = self->array->points_mm;
    const gdouble total = shares[0] + shares[1] + shares[2];
    EpRotorStep step = { sample };
    for (guint k = 0; k < 3; k++)
      step.at_mm = ep_vector_add (step.at_mm, shares[k] / total, points[nodes[k]]);
    const EpVector normal = ep_vector_cross (ep_vector_minus (points[nodes[1]], points[nodes[0]]),
                                             ep_vector_minus (points[nodes[2]], points[nodes[0]]));
    /* A wave travels towards lower phase. */
    extend_tracks (self, step,
                   total * ep_vector_dot (normal, outward (self, step.at_mm)) < 0 ? 1 : -1);
  }
}

/* A run of conduction from neighbour to neighbour, which ends at an activation. */
typedef struct {
  gdouble sample;
  gdouble start_sample;
  gdouble angle; /* that it has swept round the track, in its sense */
} Chain;

/* The chains that sweep two turns or more round @track, as one from the first to the last; its
 * angle is 0 where there is none. Adds the cycles there to @cycles_ms. */
static Chain
follow_conduction (const Search *self, const EpRotor *track, GArray *cycles_ms)
{
  const EpElectrodes *array = self->array;
  const EpWaveSet *waves = self->waves;
  const gdouble reach_mm = MAX (params.reach_mm, params.reach_pitches * array->pitch_mm);
  const EpVector normal = outward (self, last_place (track));
  g_autofree Chain *chains = g_new (Chain, array->n);
  Chain all = { .start_sample = INFINITY };
  for (guint i = 0; i < array->n; i++)
    chains[i] = (Chain){ -INFINITY };
  const guint end = ep_wave_set_first_from (waves, track->to_sample);
  for (guint a = ep_wave_set_first_from (waves, track->from_sample); a < end; a++) {
    const EpActivation *one = ep_wave_set_activation (waves, a);
    const gint here = self->electrodes[one->lead];
    if (here < 0)
      continue;
    const EpVector centre_mm = ep_rotor_place (track, one->sample);
    const EpVector offset = ep_vector_minus (array->points_mm[here], centre_mm);
    if (ep_vector_length (offset) > reach_mm
        || ep_vector_length (offset) < params.core_pitches * array->pitch_mm)
      continue;
    Chain chain = { one->sample, one->sample, 0 };
    for (guint i = 0; i < array->n; i++) {
      const gdouble delay_ms = (one->sample - chains[i].sample) / waves->per_ms;
      if (!ep_can_conduct (delay_ms, G_SQRT2 * array->pitch_mm)
          || ep_vector_distance (array->points_mm[i], array->points_mm[here])
                 > params.hop_pitches * array->pitch_mm)
        continue;
      const EpVector behind = ep_vector_minus (array->points_mm[i], centre_mm);
      const gdouble angle
          = chains[i].angle + track->turns * ep_vector_angle (behind, offset, normal);
      if (angle > chain.angle)
        chain = (Chain){ one->sample, chains[i].start_sample, angle };
    }
    chains[here] = chain;
    /* A chain can gain angle by winding outwards, or time by dawdling: a turn needs both. */
    if (chain.angle >= params.least_turns * 2 * G_PI
        && chain.sample - chain.start_sample
               >= params.least_turns * (gdouble) one->cycle_ms * waves->per_ms)
      all = (Chain){ chain.sample, MIN (all.start_sample, chain.start_sample), chain.angle };
    if (!isnan (one->cycle_ms))
      g_array_append_val (cycles_ms, one->cycle_ms);
  }
  return all;
}

/* Makes a rotor of @track, if it is one. Takes its path. */
static void
judge (const Search *self, const EpRotor *track, guint array_index)
{
  g_autoptr (GArray) steps = track->path;
  const gdouble per_ms = self->waves->per_ms;
  if (track->to_sample - track->from_sample < self->cycle_ms * per_ms)
    return;
  g_autoptr (GArray) cycles_ms = g_array_new (FALSE, FALSE, sizeof (gfloat));
  const Chain chain = follow_conduction (self, track, cycles_ms);
  EpRotor rotor = { chain.start_sample, chain.sample, array_index };
  rotor.cycle_ms = ep_median ((gfloat *) cycles_ms->data, cycles_ms->len);
  const gdouble turns = (chain.sample - chain.start_sample) / per_ms / rotor.cycle_ms;
  if (chain.angle == 0 || !(turns >= params.least_turns))
    return;
  rotor.turns = track->turns * turns;
  rotor.path = g_steal_pointer (&steps);
  g_array_append_val (self->waves->rotors, rotor);
  for (guint i = 0; i < self->waves->waves->len; i++) {
    EpWave *wave = ep_wave_set_wave (self->waves, i);
    if (wave->array != array_index || !ep_rotor_is_turning (&rotor, wave->start_sample, per_ms))
      continue;
    if (wave->n_electrodes >= params.whole_share * self->array->n)
      wave->origin = EP_WAVE_REENTRY;
    if (wave->origin == EP_WAVE_REENTRY)
      wave->at_mm = ep_rotor_place (&rotor, wave->start_sample);
  }
}

/* Judges and drops the tracks that have not been seen since @sample. */
static void
close_tracks (const Search *self, gdouble sample, guint array_index)
{
  for (guint t = self->tracks->len; t-- > 0;)
    if (g_array_index (self->tracks, EpRotor, t).to_sample < sample) {
      judge (self, &g_array_index (self->tracks, EpRotor, t), array_index);
      g_array_remove_index (self->tracks, t);
    }
}

void
ep_rotors_find (EpWaveSet *waves, const EpElectrodes *array, guint index, const EpMesh *mesh)
{
  g_autoptr (GArray) tracks = g_array_new (FALSE, FALSE, sizeof (EpRotor));
  g_autofree gint *electrodes = g_new (gint, waves->by_lead->len);
  g_autofree double complex *phases = g_new (double complex, 2 * (gsize) array->n);
  Search self = { waves,      array, mesh,  ep_vector_mean (array->points_mm, array->n),
                  electrodes, NAN,   tracks };
  for (guint lead = 0; lead < waves->by_lead->len; lead++)
    electrodes[lead] = -1;
  for (guint i = 0; i < array->n; i++)
    electrodes[array->leads[i]] = (gint) i;
  const gdouble per_ms = waves->time_scale * waves->per_ms;
  const gint64 step = MAX (llround (params.step_ms * per_ms), 1);
  for (gint64 k = waves->span.start / step; k * step < waves->span.end; k++) {
    const gdouble sample = (gdouble) (k * step);
    /* The rhythm may change, so the usual cycle is that of the moment. */
    if (k % USUAL_STEPS == 0 || k == waves->span.start / step) {
      const gdouble reach = (gdouble) (USUAL_STEPS * step);
      g_autoptr (GArray) cycles_ms = ep_wave_set_cycles_ms (waves, array->leads, array->n,
                                                            sample - reach, sample + 2 * reach);
      self.cycle_ms = ep_median ((gfloat *) cycles_ms->data, cycles_ms->len);
    }
    close_tracks (&self, sample - params.lost_ms * per_ms, index);
    take_phases (&self, sample, phases + array->n, phases);
    find_turning_points (&self, phases, sample);
  }
  close_tracks (&self, INFINITY, index);
}
