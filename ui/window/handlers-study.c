/* The actions that record, and that add to the study. */
#include "activation/kept-beat.h"
#include "ui/dialogs/dialogs.h"
#include "ui/window/handlers.h"

static void
stop_here (gpointer data)
{
  const EpContext *context = data;
  if (ep_document_is_recording (context->document))
    ep_document_stop_recording (context->document);
}

static void
stop_server (gpointer data)
{
  const EpContext *context = data;
  if (ep_document_server (context->document).in_control)
    ep_remote_record (ep_acquisition_source (context->document->workspace->acquisition), FALSE);
}

static void
ask_to_stop (EpContext *context, EpCallback stop)
{
  ep_ask (context->window, _ ("Stop recording?"),
          _ ("What has been recorded is kept. The traces go on, but are no longer stored."),
          _ ("_Keep recording"), _ ("_Stop and save"), stop, context);
}

void
ep_do_record (EpContext *context)
{
  const EpRemoteState server = ep_document_server (context->document);
  if (server.in_control && server.recording)
    ask_to_stop (context, stop_server);
  else if (server.in_control)
    ep_remote_record (ep_acquisition_source (context->document->workspace->acquisition), TRUE);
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
    ask_to_stop (context, stop_here);
  else
    ep_document_record (context->document, NULL);
}

void
ep_do_open (EpContext *context)
{
  ep_choose_path (context->window, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Open a recording"), NULL,
                  ep_context_open_path, context);
}

void
ep_do_open_folder (EpContext *context)
{
  ep_choose_path (context->window, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, _ ("Open a folder"), NULL,
                  ep_context_open_path, context);
}

static void
start_study (gpointer context)
{
  ep_context_next_patient (context, NULL, NULL);
}

void
ep_do_next_patient (EpContext *context)
{
  ep_ask (context->window, _ ("Go on to the next patient?"),
          _ ("Any recording ends, and this study is kept. The source starts afresh, with no name, "
             "no earlier signal and an empty log."),
          _ ("_Cancel"), _ ("_Next patient"), start_study, context);
}

/* A frozen view puts a note where the operator is looking. */
static gdouble
moment_of (const EpContext *context)
{
  return ep_view_time (context->view)->motion == EP_MOTION_LIVE
             ? ep_workspace_now (context->document->workspace)
             : ep_view_moment (context->view);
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
  ep_document_log (context->document, moment_of (context), EP_EVENT_BOOKMARK, text);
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
  ask ((Entry){ context, EP_EVENT_NOTE, moment_of (context) }, _ ("Note"),
       _ ("It goes into the log at this moment."), "");
}

void
ep_do_drug (EpContext *context)
{
  const EpWorkspace *workspace = context->document->workspace;
  /* A drug is given now, whatever is on the screen. */
  const gboolean live = workspace->acquisition != NULL;
  ask ((Entry){ context, EP_EVENT_DRUG,
                live ? ep_workspace_now (workspace) : ep_view_moment (context->view) },
       _ ("Drug"),
       live ? _ ("The drug, its dose and its route, such as: adenosine 12 mg IV. It is logged as "
                 "given now.")
            : _ ("The drug, its dose and its route, such as: adenosine 12 mg IV. It is logged at "
                 "the moment on the screen."),
       "");
}

/* The index of the kept beat that is on the map, or -1. */
static gint
find_kept (const EpContext *context)
{
  return ep_edits_find (context->document->workspace->edits->kept,
                        ep_view_beat (context->view)->time.sample,
                        ep_document_rate_hz (context->document));
}

void
ep_do_release (EpContext *context)
{
  const gint index = find_kept (context);
  g_autoptr (EpEdits) edits = ep_edits_copy (context->document->workspace->edits);
  if (index >= 0) {
    g_array_remove_index (edits->kept, (guint) index);
    ep_document_edit (context->document, edits, FALSE);
  }
  ep_document_say (context->document, "%s",
                   index >= 0 ? _ ("The beat is no longer kept, and follows the rules again")
                              : _ ("This beat is not kept"));
}

void
ep_do_keep (EpContext *context)
{
  const GArray *all = context->document->workspace->edits->kept;
  const EpMapResults *shown = ep_view_results (context->view);
  const gdouble sample = shown->beat->time.sample;
  const gint index = find_kept (context);
  const EpKeptBeat kept
      = index >= 0
            ? g_array_index (all, EpKeptBeat, index)
            : (EpKeptBeat){ sample, ep_text_printf (_ ("Kept beat %u"), all->len + 1),
                            ep_kept_beat_describe (shown->beat, shown->setup, shown->edits) };
  if (index < 0)
    ep_view_keep (context->view, offsetof (EpEdits, kept), &kept);
  ask ((Entry){ context, NULL, sample }, _ ("Name this beat"),
       _ ("The beat is kept with its marks, settings and map as they are now, in the log, under "
          "Studies and in the report."),
       kept.name);
}
