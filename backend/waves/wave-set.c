#include "waves/wave-set.h"

#define TURNING_MARGIN_CYCLES 1.5

const char *const ep_wave_origin_names[] = { "edge", "breakthrough", "reentry", NULL };

static void
clear_rotor (gpointer rotor)
{
  g_array_unref (((EpRotor *) rotor)->path);
}

EpWaveSet *
ep_wave_set_new (EpSpan span, gdouble per_ms, gdouble time_scale, GArray *activations,
                 guint n_leads)
{
  EpWaveSet *self = g_atomic_rc_box_new (EpWaveSet);
  *self = (EpWaveSet){ span,
                       per_ms,
                       time_scale,
                       activations,
                       g_ptr_array_new_full (n_leads, (GDestroyNotify) g_array_unref),
                       g_array_new (FALSE, FALSE, sizeof (EpWave)),
                       g_array_new (FALSE, FALSE, sizeof (EpRotor)) };
  g_array_set_clear_func (self->rotors, clear_rotor);
  for (guint lead = 0; lead < n_leads; lead++)
    g_ptr_array_add (self->by_lead, g_array_new (FALSE, FALSE, sizeof (guint)));
  for (guint i = 0; i < activations->len; i++)
    g_array_append_val (self->by_lead->pdata[ep_wave_set_activation (self, i)->lead], i);
  return self;
}

EpWaveSet *
ep_wave_set_ref (const EpWaveSet *self)
{
  return g_atomic_rc_box_acquire ((EpWaveSet *) self);
}

static void
clear_waves (gpointer data)
{
  EpWaveSet *self = data;
  g_array_unref (self->activations);
  g_ptr_array_unref (self->by_lead);
  g_array_unref (self->waves);
  g_array_unref (self->rotors);
}

void
ep_wave_set_unref (EpWaveSet *self)
{
  g_atomic_rc_box_release_full (self, clear_waves);
}

/* How many of the sorted @records, which start with their sample, lie before @sample. */
static guint
count_before (const GArray *records, gdouble sample)
{
  const gsize size = g_array_get_element_size ((GArray *) records);
  guint low = 0;
  for (guint high = records->len; low < high;) {
    const guint middle = low + (high - low) / 2;
    if (G_STRUCT_MEMBER (gdouble, records->data, middle * size) < sample)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

guint
ep_wave_set_first_from (const EpWaveSet *self, gdouble sample)
{
  return count_before (self->activations, sample);
}

/* The @rank-th activation of @lead, or NULL. */
static const EpActivation *
own_at (const EpWaveSet *self, guint lead, guint rank)
{
  const GArray *own = lead < self->by_lead->len ? self->by_lead->pdata[lead] : NULL;
  return own != NULL && rank < own->len
             ? ep_wave_set_activation (self, g_array_index (own, guint, rank))
             : NULL;
}

static guint
count_own (const EpWaveSet *self, guint lead, gdouble up_to_sample)
{
  guint low = 0;
  guint high = lead < self->by_lead->len ? ((GArray *) self->by_lead->pdata[lead])->len : 0;
  while (low < high) {
    const guint middle = low + (high - low) / 2;
    if (own_at (self, lead, middle)->sample <= up_to_sample)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

const EpActivation *
ep_wave_set_before (const EpWaveSet *self, guint lead, gdouble sample)
{
  return own_at (self, lead, count_own (self, lead, sample) - 1);
}

const EpActivation *
ep_wave_set_after (const EpWaveSet *self, guint lead, gdouble sample)
{
  return own_at (self, lead, count_own (self, lead, sample));
}

const EpActivation *
ep_wave_set_nearest (const EpWaveSet *self, guint lead, gdouble sample)
{
  const guint rank = count_own (self, lead, sample);
  const EpActivation *before = own_at (self, lead, rank - 1);
  const EpActivation *after = own_at (self, lead, rank);
  return after == NULL || (before != NULL && sample - before->sample <= after->sample - sample)
             ? before
             : after;
}

GArray *
ep_wave_set_cycles_ms (const EpWaveSet *self, const guint *leads, guint n_leads,
                       gdouble from_sample, gdouble to_sample)
{
  GArray *cycles = g_array_new (FALSE, FALSE, sizeof (gfloat));
  for (guint i = 0; i < n_leads; i++) {
    const guint end = count_own (self, leads[i], to_sample);
    for (guint rank = count_own (self, leads[i], from_sample); rank < end; rank++)
      if (!isnan (own_at (self, leads[i], rank)->cycle_ms))
        g_array_append_val (cycles, own_at (self, leads[i], rank)->cycle_ms);
  }
  return cycles;
}

gint
ep_wave_set_wave_near (const EpWaveSet *self, guint array, gdouble sample, gint side)
{
  gint nearest = -1;
  gdouble least = INFINITY;
  for (guint i = 0; i < self->waves->len; i++) {
    const gdouble offset = ep_wave_set_wave (self, i)->start_sample - sample;
    if (ep_wave_set_wave (self, i)->array == array && fabs (offset) < least
        && (side == 0 || side * offset > 0)) {
      least = fabs (offset);
      nearest = (gint) i;
    }
  }
  return nearest;
}

EpVector
ep_rotor_place (const EpRotor *rotor, gdouble sample)
{
  const guint step = MIN (count_before (rotor->path, sample), rotor->path->len - 1);
  return g_array_index (rotor->path, EpRotorStep, step).at_mm;
}

EpVector
ep_rotor_mean_place (const EpRotor *rotor, gdouble from_sample, gdouble to_sample)
{
  const guint first = count_before (rotor->path, from_sample);
  const guint end = count_before (rotor->path, to_sample);
  EpVector mean = first < end ? (EpVector){ 0 } : ep_rotor_place (rotor, from_sample);
  for (guint i = first; i < end; i++)
    mean = ep_vector_add (mean, 1.0 / (end - first),
                          g_array_index (rotor->path, EpRotorStep, i).at_mm);
  return mean;
}

gboolean
ep_rotor_is_turning (const EpRotor *rotor, gdouble sample, gdouble per_ms)
{
  const gdouble margin = TURNING_MARGIN_CYCLES * rotor->cycle_ms * per_ms;
  return sample >= rotor->from_sample - margin && sample <= rotor->to_sample + margin;
}
