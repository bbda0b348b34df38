#include "support/simulated.h"
#include "sources/sources.h"

static void
keep_block (EpSink *sink, const EpBlock *block)
{
  Simulated *self = (Simulated *) sink;
  g_array_append_vals (self->rows, block->rows, block->n_samples);
}

static void
drop_event (EpSink *sink, gint64 sample, const char *kind, const char *text)
{
}

Simulated *
simulated_start (const char *scenario, gdouble seconds)
{
  g_autofree char *spec = g_strdup_printf ("sim:%s,speed=max", scenario);
  g_autoptr (GError) error = NULL;
  Simulated *self = g_new0 (Simulated, 1);
  self->sink = (EpSink){ keep_block, drop_event };
  self->source = ep_sources_open (spec, &error);
  g_assert_no_error (error);
  self->rows = g_array_new (FALSE, FALSE, self->source->stream->n_channels * sizeof (EpSample));
  simulated_run (self, seconds);
  return self;
}

void
simulated_run (Simulated *self, gdouble seconds)
{
  const guint n_samples = (guint) (seconds * self->source->stream->rate_hz);
  while (self->rows->len < n_samples)
    g_assert_true (self->source->ops->poll (self->source, &self->sink, NULL));
}

void
simulated_set (Simulated *self, const char *control, gdouble value)
{
  for (guint i = 0; i < self->source->controls->len; i++)
    if (g_str_equal (g_array_index (self->source->controls, EpControl, i).key, control))
      self->source->ops->set_control (self->source, i, value, &self->sink);
}

Simulated *
simulated_finish (Simulated *self)
{
  const gsize size = (gsize) self->rows->len * g_array_get_element_size (self->rows);
  self->recording = ep_recording_new_from_rows (
      self->source->stream, g_memdup2 (self->rows->data, size), self->rows->len);
  self->setup = ep_setup_copy (self->source->setup);
  self->beats
      = ep_beats_detect (self->recording, self->setup, (EpSpan){ 0, G_MAXINT64 }, NULL, NULL);
  return self;
}

void
simulated_free (Simulated *self)
{
  ep_source_free (self->source);
  g_array_unref (self->rows);
  g_clear_pointer (&self->recording, ep_recording_unref);
  g_clear_pointer (&self->setup, ep_setup_unref);
  g_clear_pointer (&self->beats, g_array_unref);
  g_free (self);
}

EpBeat *
simulated_mark (const Simulated *self, guint index, const EpEdits *edits, EpMarkFlags flags)
{
  g_assert_cmpuint (index, <, self->beats->len);
  g_autoptr (EpMarker) marker = ep_marker_new (self->recording, self->setup);
  const EpBeatTime time = ep_beats_time (self->beats, index);
  return ep_marker_mark (marker, &time, edits, flags, NULL);
}

EpMap *
simulated_map (const Simulated *self, guint index, const EpEdits *edits, EpMapKind kind)
{
  g_autoptr (EpBeat) beat = simulated_mark (self, index, edits, ep_map_kind_info (kind)->flags);
  g_autoptr (EpMapper) mapper = ep_mapper_new (self->recording, self->setup);
  const EpMapRequest request = { kind, 0, FALSE, NAN, NAN, NAN, beat->time.sample };
  return ep_mapper_map (mapper, beat, edits, &request, NULL);
}
