#include "waves/finder.h"

#include "beats/integrity.h"
#include "dsp/order.h"
#include "waves/joining.h"
#include "waves/picking.h"
#include "waves/rotors.h"

#define N_KEPT_TILES 256

static const struct {
  gdouble tile_s, before_s, after_s, lead_in_s, lead_out_s, removed_ms;
} params = {
  .tile_s = 0.5,     /* and so the most that live activations lag, with `after_s` */
  .before_s = 1.5,   /* thresholds come from this much more, which holds a beat at 30 a minute */
  .after_s = 0.15,   /* a larger deflection within this after the tile still counts against one */
  .lead_in_s = 1.5,  /* a rotor needs a few turns before it is known */
  .lead_out_s = 0.5, /* the waves that start in a stretch end within this after it */
  .removed_ms = 5,   /* other settings move a removed activation by less than this */
};

typedef struct {
  gint64 number;
  GArray *activations; /* EpActivation; NULL in a slot that is empty */
  gboolean *whole;     /* for each lead: it was sound, and lost no sample */
} Tile;

struct EpWaveFinder {
  EpMarker *marker;
  gint64 tile_samples;
  GPtrArray *meshes; /* of each array's electrodes; NULL until it has a re-entrant wave */
  Tile tiles[N_KEPT_TILES];
};

static gint64
samples_in (const EpWaveFinder *self, gdouble seconds)
{
  const gint64 stride = self->marker->stride;
  return MAX (llround (seconds * 1000 * self->marker->per_ms) / stride, 1) * stride;
}

static void
free_mesh (gpointer mesh)
{
  if (mesh != NULL)
    ep_mesh_free (mesh);
}

EpWaveFinder *
ep_wave_finder_new (EpMarker *marker)
{
  EpWaveFinder *self = g_new0 (EpWaveFinder, 1);
  self->marker = marker;
  self->tile_samples = samples_in (self, params.tile_s);
  self->meshes = g_ptr_array_new_with_free_func (free_mesh);
  g_ptr_array_set_size (self->meshes, (gint) marker->setup->arrays->len);
  return self;
}

static void
clear_tile (Tile *tile)
{
  g_clear_pointer (&tile->activations, g_array_unref);
  g_clear_pointer (&tile->whole, g_free);
}

void
ep_wave_finder_free (EpWaveFinder *self)
{
  for (guint i = 0; i < N_KEPT_TILES; i++)
    clear_tile (&self->tiles[i]);
  g_ptr_array_unref (self->meshes);
  g_free (self);
}

/* The first tiles have nothing before them, and look further ahead instead. */
static EpSpan
context_of (const EpWaveFinder *self, gint64 number)
{
  const gint64 before = samples_in (self, params.before_s);
  const gint64 start = MAX (number * self->tile_samples - before, 0);
  return (EpSpan){ start, start + before + self->tile_samples + samples_in (self, params.after_s) };
}

EpSpan
ep_wave_finder_span (const EpWaveFinder *self, EpSpan wanted)
{
  const gint64 size = self->tile_samples;
  const EpSpan extent = ep_recording_extent (self->marker->recording);
  const gint64 first
      = MAX (wanted.start - samples_in (self, params.lead_in_s), extent.start) / size;
  const gint64 last_sample
      = MIN (MIN (wanted.end, extent.end) + samples_in (self, params.lead_out_s), extent.end);
  gint64 end = (last_sample + size - 1) / size;
  while (self->marker->recording->ops->extent != NULL && end > first
         && context_of (self, end - 1).end > extent.end)
    end--;
  return (EpSpan){ first * size, MAX (MIN (end * size, extent.end), first * size) };
}

static const Tile *
find_tile (EpWaveFinder *self, gint64 number, GError **error)
{
  const EpMarker *marker = self->marker;
  Tile *tile = &self->tiles[number % N_KEPT_TILES];
  if (tile->activations != NULL && tile->number == number)
    return tile;
  EpSpan context = context_of (self, number);
  context.end = MIN (context.end, ep_recording_extent (marker->recording).end);
  g_autoptr (GArray) spikes = NULL;
  g_autoptr (EpSignals) signals = ep_marker_read (marker, context, &spikes, error);
  if (signals == NULL)
    return NULL;
  clear_tile (tile);
  *tile = (Tile){ number, g_array_new (FALSE, FALSE, sizeof (EpActivation)),
                  g_new (gboolean, signals->n_leads) };
  g_autofree EpIntegrity *integrity
      = ep_integrity_check (signals, marker->recording->stream, marker->setup);
  for (guint lead = 0; lead < signals->n_leads; lead++) {
    const EpLead *own = ep_setup_lead (marker->setup, lead);
    tile->whole[lead] = marker->wanted[lead] && own->use != EP_USE_EXCLUDED
                        && own->kind != EP_KIND_ECG
                        && (integrity[lead].fault == EP_FAULT_NONE || own->use == EP_USE_FORCED);
  }
  const EpSpan span = { number * self->tile_samples, (number + 1) * self->tile_samples };
  ep_activations_pick (marker, signals, spikes, tile->whole, span, tile->activations);
  const gint64 first = (span.start - context.start) / marker->stride;
  const gint64 length = (MIN (span.end, context.end) - span.start) / marker->stride;
  for (guint lead = 0; lead < signals->n_leads; lead++)
    tile->whole[lead] = tile->whole[lead]
                        && ep_all_finite (ep_signals_lead (signals, lead) + first, (gsize) length);
  return tile;
}

