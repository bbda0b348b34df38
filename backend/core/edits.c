#include "core/edits.h"

static const EpField edits_fields[] = { EP_FIELD (EpEdits, conclusion, TEXT), { 0 } };
static const EpField beat_fields[] = { EP_FIELD (EpBeatEdit, sample, SAMPLE), { 0 } };

static const EpField mark_fields[] = {
  EP_FIELD (EpMarkEdit, beat_sample, SAMPLE),
  EP_FIELD (EpMarkEdit, lead, INT),
  EP_FIELD (EpMarkEdit, sample, SAMPLE),
  { 0 },
};

static const EpField activation_fields[] = {
  EP_FIELD (EpActivationEdit, sample, SAMPLE),
  EP_FIELD (EpActivationEdit, lead, INT),
  EP_FIELD (EpActivationEdit, removed, BOOL),
  { 0 },
};

static const EpField kept_fields[] = {
  EP_FIELD (EpKeptBeat, sample, SAMPLE),
  EP_FIELD (EpKeptBeat, name, TEXT),
  EP_FIELD (EpKeptBeat, seen, TEXT),
  { 0 },
};

static const EpField caliper_fields[] = {
  EP_FIELD (EpCaliper, from_sample, SAMPLE),
  EP_FIELD (EpCaliper, to_sample, SAMPLE),
  EP_FIELD (EpCaliper, lead, INT),
  EP_FIELD (EpCaliper, amplitude, DOUBLE),
  EP_FIELD (EpCaliper, name, TEXT),
  EP_FIELD (EpCaliper, marching, BOOL),
  { 0 },
};

static const EpField landmark_fields[] = {
  EP_FIELD (EpLandmarkEdit, beat_sample, SAMPLE),
  EP_FIELD (EpLandmarkEdit, landmark, TEXT),
  EP_FIELD (EpLandmarkEdit, sample, SAMPLE),
  { 0 },
};

static const EpField point_fields[] = {
  EP_FIELD (EpProbePoint, beat_sample, SAMPLE),  EP_FIELD (EpProbePoint, name, TEXT),
  EP_FIELD (EpProbePoint, array, INT),           EP_FIELD (EpProbePoint, chamber, INT),
  EP_FIELD (EpProbePoint, x_mm, DOUBLE),         EP_FIELD (EpProbePoint, y_mm, DOUBLE),
  EP_FIELD (EpProbePoint, z_mm, DOUBLE),         EP_FIELD (EpProbePoint, lat_ms, DOUBLE),
  EP_FIELD (EpProbePoint, amplitude_mv, DOUBLE), EP_FIELD (EpProbePoint, reference, TEXT),
  EP_FIELD (EpProbePoint, lead, TEXT),           { 0 },
};

static const EpField strip_fields[] = {
  EP_FIELD (EpStripEdit, from_sample, SAMPLE), EP_FIELD (EpStripEdit, to_sample, SAMPLE),
  EP_FIELD (EpStripEdit, speed_mm_s, DOUBLE),  EP_FIELD (EpStripEdit, leads, TEXT),
  EP_FIELD (EpStripEdit, name, TEXT),          { 0 },
};

#define LIST(member, Record, fields)                                                               \
  {                                                                                                \
    G_STRINGIFY (member), offsetof (EpEdits, member), sizeof (Record), fields                      \
  }

const EpEditsList ep_edits_lists[] = {
  LIST (marks, EpMarkEdit, mark_fields),
  LIST (references, EpBeatEdit, beat_fields),
  LIST (excluded_beats, EpBeatEdit, beat_fields),
  LIST (excluded_shapes, EpBeatEdit, beat_fields),
  LIST (templates, EpBeatEdit, beat_fields),
  LIST (events, EpEvent, ep_event_fields),
  LIST (kept, EpKeptBeat, kept_fields),
  LIST (calipers, EpCaliper, caliper_fields),
  LIST (landmarks, EpLandmarkEdit, landmark_fields),
  LIST (points, EpProbePoint, point_fields),
  LIST (strips, EpStripEdit, strip_fields),
  LIST (activations, EpActivationEdit, activation_fields),
  LIST (withdrawn, EpEvent, ep_event_fields),
  { 0 },
};

static gdouble
time_of (const GArray *list, guint index)
{
  return G_STRUCT_MEMBER (gdouble, list->data, index * g_array_get_element_size ((GArray *) list));
}

EpEdits *
ep_edits_new (void)
{
  EpEdits *edits = g_atomic_rc_box_new0 (EpEdits);
  edits->patient = ep_patient_empty ();
  edits->conclusion = ep_text ("");
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++)
    G_STRUCT_MEMBER (GArray *, edits, each->offset) = g_array_new (FALSE, TRUE, each->record_size);
  return edits;
}

EpEdits *
ep_edits_copy (const EpEdits *edits)
{
  EpEdits *copy = g_atomic_rc_box_new (EpEdits);
  *copy = *edits;
  if (edits->setup != NULL)
    copy->setup = ep_setup_ref (edits->setup);
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++)
    G_STRUCT_MEMBER (GArray *, copy, each->offset) = g_array_copy (ep_edits_records (edits, each));
  return copy;
}

