#include "store/edits-change.h"

static const EpField node_fields[] = {
  EP_FIELD (EpNode, channel, TEXT),
  EP_FIELD (EpNode, x_mm, DOUBLE),
  EP_FIELD (EpNode, y_mm, DOUBLE),
  EP_FIELD (EpNode, z_mm, DOUBLE),
  { 0 },
};

static gboolean
same_bytes (const GArray *first, const GArray *second)
{
  return first->len == second->len
         && (first->len == 0
             || memcmp (first->data, second->data,
                        (gsize) first->len * g_array_get_element_size ((GArray *) first))
                    == 0);
}

static gboolean
same_arrays (const EpSetup *first, const EpSetup *second)
{
  gboolean same = first->arrays->len == second->arrays->len;
  for (guint i = 0; same && i < first->arrays->len; i++) {
    const EpArray *one = ep_setup_array (first, i);
    const EpArray *other = ep_setup_array (second, i);
    same = one->name == other->name && same_bytes (one->leads, other->leads)
           && (one->layout == other->layout
               || (one->layout->shape == other->layout->shape
                   && same_bytes (one->layout->faces, other->layout->faces)
                   && ep_records_equal (node_fields, one->layout->nodes, other->layout->nodes)));
    for (guint side = 0; side < EP_N_SIDES; side++)
      same = same && ep_text (one->sides[side]) == ep_text (other->sides[side]);
  }
  return same;
}

/* All but the rules, the pages and each lead's own settings. */
static gboolean
same_rig (const EpSetup *first, const EpSetup *second)
{
  return g_str_equal (ep_text_or_empty (first->profile), ep_text_or_empty (second->profile))
         && first->leads->len == second->leads->len
         && ep_records_equal (ep_term_fields, first->terms, second->terms)
         && same_arrays (first, second);
}

static gboolean
same_setup (const EpSetup *first, const EpSetup *second)
{
  return first == second
         || (same_rig (first, second)
             && ep_fields_equal (ep_rules_fields, &first->rules, &second->rules)
             && ep_records_equal (ep_lead_fields, first->leads, second->leads)
             && ep_records_equal (ep_lane_fields, first->lanes, second->lanes));
}

static const EpSetup *
setup_of (const EpEdits *edits, const EpRecording *recording)
{
  return edits->setup != NULL ? edits->setup : recording->setup;
}

static void
replace_records (GArray *records, const GArray *with)
{
  g_array_set_size (records, 0);
  g_array_append_vals (records, with->data, with->len);
}

static EpSetup *
change_setup (const EpSetup *before, const EpSetup *after, const EpSetup *setup)
{
  /* With other leads, the same numbers would mean other things. */
  if (same_setup (before, setup) || before->leads->len != after->leads->len)
    return ep_setup_ref (after);
  if (before->leads->len != setup->leads->len) {
    EpSetup *kept = ep_setup_copy (setup);
    ep_fields_apply_change (ep_rules_fields, &before->rules, &after->rules, &kept->rules);
    for (guint i = 0; i < kept->n_channels; i++)
      ep_fields_apply_change (ep_lead_fields, ep_setup_lead (before, i), ep_setup_lead (after, i),
                              ep_setup_lead (kept, i));
    ep_rules_mend (&kept->rules, kept->leads->len);
    return kept;
  }
  EpSetup *changed = ep_setup_copy (same_rig (before, after) ? setup : after);
  changed->rules = setup->rules;
  ep_fields_apply_change (ep_rules_fields, &before->rules, &after->rules, &changed->rules);
  replace_records (changed->leads, setup->leads);
  for (guint i = 0; i < changed->leads->len; i++)
    ep_fields_apply_change (ep_lead_fields, ep_setup_lead (before, i), ep_setup_lead (after, i),
                            ep_setup_lead (changed, i));
  replace_records (
      changed->lanes,
      (ep_records_equal (ep_lane_fields, before->lanes, after->lanes) ? setup : after)->lanes);
  return changed;
}