/* Puts the edits of the samples round @span into @found, which is as yet in no order. */
static gboolean
apply_edits (const EpWaveFinder *self, const EpEdits *edits, EpSpan span, GArray *found,
             GError **error)
{
  const EpMarker *marker = self->marker;
  const gdouble reach = EP_EDIT_REACH_MS * marker->time_scale * marker->per_ms;
  for (guint e = 0; edits != NULL && e < edits->activations->len; e++) {
    const EpActivationEdit *edit = &g_array_index (edits->activations, EpActivationEdit, e);
    const guint lead = (guint) edit->lead;
    if (edit->sample < (gdouble) span.start - reach || edit->sample >= (gdouble) span.end + reach
        || lead >= marker->setup->leads->len
        || ep_setup_lead (marker->setup, lead)->use == EP_USE_EXCLUDED)
      continue;
    for (guint i = found->len; i-- > 0;) {
      const EpActivation *one = &g_array_index (found, EpActivation, i);
      if (one->lead == lead && !one->by_hand
          && fabs (one->sample - edit->sample)
                 <= (edit->removed ? params.removed_ms * marker->per_ms : reach))
        g_array_remove_index_fast (found, i);
    }
    if (edit->removed || edit->sample < (gdouble) span.start || edit->sample >= (gdouble) span.end)
      continue;
    const gint64 near = llround (EP_ACTIVATION_REACH_MS * marker->per_ms) + 2 * marker->stride;
    g_autoptr (EpSignals) signals = ep_signals_read (
        marker->recording, marker->setup, &(EpLeadChoice){ &lead, 1, marker->stride },
        (EpSpan){ llround (edit->sample) - near, llround (edit->sample) + near }, marker->warm_up_s,
        error);
    if (signals == NULL)
      return FALSE;
    const EpActivation added = {
      edit->sample, lead, -1, NAN, ep_activation_amplitude_mv (signals, 0, edit->sample), TRUE
    };
    g_array_append_val (found, added);
  }
  return TRUE;
}

/* @last_samples has each lead's latest activation, or NaN where some may have been missed since. */
static void
append_tile (const EpWaveFinder *self, const Tile *tile, GArray *found, gdouble *last_samples,
             GArray *all)
{
  const EpMarker *marker = self->marker;
  for (guint lead = 0; lead < marker->setup->leads->len; lead++)
    last_samples[lead] = tile->whole[lead] ? last_samples[lead] : (gdouble) NAN;
  g_array_sort (found, ep_compare_doubles);
  for (guint i = 0; i < found->len; i++) {
    EpActivation one = g_array_index (found, EpActivation, i);
    one.cycle_ms = (gfloat) ((one.sample - last_samples[one.lead]) / marker->per_ms);
    /* Two tiles can both claim a deflection on their border. */
    if (!one.by_hand && (gdouble) one.cycle_ms < params.removed_ms)
      continue;
    last_samples[one.lead] = tile->whole[one.lead] ? one.sample : (gdouble) NAN;
    g_array_append_val (all, one);
  }
}

static void
find_rotors (EpWaveFinder *self, EpWaveSet *waves, guint index)
{
  const EpElectrodes *array = &self->marker->arrays[index];
  const EpLayout *layout = ep_setup_array (self->marker->setup, index)->layout;
  gboolean reenters = FALSE;
  for (guint i = 0; i < waves->waves->len; i++)
    reenters |= ep_wave_set_wave (waves, i)->array == index
                && ep_wave_set_wave (waves, i)->origin == EP_WAVE_REENTRY;
  if (!reenters)
    return;
  if (self->meshes->pdata[index] == NULL)
    self->meshes->pdata[index]
        = ep_mesh_new (array->shape, array->points_mm, array->n,
                       array->n == layout->nodes->len ? layout->faces : NULL);
  ep_rotors_find (waves, array, index, self->meshes->pdata[index]);
}

EpWaveSet *
ep_wave_finder_find (EpWaveFinder *self, EpSpan wanted, const EpEdits *edits,
                     const EpProgress *progress, GError **error)
{
  const EpMarker *marker = self->marker;
  const guint n_leads = marker->setup->leads->len;
  const EpSpan span = ep_wave_finder_span (self, wanted);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (EpActivation));
  g_autofree gdouble *last_samples = g_new (gdouble, n_leads);
  for (guint lead = 0; lead < n_leads; lead++)
    last_samples[lead] = NAN;
  for (gint64 start = span.start; start < span.end; start += self->tile_samples) {
    const Tile *tile = find_tile (self, start / self->tile_samples, error);
    g_autoptr (GArray) found = tile != NULL ? g_array_copy (tile->activations) : NULL;
    if (found == NULL
        || !apply_edits (self, edits, (EpSpan){ start, start + self->tile_samples }, found, error)
        || !ep_progress_step (
            progress, (gdouble) (start - span.start) / (gdouble) ep_span_length (span), error))
      return NULL;
    append_tile (self, tile, found, last_samples, all);
    /* One empty tile stands for the whole of a gap. */
    const gint64 next
        = ep_recording_next_run (marker->recording, (EpSpan){ start, span.end }).start;
    start = MAX (start, (next / self->tile_samples - 1) * self->tile_samples);
  }
  EpWaveSet *waves = ep_wave_set_new (span, marker->per_ms,
                                      ep_species_info (marker->setup->rules.species)->beat_scale,
                                      g_steal_pointer (&all), n_leads);
  ep_wave_set_join (waves, marker->arrays, marker->setup->arrays->len);
  for (guint a = 0; a < marker->setup->arrays->len; a++)
    find_rotors (self, waves, a);
  g_array_sort (waves->rotors, ep_compare_doubles);
  return waves;
}
