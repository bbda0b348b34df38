#include "formats/common/anonymize.h"

#include "formats/common/safe-text.h"

/* Gives equal names equal stand-ins, so that groups and pages stay together. */
typedef struct {
  const char *word; /* before a stand-in's number */
  guint n_leads;
  GHashTable *given; /* EpText to EpText */
} StandIns;

static EpText
safe_name (const StandIns *self, EpText name)
{
  name = ep_text (name);
  if (ep_name_is_safe (name, self->n_leads))
    return name;
  if (!g_hash_table_contains (self->given, name))
    g_hash_table_insert (
        self->given, (gpointer) name,
        (gpointer) ep_text_printf ("%s #%u", self->word, g_hash_table_size (self->given) + 1));
  return g_hash_table_lookup (self->given, name);
}

static EpText
safe_unit (EpText unit)
{
  return ep_name_is_safe (ep_text_or_empty (unit), 0) || ep_unit_to_mv (unit) != 0 ? unit
                                                                                   : ep_text ("");
}

/* Returns how many have lost their names. */
static guint
rename_leads (EpSetup *setup, EpStream *stream)
{
  g_autoptr (GHashTable) groups = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) pages = g_hash_table_new (NULL, NULL);
  const guint n_leads = setup->leads->len;
  guint n_renamed = 0;
  for (guint i = 0; i < n_leads; i++) {
    EpLead *lead = ep_setup_lead (setup, i);
    const gboolean safe = ep_name_is_safe (lead->name, n_leads);
    n_renamed += !safe;
    lead->name = safe ? lead->name : ep_text_printf ("Lead #%u", i + 1);
    lead->group = safe_name (&(StandIns){ "Group", n_leads, groups }, lead->group);
    lead->unit = safe_unit (lead->unit);
    if (i < stream->n_channels) {
      stream->channels[i].name = lead->name;
      stream->channels[i].group = lead->group;
      stream->channels[i].unit = safe_unit (stream->channels[i].unit);
    }
  }
  for (guint i = 0; i < setup->lanes->len; i++) {
    EpPageLane *lane = &g_array_index (setup->lanes, EpPageLane, i);
    lane->page = safe_name (&(StandIns){ "Page", n_leads, pages }, lane->page);
  }
  return n_renamed;
}

/* A layout is named after its file, and its nodes after the channels. */
static void
rename_array (const EpSetup *setup, EpArray *array, guint number)
{
  g_autoptr (EpLayout) named = array->layout;
  array->name = ep_text_printf (_ ("Array %u"), number);
  memset (array->sides, 0, sizeof array->sides);
  array->layout = ep_layout_new (array->name, named->shape);
  array->layout->numbered = named->numbered;
  g_array_append_vals (array->layout->faces, named->faces->data, named->faces->len);
  for (guint i = 0; i < named->nodes->len; i++) {
    const EpNode *node = ep_layout_node (named, i);
    const gint lead = g_array_index (array->leads, gint, i);
    const char *channel = ep_name_is_safe (node->channel, named->nodes->len) ? node->channel
                          : lead >= 0 ? ep_setup_lead (setup, (guint) lead)->name
                                      : "";
    ep_layout_add (array->layout, channel, node->x_mm, node->y_mm, node->z_mm);
  }
}

static void
blank_events (GArray *events)
{
  /* An annotated recording has thousands of events, and few different texts. */
  g_autoptr (GHashTable) safe_kinds = g_hash_table_new (NULL, NULL);
  for (guint i = 0; i < events->len; i++) {
    EpEvent *event = &g_array_index (events, EpEvent, i);
    if (!ep_event_kind_is_safe (event->kind))
      event->kind = ep_text (EP_EVENT_BOOKMARK);
    if (g_hash_table_lookup (safe_kinds, event->text) == event->kind
        || ep_event_text_is_safe (event))
      g_hash_table_insert (safe_kinds, (gpointer) event->text, (gpointer) event->kind);
    else
      event->text = ep_text ("");
  }
}

static EpText
safe_edit_text (const char *key, EpText text, guint index)
{
  static const char *const landmarks[]
      = { "P", "A", "H", "QRS on", "QRS off", "T end", "retrograde A", NULL };
  if (g_str_equal (key, "name"))
    return ep_text_printf ("%u", index + 1);
  const gboolean safe
      = (g_str_equal (key, "landmark") && g_strv_contains (landmarks, text))
        || (g_str_equal (key, "leads") && text[strspn (text, "0123456789,")] == '\0');
  return safe ? text : ep_text ("");
}

static void
blank_edits (EpEdits *edits)
{
  edits->conclusion = ep_text ("");
  edits->patient = ep_patient_empty ();
  blank_events (edits->events);
  for (const EpEditsList *list = ep_edits_lists; list->key != NULL; list++) {
    GArray *records = ep_edits_records (edits, list);
    for (guint i = 0; records != edits->events && i < records->len; i++)
      for (const EpField *field = list->fields; field->key != NULL; field++) {
        EpText *text = G_STRUCT_MEMBER_P (ep_records_at (records, i), field->offset);
        if (field->type == EP_FIELD_TEXT)
          *text = safe_edit_text (field->key, ep_text_or_empty (*text), i);
      }
  }
}

void
ep_anonymize (EpRecording *recording, GPtrArray *warnings)
{
  EpStream *stream = recording->stream;
  EpSetup *setup = recording->setup;
  recording->patient = ep_patient_empty ();
  recording->id = ep_text_new_id ();
  recording->study_id = setup->profile = ep_text ("");
  stream->start_time_us = 0;
  if (!ep_origin_is_safe (ep_text_or_empty (stream->origin)))
    stream->origin = ep_text ("Epicard");
  const guint n_renamed = rename_leads (setup, stream);
  for (guint i = 0; i < setup->arrays->len; i++)
    rename_array (setup, &g_array_index (setup->arrays, EpArray, i), i + 1);
  blank_events (recording->events);
  blank_edits (recording->edits);
  if (n_renamed > 0 && warnings != NULL)
    g_ptr_array_add (
        warnings,
        g_strdup_printf (
            _ ("leads whose names are not known to be safe, and are numbered instead: %u"),
            n_renamed));
}
