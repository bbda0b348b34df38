/* The part of a recording that an export writes. */
#include "formats/common/anonymize.h"
#include "formats/common/writer.h"

typedef struct {
  EpRecording parent;
  EpRecording *whole;
  gint64 first_sample;
  GArray *channels; /* NULL for all, in their order */
} Excerpt;

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  const Excerpt *self = (Excerpt *) recording;
  const gsize width = self->whole->stream->n_channels;
  const gint64 most = ep_stream_block_samples (self->whole->stream);
  span = (EpSpan){ span.start + self->first_sample, span.end + self->first_sample };
  if (self->channels == NULL)
    return ep_recording_read (self->whole, span, rows, error);
  g_autofree EpSample *all = g_new (EpSample, (gsize) most * width);
  for (; span.start < span.end; span.start += most) {
    const gint64 n_rows = MIN (most, span.end - span.start);
    if (!ep_recording_read (self->whole, (EpSpan){ span.start, span.start + n_rows }, all, error))
      return FALSE;
    for (gsize n = 0; n < (gsize) n_rows; n++)
      for (guint c = 0; c < self->channels->len; c++)
        *rows++ = all[n * width + g_array_index (self->channels, guint, c)];
  }
  return TRUE;
}

static void
clear (EpRecording *recording)
{
  Excerpt *self = (Excerpt *) recording;
  ep_recording_unref (self->whole);
  g_clear_pointer (&self->channels, g_array_unref);
}

static gint
renumber (const GArray *channels, gint lead)
{
  for (guint c = 0; c < channels->len; c++)
    if ((gint) g_array_index (channels, guint, c) == lead)
      return (gint) c;
  return -1;
}

/* Renumbers the lead at @offset of each record of @list, and drops those whose lead is left out. */
static void
renumber_list (const GArray *channels, GArray *list, gsize offset)
{
  for (guint i = list->len; i-- > 0;) {
    gint *lead = G_STRUCT_MEMBER_P (list->data, i * g_array_get_element_size (list) + offset);
    if (*lead >= 0 && (*lead = renumber (channels, *lead)) < 0)
      g_array_remove_index (list, i);
  }
}

static void
narrow (EpRecording *recording, const GArray *channels)
{
  EpSetup *setup = recording->setup;
  g_autoptr (GArray) leads = g_array_copy (setup->leads);
  g_autoptr (EpStream) all = ep_stream_copy (recording->stream);
  setup->n_channels = recording->stream->n_channels = channels->len;
  g_array_set_size (setup->leads, channels->len);
  g_array_set_size (setup->terms, 0);
  for (guint c = 0; c < channels->len; c++) {
    EpLead *lead = ep_setup_lead (setup, c);
    recording->stream->channels[c] = all->channels[g_array_index (channels, guint, c)];
    *lead = g_array_index (leads, EpLead, g_array_index (channels, guint, c));
    if (lead->partner >= 0 && (lead->partner = renumber (channels, lead->partner)) < 0)
      lead->against = EP_AGAINST_NOTHING;
  }
  for (guint a = 0; a < setup->arrays->len; a++) {
    EpArray *array = &g_array_index (setup->arrays, EpArray, a);
    g_autoptr (GArray) shared = array->leads;
    array->leads = g_array_copy (shared);
    for (guint i = 0; i < shared->len; i++)
      g_array_index (array->leads, gint, i) = renumber (channels, g_array_index (shared, gint, i));
  }
  if (setup->rules.reference >= 0)
    setup->rules.reference = renumber (channels, setup->rules.reference);
  setup->rules.crux = renumber (channels, setup->rules.crux);
  EpNearfieldRule *nearfield = &setup->rules.nearfield;
  nearfield->trigger = renumber (channels, nearfield->trigger);
  for (guint i = 0; i < EP_NEARFIELD_ELECTRODES; i++)
    nearfield->electrodes[i] = renumber (channels, nearfield->electrodes[i]);
  renumber_list (channels, setup->lanes, offsetof (EpPageLane, lead));
  renumber_list (channels, recording->edits->marks, offsetof (EpMarkEdit, lead));
  renumber_list (channels, recording->edits->activations, offsetof (EpActivationEdit, lead));
  renumber_list (channels, recording->edits->calipers, offsetof (EpCaliper, lead));
  g_array_set_size (recording->edits->strips, 0);
  for (guint i = 0; i < recording->edits->kept->len; i++)
    g_array_index (recording->edits->kept, EpKeptBeat, i).seen = ep_text ("");
  for (guint i = 0; i < recording->edits->points->len; i++)
    g_array_index (recording->edits->points, EpProbePoint, i).reference = ep_text ("");
}

