/* The actions that record, and that add to the study. */
#include "ui/dialogs/dialogs.h"
#include "ui/window/handlers.h"

void
ep_do_record (EpContext *context)
{
  const EpRemoteState server = ep_document_server (context->document);
  if (server.in_control)
    ep_remote_record (ep_acquisition_source (context->document->workspace->acquisition),
                      !server.recording);
  else
    ep_do_record_here (context);
}

gboolean
ep_is_recording_here (const EpContext *context)
{
  return ep_document_is_recording (context->document);
}

void
ep_do_record_here (EpContext *context)
{
  if (ep_document_is_recording (context->document))
    ep_document_stop_recording (context->document);
  else
    ep_document_record (context->document, NULL);
}

void
ep_do_open (EpContext *context)
{
  ep_choose_path (context->window, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Open a recording"), NULL,
                  ep_context_open_path, context);
}

static void
start_study (gpointer data)
{
  EpContext *context = data;
  if (context->document->source == NULL)
    return;
  /* Starting the source afresh keeps one patient's last seconds out of the next one's session. */
  ep_document_open (context->document, &(EpOpenRequest){ .source = context->document->source },
                    NAN);
}

void
ep_do_new_study (EpContext *context)
{
  ep_ask (context->window, _ ("Start a new study?"),
          _ ("Any recording ends and is kept. The source starts afresh, with no patient."),
          _ ("_Cancel"), _ ("_New study"), start_study, context);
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
ep_do_bookmark (EpContext *context)
{
  g_autofree char *text = g_strdup_printf (
      _ ("Bookmark %u"), count_events (context->document->workspace, EP_EVENT_BOOKMARK) + 1);
  ep_document_log (context->document, ep_view_moment (context->view), EP_EVENT_BOOKMARK, text);
  ep_document_say (context->document, "%s", text);
}

/* An entry belongs to the moment at which it was asked for, however long the typing takes. */
typedef struct {
  EpContext *context;
  const char *kind; /* NULL for the name of a kept beat */
  gdouble sample;
  guint serial;
} Entry;

static void
on_typed (gpointer data, const char *text)
{
  const Entry *entry = data;
  EpDocument *document = entry->context->document;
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
  if (ep_dialog_raise (asked.context->window, heading))
    return;
  asked.serial = asked.context->document->serial;
  Entry *entry = g_memdup2 (&asked, sizeof asked);
  g_object_set_data_full (G_OBJECT (asked.context->window), heading, entry, g_free);
  ep_ask_text (asked.context->window, heading, body, text, on_typed, entry);
}

void
ep_do_note (EpContext *context)
{
  ask ((Entry){ context, EP_EVENT_NOTE, ep_view_moment (context->view) }, _ ("Note"),
       _ ("It goes into the log at this moment."), "");
}

void
ep_do_drug (EpContext *context)
{
  ask ((Entry){ context, EP_EVENT_DRUG, ep_view_moment (context->view) }, _ ("Drug"),
       _ ("The drug, its dose and its route, such as: adenosine 12 mg IV."), "");
}

void
ep_do_keep (EpContext *context)
{
  const GArray *all = context->document->workspace->edits->kept;
  const gdouble sample = ep_view_beat (context->view)->time.sample;
  const gint index = ep_edits_find (all, sample, ep_document_rate_hz (context->document));
  const EpKeptBeat kept
      = index >= 0 ? g_array_index (all, EpKeptBeat, index)
                   : (EpKeptBeat){ sample, ep_text_printf (_ ("Kept beat %u"), all->len + 1) };
  if (index < 0)
    ep_view_keep (context->view, offsetof (EpEdits, kept), &kept);
  ask ((Entry){ context, NULL, sample }, _ ("Name this beat"),
       _ ("The beat is kept with its marks and map, in the log, under Studies and in the report."),
       kept.name);
}
