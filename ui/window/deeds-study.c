/* The actions that record, and that add to the study. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/dialog.h"
#include "ui/window/deeds.h"

void
ep_do_record (EpStage *stage)
{
  const EpRemoteState server = ep_document_server (stage->document);
  if (server.in_control)
    ep_remote_record (ep_acquisition_source (stage->document->workspace->acquisition),
                      !server.recording);
  else
    ep_do_record_here (stage);
}

gboolean
ep_is_recording_here (const EpStage *stage)
{
  return ep_document_is_recording (stage->document);
}

void
ep_do_record_here (EpStage *stage)
{
  if (ep_document_is_recording (stage->document))
    ep_document_stop_recording (stage->document);
  else
    ep_document_record (stage->document, NULL);
}

void
ep_do_open (EpStage *stage)
{
  ep_choose_path (stage->window, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Open a recording"), NULL,
                  ep_stage_open_path, stage);
}

static void
start_study (gpointer data)
{
  EpStage *stage = data;
  if (stage->document->source == NULL)
    return;
  /* Starting the source afresh keeps one patient's last seconds out of the next one's session. */
  ep_document_open (stage->document, &(EpOpenRequest){ .source = stage->document->source }, NAN);
}

void
ep_do_new_study (EpStage *stage)
{
  ep_ask (stage->window, _ ("Start a new study?"),
          _ ("Any recording ends and is kept. The source starts afresh, with no patient."),
          _ ("Cancel"), _ ("New study"), start_study, stage);
}

static guint
count_events (const EpWorkspace *workspace, const char *kind)
{
  guint count = 0;
  for (guint i = 0; i < workspace->events->len; i++)
    count += g_str_equal (g_array_index (workspace->events, EpEvent, i).kind, kind) ? 1 : 0;
  return count;
}

void
ep_do_bookmark (EpStage *stage)
{
  g_autofree char *text = g_strdup_printf (
      _ ("Bookmark %u"), count_events (stage->document->workspace, EP_EVENT_BOOKMARK) + 1);
  ep_document_log (stage->document, ep_view_state_moment (stage->viewer), EP_EVENT_BOOKMARK, text);
  ep_document_say (stage->document, "%s", text);
}

/* An entry belongs to the moment at which it was asked for, however long the typing takes. */
typedef struct {
  EpStage *stage;
  const char *kind; /* NULL for the name of a kept beat */
  gdouble sample;
  guint serial;
} Entry;

static void
on_typed (gpointer data, const char *text)
{
  const Entry *entry = data;
  EpDocument *document = entry->stage->document;
  if (*text == '\0' || document->workspace == NULL || document->serial != entry->serial)
    return;
  if (entry->kind != NULL) {
    ep_document_log (document, entry->sample, entry->kind, text);
    return;
  }
  g_autoptr (EpEdits) edits = ep_edits_copy (document->workspace->edits);
  const gint index = ep_edits_find (edits->kept, entry->sample, ep_document_rate_hz (document));
  if (index < 0)
    return;
  g_array_index (edits->kept, EpKeptBeat, index).name = ep_text (text);
  ep_document_edit (document, edits, FALSE);
}

static void
ask (Entry asked, const char *heading, const char *body, const char *text)
{
  if (ep_dialog_raise (asked.stage->window, heading))
    return;
  asked.serial = asked.stage->document->serial;
  Entry *entry = g_memdup2 (&asked, sizeof asked);
  g_object_set_data_full (G_OBJECT (asked.stage->window), heading, entry, g_free);
  ep_ask_text (asked.stage->window, heading, body, text, on_typed, entry);
}

void
ep_do_note (EpStage *stage)
{
  ask ((Entry){ stage, EP_EVENT_NOTE, ep_view_state_moment (stage->viewer) }, _ ("Note"),
       _ ("It goes into the log at this moment."), "");
}

void
ep_do_drug (EpStage *stage)
{
  ask ((Entry){ stage, EP_EVENT_DRUG, ep_view_state_moment (stage->viewer) }, _ ("Drug"),
       _ ("The drug, its dose and its route, such as: adenosine 12 mg IV."), "");
}

void
ep_do_keep (EpStage *stage)
{
  const GArray *all = stage->document->workspace->edits->kept;
  const gdouble sample = ep_view_state_beat (stage->viewer)->time.sample;
  const gint index = ep_edits_find (all, sample, ep_document_rate_hz (stage->document));
  const EpKeptBeat kept
      = index >= 0 ? g_array_index (all, EpKeptBeat, index)
                   : (EpKeptBeat){ sample, ep_text_printf (_ ("Kept beat %u"), all->len + 1) };
  if (index < 0)
    ep_view_state_keep (stage->viewer, offsetof (EpEdits, kept), &kept);
  ask ((Entry){ stage, NULL, sample }, _ ("Name this beat"),
       _ ("The beat is kept with its marks and map, in the log, under Studies and in the report."),
       kept.name);
}