static void
cut_lists (EpRecording *recording, const EpRecording *whole, EpSpan span)
{
  const gdouble start = (gdouble) span.start;
  for (guint i = 0; i < whole->gaps->len; i++) {
    const EpSpan gap = ep_span_intersect (g_array_index (whole->gaps, EpSpan, i), span);
    ep_spans_append (recording->gaps, (EpSpan){ gap.start - span.start, gap.end - span.start });
  }
  const EpEvent *standing = NULL;
  for (guint i = 0; i < whole->events->len; i++) {
    const EpEvent *event = &g_array_index (whole->events, EpEvent, i);
    if (event->sample <= start && g_str_equal (event->kind, EP_EVENT_FRONT_END))
      standing = event->sample < start ? event : NULL;
    if (event->sample >= start
        && (event->sample < (gdouble) span.end || span.end == whole->n_samples))
      ep_events_add (recording->events, event->sample - start, event->kind, event->text);
  }
  if (standing != NULL)
    ep_events_add (recording->events, 0, standing->kind, standing->text);
  for (guint i = 0; i < whole->beats->len; i++) {
    EpBeatTime beat = g_array_index (whole->beats, EpBeatTime, i);
    beat.sample -= start;
    beat.stimulus_sample -= start;
    if (beat.sample >= 0 && beat.sample < (gdouble) recording->n_samples)
      g_array_append_val (recording->beats, beat);
  }
}

EpRecording *
ep_excerpt_new (EpRecording *whole, EpSpan span, const GArray *channels, const EpExport *request)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  Excerpt *self = ep_recording_new (sizeof *self, &ops);
  EpRecording *recording = &self->parent;
  const EpEdits *stated = request->edits != NULL ? request->edits : whole->edits;
  EpEdits *edits = recording->edits
      = stated != NULL ? ep_edits_cut (stated, span) : ep_edits_new ();
  const EpSetup *setup = request->setup != NULL ? request->setup
                         : edits->setup != NULL ? edits->setup
                                                : whole->setup;
  self->whole = ep_recording_ref (whole);
  self->first_sample = span.start;
  recording->path = whole->path;
  recording->n_samples = ep_span_length (span);
  recording->setup = setup != NULL ? ep_setup_copy (setup) : ep_setup_new (whole->stream);
  recording->stream = ep_setup_describe (recording->setup, whole->stream);
  recording->patient = edits->has_patient ? edits->patient : whole->patient;
  edits->has_patient = FALSE;
  g_clear_pointer (&edits->setup, ep_setup_unref);
  if (recording->stream->start_time_us != 0)
    recording->stream->start_time_us
        += llround ((gdouble) span.start / whole->stream->rate_hz * 1e6);
  cut_lists (recording, whole, span);
  gboolean all = channels->len == whole->stream->n_channels;
  for (guint c = 0; c < channels->len; c++)
    all = all && g_array_index (channels, guint, c) == c;
  if (!all) {
    self->channels = g_array_copy ((GArray *) channels);
    narrow (recording, channels);
  }
  /* A whole copy is the same recording, and may take the original's place beside its edits. */
  const gboolean same = all && recording->n_samples == whole->n_samples && whole->id[0] != '\0';
  recording->id = same ? whole->id : ep_text_new_id ();
  recording->study_id = whole->study_id;
  if (request->anonymize)
    ep_anonymize (recording, request->warnings);
  return recording;
}