static gint
find_record (const EpEditsList *list, const GArray *records, gconstpointer record, gdouble rate_hz)
{
  return list->fields == ep_event_fields ? ep_events_find (records, record, rate_hz)
                                         : ep_records_find (list->fields, records, record);
}

/* Whether two records say something of the same thing, so that only one can hold. */
static gboolean
are_rivals (const EpEditsList *list, gconstpointer first, gconstpointer second, gdouble rate_hz)
{
  if (!(fabs (*(const gdouble *) first - *(const gdouble *) second)
        <= EP_EDIT_REACH_MS * rate_hz / 1000))
    return FALSE;
  switch (list->offset) {
  case offsetof (EpEdits, marks):
    return ((const EpMarkEdit *) first)->lead == ((const EpMarkEdit *) second)->lead;
  case offsetof (EpEdits, activations):
    return ((const EpActivationEdit *) first)->lead == ((const EpActivationEdit *) second)->lead
           && !((const EpActivationEdit *) first)->removed
           && !((const EpActivationEdit *) second)->removed;
  case offsetof (EpEdits, landmarks):
    return g_strcmp0 (((const EpLandmarkEdit *) first)->landmark,
                      ((const EpLandmarkEdit *) second)->landmark)
           == 0;
  case offsetof (EpEdits, kept):
  case offsetof (EpEdits, references):
  case offsetof (EpEdits, excluded_beats):
  case offsetof (EpEdits, excluded_shapes):
    return TRUE;
  default:
    return FALSE;
  }
}

/* Those of @records that @others lacks. */
static GArray *
subtract (const EpEditsList *list, const GArray *records, const GArray *others, gdouble rate_hz)
{
  GArray *rest = g_array_new (FALSE, FALSE, list->record_size);
  /* Most records lie in the same order in both. */
  for (guint i = 0, next = 0; i < records->len; i++) {
    gconstpointer record = ep_records_at (records, i);
    const gint found
        = next < others->len && ep_fields_equal (list->fields, record, ep_records_at (others, next))
              ? (gint) next
              : find_record (list, others, record, rate_hz);
    if (found < 0)
      g_array_append_vals (rest, record, 1);
    else
      next = (guint) found + 1;
  }
  return rest;
}

static void
change_records (const EpEditsList *list, const GArray *before, const GArray *after, GArray *records,
                gdouble rate_hz)
{
  if (ep_records_equal (list->fields, before, records)) {
    replace_records (records, after);
    return;
  }
  g_autoptr (GArray) removed = subtract (list, before, after, rate_hz);
  g_autoptr (GArray) added = subtract (list, after, before, rate_hz);
  g_autoptr (GArray) rest = subtract (list, records, removed, rate_hz);
  for (guint i = 0; i < added->len; i++) {
    gconstpointer record = ep_records_at (added, i);
    const EpEvent *event = record;
    if (find_record (list, rest, record, rate_hz) >= 0)
      continue;
    for (guint k = rest->len; k-- > 0;)
      if (are_rivals (list, ep_records_at (rest, k), record, rate_hz))
        g_array_remove_index (rest, k);
    if (list->fields == ep_event_fields)
      ep_events_add (rest, event->sample, event->kind, event->text);
    else
      g_array_append_vals (rest, record, 1);
  }
  replace_records (records, rest);
}

static gboolean
changes_patient (const EpEdits *before, const EpEdits *after)
{
  return after->has_patient
         && !(before->has_patient
              && ep_fields_equal (ep_patient_fields, &before->patient, &after->patient));
}

static gboolean
changes_conclusion (const EpEdits *before, const EpEdits *after)
{
  return !g_str_equal (ep_text_or_empty (before->conclusion), ep_text_or_empty (after->conclusion));
}

gboolean
ep_edits_differ (const EpEdits *first, const EpEdits *second, const EpRecording *recording)
{
  gboolean differ = changes_patient (first, second) || changes_conclusion (first, second)
                    || !same_setup (setup_of (first, recording), setup_of (second, recording));
  for (const EpEditsList *list = ep_edits_lists; !differ && list->key != NULL; list++)
    differ = !ep_records_equal (list->fields, ep_edits_records (first, list),
                                ep_edits_records (second, list));
  return differ;
}