EpEdits *
ep_edits_ref (const EpEdits *edits)
{
  return g_atomic_rc_box_acquire ((EpEdits *) edits);
}

static void
clear_edits (gpointer data)
{
  EpEdits *edits = data;
  g_clear_pointer (&edits->setup, ep_setup_unref);
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++)
    g_array_unref (ep_edits_records (edits, each));
}

void
ep_edits_unref (EpEdits *edits)
{
  g_atomic_rc_box_release_full (edits, clear_edits);
}

EpEdits *
ep_edits_cut (const EpEdits *edits, EpSpan span)
{
  EpEdits *cut = ep_edits_copy (edits);
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++) {
    GArray *list = ep_edits_records (cut, each);
    for (guint k = list->len; list != cut->points && k > 0; k--) {
      const gdouble sample = time_of (list, k - 1);
      if (sample < (gdouble) span.start || sample > (gdouble) span.end)
        g_array_remove_index (list, k - 1);
    }
    ep_fields_shift (each->fields, list, (gdouble) -span.start);
  }
  return cut;
}

EpEdits *
ep_edits_shift (const EpEdits *edits, gdouble samples)
{
  EpEdits *shifted = ep_edits_copy (edits);
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++)
    ep_fields_shift (each->fields, ep_edits_records (shifted, each), samples);
  return shifted;
}

static gboolean
within_reach (gdouble first_sample, gdouble second_sample, gdouble rate_hz)
{
  return fabs (first_sample - second_sample) <= EP_EDIT_REACH_MS * rate_hz / 1000;
}

gint
ep_edits_find (const GArray *list, gdouble beat_sample, gdouble rate_hz)
{
  for (guint i = 0; i < list->len; i++)
    if (within_reach (time_of (list, i), beat_sample, rate_hz))
      return (gint) i;
  return -1;
}

void
ep_edits_set_mark (EpEdits *edits, gdouble beat_sample, guint lead, gdouble sample, gdouble rate_hz)
{
  for (guint i = edits->marks->len; i > 0; i--) {
    const EpMarkEdit *old = &g_array_index (edits->marks, EpMarkEdit, i - 1);
    if (old->lead == (gint) lead && within_reach (old->beat_sample, beat_sample, rate_hz))
      g_array_remove_index (edits->marks, i - 1);
  }
  const EpMarkEdit mark = { beat_sample, (gint) lead, sample };
  if (!isnan (sample))
    g_array_append_val (edits->marks, mark);
}

void
ep_edits_move_activation (EpEdits *edits, guint lead, gdouble from_sample, gdouble to_sample,
                          gdouble rate_hz)
{
  gboolean by_hand = FALSE;
  for (guint i = edits->activations->len; i-- > 0;) {
    const EpActivationEdit old = g_array_index (edits->activations, EpActivationEdit, i);
    const gboolean left = within_reach (old.sample, from_sample, rate_hz);
    if (old.lead != (gint) lead)
      continue;
    by_hand = by_hand || (left && !old.removed);
    if (old.removed ? left && isnan (to_sample)
                    : left || within_reach (old.sample, to_sample, rate_hz))
      g_array_remove_index (edits->activations, i);
  }
  const EpActivationEdit removed = { from_sample, (gint) lead, TRUE };
  const EpActivationEdit added = { to_sample, (gint) lead, FALSE };
  if (!isnan (from_sample) && !by_hand)
    g_array_append_val (edits->activations, removed);
  if (!isnan (to_sample))
    g_array_append_val (edits->activations, added);
}

JsonObject *
ep_edits_to_json (const EpEdits *edits)
{
  JsonObject *object = ep_fields_write (edits_fields, edits);
  if (edits->has_patient)
    json_object_set_object_member (object, "patient",
                                   ep_fields_write (ep_patient_fields, &edits->patient));
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++)
    json_object_set_array_member (
        object, each->key, ep_fields_write_list (each->fields, ep_edits_records (edits, each)));
  if (edits->setup != NULL)
    json_object_set_object_member (object, "settings", ep_setup_to_json (edits->setup));
  return object;
}

EpEdits *
ep_edits_from_json (JsonObject *object, const EpStream *stream, GError **error)
{
  g_autoptr (EpEdits) edits = ep_edits_new ();
  ep_fields_read (edits_fields, object, edits);
  edits->has_patient = ep_json_object (object, "patient") != NULL;
  ep_fields_read (ep_patient_fields, ep_json_object (object, "patient"), &edits->patient);
  for (const EpEditsList *each = ep_edits_lists; each->key != NULL; each++) {
    GArray *list = ep_edits_records (edits, each);
    ep_fields_read_list (each->fields, object, each->key, NULL, list);
    for (guint k = 0; k < list->len; k++)
      if (isnan (time_of (list, k))) {
        ep_fail (error, EP_ERROR_DAMAGED, "entry %u of \"%s\" has no time", k + 1, each->key);
        return NULL;
      }
  }
  JsonObject *settings = ep_json_object (object, "settings");
  if (settings != NULL && stream != NULL) {
    edits->setup = ep_setup_from_json (settings, stream, error);
    if (edits->setup == NULL)
      return NULL;
  }
  return g_steal_pointer (&edits);
}
