#include "activation/kept-beat.h"

#include "activation/marker.h"

/* Positions are stored from the beat's reference, so that they hold on any clock. */
static const EpField beat_fields[] = {
  { "cycle_ms", EP_FIELD_DOUBLE, offsetof (EpBeat, time.cycle_ms), NULL },
  { "stimulus_sample", EP_FIELD_SAMPLE, offsetof (EpBeat, time.stimulus_sample), NULL },
  EP_FIELD (EpBeat, window_start_sample, SAMPLE),
  EP_FIELD (EpBeat, window_end_sample, SAMPLE),
  EP_FIELD (EpBeat, earliest, INT),
  EP_FIELD (EpBeat, period_ms, DOUBLE),
  { 0 },
};

static const EpField mark_fields[] = {
  EP_ENUM_FIELD (EpMark, status, ep_status_names),
  EP_FIELD (EpMark, reason, TEXT),
  EP_FIELD (EpMark, sample, SAMPLE),
  EP_FIELD (EpMark, lat_ms, DOUBLE),
  EP_FIELD (EpMark, amplitude_mv, DOUBLE),
  EP_FIELD (EpMark, confidence, DOUBLE),
  EP_FIELD (EpMark, doubtful, BOOL),
  EP_FIELD (EpMark, fractionated, BOOL),
  EP_FIELD (EpMark, second_sample, SAMPLE),
  EP_FIELD (EpMark, speed_m_s, DOUBLE),
  EP_FIELD (EpMark, direction_deg, DOUBLE),
  { 0 },
};

static JsonObject *
write_relative (const EpField *fields, gconstpointer record, gsize size, gdouble beat_sample)
{
  g_autofree gpointer copy = g_memdup2 (record, size);
  ep_fields_shift_one (fields, copy, -beat_sample);
  return ep_fields_write (fields, copy);
}

static void
read_relative (const EpField *fields, JsonObject *object, gpointer record, gdouble beat_sample)
{
  ep_fields_shift_one (fields, record, -beat_sample);
  ep_fields_read (fields, object, record);
  ep_fields_shift_one (fields, record, beat_sample);
}

EpText
ep_kept_beat_describe (const EpBeat *beat, const EpSetup *setup, const EpEdits *edits)
{
  const gdouble sample = beat->time.sample;
  g_autoptr (JsonObject) seen = write_relative (beat_fields, beat, sizeof *beat, sample);
  g_autoptr (EpEdits) own = ep_edits_new ();
  JsonArray *marks = json_array_sized_new (beat->n_marks);
  for (guint i = 0; i < beat->n_marks; i++)
    json_array_add_object_element (
        marks, write_relative (mark_fields, &beat->marks[i], sizeof (EpMark), sample));
  own->setup = ep_setup_ref (setup);
  g_array_append_vals (own->points, edits->points->data, edits->points->len);
  json_object_set_array_member (seen, "marks", marks);
  json_object_set_object_member (seen, "edits", ep_edits_to_json (own));
  g_autofree char *text = ep_json_print (seen, FALSE);
  return ep_text (text);
}

const EpKeptBeat *
ep_kept_beat_at (const EpEdits *edits, gdouble sample, gdouble rate_hz)
{
  const EpKeptBeat *nearest = NULL;
  gdouble reach = EP_SAME_BEAT_MS * rate_hz / 1000;
  for (guint i = 0; i < edits->kept->len; i++) {
    const EpKeptBeat *kept = &g_array_index (edits->kept, EpKeptBeat, i);
    if (fabs (kept->sample - sample) <= reach && ep_text_or_empty (kept->seen)[0] != '\0') {
      nearest = kept;
      reach = fabs (kept->sample - sample);
    }
  }
  return nearest;
}

EpEdits *
ep_kept_beat_edits (const EpKeptBeat *kept, const EpStream *stream, const EpEdits *edits)
{
  g_autoptr (JsonObject) seen = ep_json_parse (ep_text_or_empty (kept->seen), NULL);
  g_autoptr (EpEdits) own = ep_edits_from_json (ep_json_object (seen, "edits"), stream, NULL);
  if (own == NULL || own->setup == NULL)
    return NULL;
  EpEdits *joined = ep_edits_copy (edits);
  g_clear_pointer (&joined->setup, ep_setup_unref);
  joined->setup = ep_setup_ref (own->setup);
  g_array_unref (joined->points);
  joined->points = g_array_ref (own->points);
  return joined;
}

static gint
find_earliest (const EpBeat *beat, const EpSetup *setup)
{
  gint earliest = -1;
  for (guint i = 0; i < beat->n_marks; i++)
    if (ep_status_is_mapped (beat->marks[i].status)
        && ep_kind_is_electrogram (ep_setup_lead (setup, i)->kind)
        && (earliest < 0 || beat->marks[i].lat_ms < beat->marks[earliest].lat_ms))
      earliest = (gint) i;
  return earliest;
}

EpBeat *
ep_kept_beat_restore (const EpKeptBeat *kept, EpRecording *recording, const EpEdits *kept_edits,
                      EpMarkFlags flags, GError **error)
{
  g_autoptr (JsonObject) seen = ep_json_parse (kept->seen, NULL);
  g_autoptr (EpMarker) marker = ep_marker_new (recording, kept_edits->setup);
  EpBeat stored = { .time = { kept->sample, NAN, NAN, -1 } };
  read_relative (beat_fields, seen, &stored, kept->sample);
  /* Marking it again gives its signals, and the marks that were set by hand. */
  EpBeat *beat = ep_marker_mark (marker, &stored.time, kept_edits, flags, error);
  JsonArray *marks = ep_json_array (seen, "marks");
  if (beat == NULL || marks == NULL || json_array_get_length (marks) != beat->n_marks)
    return beat;
  read_relative (beat_fields, seen, beat, kept->sample);
  gboolean corrected = FALSE;
  for (guint i = 0; i < beat->n_marks; i++) {
    JsonNode *node = json_array_get_element (marks, i);
    EpMark mark = beat->marks[i];
    read_relative (mark_fields, JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL,
                   &mark, kept->sample);
    mark.reason = mark.reason[0] != '\0' ? mark.reason : NULL;
    if (beat->marks[i].status == EP_STATUS_MANUAL
        && !(fabs (beat->marks[i].sample - mark.sample) < 1e-3))
      corrected = TRUE;
    else if (!ep_status_is_mapped (mark.status) || isfinite (mark.lat_ms + mark.sample))
      beat->marks[i] = mark;
  }
  ep_marker_find_origins (marker, beat);
  if (corrected || beat->earliest < -1 || beat->earliest >= (gint) beat->n_marks)
    beat->earliest = find_earliest (beat, kept_edits->setup);
  return beat;
}