EpEdits *
ep_edits_apply_change (const EpEdits *before, const EpEdits *after, const EpEdits *edits,
                       const EpRecording *recording)
{
  g_autoptr (EpEdits) changed = ep_edits_copy (edits);
  /* The details are replaced whole, so that two people's are never mixed. */
  if (changes_patient (before, after)) {
    changed->has_patient = TRUE;
    changed->patient = after->patient;
    changed->patient_conflict = NULL;
  }
  if (changes_conclusion (before, after))
    changed->conclusion = after->conclusion;
  const EpSetup *setup = setup_of (edits, recording);
  if (!same_setup (setup_of (before, recording), setup_of (after, recording))) {
    g_autoptr (EpSetup) merged
        = change_setup (setup_of (before, recording), setup_of (after, recording), setup);
    if (!same_setup (merged, setup)) {
      g_clear_pointer (&changed->setup, ep_setup_unref);
      changed->setup = g_steal_pointer (&merged);
    }
  }
  for (const EpEditsList *list = ep_edits_lists; list->key != NULL; list++)
    change_records (list, ep_edits_records (before, list), ep_edits_records (after, list),
                    ep_edits_records (changed, list), recording->stream->rate_hz);
  return ep_edits_differ (edits, changed, recording) ? g_steal_pointer (&changed)
                                                     : ep_edits_ref (edits);
}

void
ep_edits_note_withdrawals (EpEdits *edits, const EpEdits *before, const EpEdits *after,
                           gdouble rate_hz)
{
  for (guint i = 0; i < before->events->len; i++) {
    const EpEvent *event = &g_array_index (before->events, EpEvent, i);
    if (ep_events_find (after->events, event, rate_hz) < 0
        && ep_events_find (edits->withdrawn, event, rate_hz) < 0)
      ep_events_add (edits->withdrawn, event->sample, event->kind, event->text);
  }
  for (guint i = edits->withdrawn->len; i-- > 0;)
    if (ep_events_find (edits->events, &g_array_index (edits->withdrawn, EpEvent, i), rate_hz) >= 0)
      g_array_remove_index (edits->withdrawn, i);
}

/* What @edits has that @other has not. */
static JsonObject *
write_difference (const EpEdits *edits, const EpEdits *other, const EpRecording *recording)
{
  g_autoptr (EpEdits) own = ep_edits_copy (edits);
  g_clear_pointer (&own->setup, ep_setup_unref);
  if (!same_setup (setup_of (edits, recording), setup_of (other, recording)))
    own->setup = ep_setup_ref (setup_of (edits, recording));
  for (const EpEditsList *list = ep_edits_lists; list->key != NULL; list++) {
    g_autoptr (GArray) rest = subtract (list, ep_edits_records (edits, list),
                                        ep_edits_records (other, list), recording->stream->rate_hz);
    replace_records (ep_edits_records (own, list), rest);
  }
  return ep_edits_to_json (own);
}

char *
ep_edits_change_print (const EpEdits *before, const EpEdits *after, const EpRecording *recording)
{
  g_autoptr (JsonObject) change = json_object_new ();
  json_object_set_object_member (change, "before", write_difference (before, after, recording));
  json_object_set_object_member (change, "after", write_difference (after, before, recording));
  return ep_json_print (change, FALSE);
}

gboolean
ep_edits_change_parse (const char *text, const EpStream *stream, EpEdits **before, EpEdits **after,
                       GError **error)
{
  g_autoptr (JsonObject) change = ep_json_parse (text, error);
  *before = change != NULL ? ep_edits_from_json (ep_json_object (change, "before"), stream, error)
                           : NULL;
  *after = *before != NULL ? ep_edits_from_json (ep_json_object (change, "after"), stream, error)
                           : NULL;
  return *after != NULL;
}
