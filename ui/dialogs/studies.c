/* The browser of the studies folder. */
#include "store/studies/studies.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

#define MAX_SHOWN 200

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *search;
  GtkWidget *list;
  GtkWidget *heading;
  GtkWidget *sessions;
  GtkWidget *actions;
  GtkWidget *resume;
  GtkWidget *open;
  EpText folder;
  GPtrArray *studies;
  const EpListedStudy *chosen;
} Browser;

static void
clear_browser (gpointer data)
{
  g_clear_pointer (&((Browser *) data)->studies, g_ptr_array_unref);
}

typedef struct {
  Browser *browser;
  EpText path;
  gdouble sample;
} Place;

static void
open_place (gpointer data)
{
  const Place place = *(Place *) data;
  EpContext *context = place.browser->context;
  ep_dialog_close (place.browser->dialog);
  ep_context_open (context, &(EpOpenRequest){ .path = place.path }, place.sample);
}

static void
add_place (Browser *self, const char *title, const char *detail, EpText path, gdouble sample)
{
  GtkWidget *row = ep_list_row (title, detail, open_place,
                                g_memdup2 (&(Place){ self, path, sample }, sizeof (Place)), g_free);
  gtk_widget_set_margin_start (row, isnan (sample) ? 0 : 4 * EP_GAP_PX);
  gtk_list_box_append (GTK_LIST_BOX (self->sessions), row);
}

static void
add_session (Browser *self, const EpListedSession *session, guint number)
{
  g_autoptr (GDateTime) start
      = g_date_time_new_from_unix_local (session->start_time_us / G_USEC_PER_SEC);
  g_autofree char *when = start != NULL && session->start_time_us != 0
                              ? g_date_time_format (start, "%F %T, ")
                              : g_strdup ("");
  g_autofree char *length = ep_clock_text (session->length_s, 0);
  g_autofree char *title = g_strdup_printf (_ ("Session %u"), number);
  g_autofree char *detail = g_strdup_printf (_ ("%s%s long%s%s"), when, length,
                                             session->simulated ? _ (", simulated") : "",
                                             session->complete ? "" : _ (", not closed"));
  add_place (self, title,
             *session->problem != '\0' ? session->problem
             : *session->conflict != '\0'
                 ? ep_text_printf (_ ("CHECK THE PATIENT: %s"), session->conflict)
                 : detail,
             session->path, NAN);
  for (guint i = 0; i < session->kept->len; i++) {
    const EpKeptBeat *kept = &g_array_index (session->kept, EpKeptBeat, i);
    g_autofree char *clock = ep_clock_text (kept->sample / session->rate_hz, 1);
    g_autofree char *at = g_strdup_printf (_ ("Kept beat at %s"), clock);
    add_place (self, kept->name, at, session->path, kept->sample);
  }
}

static const char *
name_of (const EpListedStudy *study)
{
  return *ep_text_or_empty (study->patient.name) != '\0' ? study->patient.name : _ ("No name");
}

static void
on_selected (Browser *self, GtkWidget *row)
{
  const EpDocument *document = self->context->document;
  if (!gtk_widget_get_realized (self->dialog))
    return;
  const EpListedStudy *study = self->chosen
      = row != NULL ? g_object_get_data (G_OBJECT (row), "ep-study") : NULL;
  ep_empty (self->sessions);
  gtk_widget_set_sensitive (self->actions, study != NULL);
  gtk_widget_set_sensitive (self->resume,
                            document->source != NULL && !ep_document_is_recording (document));
  gtk_widget_set_sensitive (self->open, study != NULL && study->sessions->len > 0);
  if (study == NULL) {
    ep_set_text (self->heading, "");
    return;
  }
  ep_set_printf (self->heading, "%s  %s", name_of (study),
                 ep_text_or_empty (study->patient.procedure));
  for (guint i = 0; i < study->sessions->len; i++)
    add_session (self, &g_array_index (study->sessions, EpListedSession, i), i + 1);
}

static void
filter (Browser *self)
{
  ep_empty (self->list);
  for (guint i = 0, n_shown = 0;
       self->studies != NULL && i < self->studies->len && n_shown < MAX_SHOWN; i++) {
    EpListedStudy *study = self->studies->pdata[i];
    if (!ep_study_matches (study, gtk_editable_get_text (GTK_EDITABLE (self->search))))
      continue;
    g_autofree char *detail
        = g_strdup_printf ("%s  %s", study->date, ep_text_or_empty (study->patient.id));
    GtkWidget *row = ep_list_row (name_of (study), detail, NULL, NULL, NULL);
    g_object_set_data (G_OBJECT (row), "ep-study", study);
    gtk_list_box_append (GTK_LIST_BOX (self->list), row);
    if (n_shown++ == 0)
      gtk_list_box_select_row (GTK_LIST_BOX (self->list), GTK_LIST_BOX_ROW (row));
  }
}

typedef struct {
  Browser *browser;
  EpText from;
  EpText to;
  GPtrArray *studies;
  char *result;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_clear_pointer (&job->studies, g_ptr_array_unref);
  g_free (job->result);
}

static gboolean
read_studies (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->studies = ep_studies_list (job->to, NULL);
  return TRUE;
}

static void
on_read (gpointer data, const GError *error)
{
  Job *job = data;
  Browser *self = job->browser;
  if (error != NULL)
    return;
  ep_empty (self->list);
  clear_browser (self);
  self->studies = g_steal_pointer (&job->studies);
  filter (self);
}

static gboolean
back_up (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->result = ep_study_back_up (job->from, job->to, progress, error);
  return job->result != NULL;
}

static void
on_backed_up (gpointer data, const GError *error)
{
  const Job *job = data;
  if (error == NULL)
    ep_tell (job->browser->dialog, _ ("Backed up and verified"), ep_text (job->result));
}

static gboolean
restore (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->result = ep_study_restore (job->from, job->to, progress, error);
  return job->result != NULL && read_studies (data, progress, error);
}

static void
back_up_to (gpointer data, const char *folder)
{
  static const EpTask task = { N_ ("Back-up"), back_up, on_backed_up, clear_job };
  Browser *self = data;
  if (self->chosen != NULL)
    ep_task_run (self->dialog, &task, &(Job){ self, self->chosen->folder, ep_intern (folder) },
                 sizeof (Job));
}

static void
restore_from (gpointer data, const char *folder)
{
  static const EpTask task = { N_ ("Restoring"), restore, on_read, clear_job };
  Browser *self = data;
  ep_task_run (self->dialog, &task, &(Job){ self, ep_intern (folder), self->folder }, sizeof (Job));
}

static void
on_back_up (gpointer data)
{
  ep_choose_path (((Browser *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                  _ ("Back the study up to"), NULL, back_up_to, data);
}

static void
on_restore (gpointer data)
{
  ep_choose_path (((Browser *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                  _ ("Choose the back-up's folder"), NULL, restore_from, data);
}

static void
on_open (gpointer data)
{
  Browser *self = data;
  const GArray *sessions = self->chosen->sessions;
  if (sessions->len > 0)
    open_place (
        &(Place){ self, g_array_index (sessions, EpListedSession, sessions->len - 1).path, NAN });
}

static void
on_resume (gpointer data)
{
  const Browser *self = data;
  EpDocument *document = self->context->document;
  if (document->source == NULL || ep_document_is_recording (document))
    return;
  EpContext *context = self->context;
  const EpText folder = self->chosen->folder;
  g_autofree char *own = ep_document_folder (document);
  ep_document_say (document, _ ("The next session goes to the study of %s"),
                   name_of (self->chosen));
  ep_dialog_close (self->dialog);
  if (g_strcmp0 (own, folder) != 0)
    ep_context_next_patient (context, NULL, folder);
}

void
ep_show_studies (EpContext *context)
{
  static const EpTask task = { N_ ("Reading the studies"), read_studies, on_read, clear_job };
  if (ep_dialog_raise (context->window, _ ("Studies")))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("Studies"), 920, 620);
  g_autofree char *folder = ep_settings_studies_folder (context->document->settings);
  Browser *self = ep_widget_data_new (dialog, sizeof *self, clear_browser);
  GtkWidget *ui = ep_ui_load ("dialogs/studies");
  *self = (Browser){ context,
                     dialog,
                     EP_CHILD (ui, search),
                     EP_CHILD (ui, list),
                     EP_CHILD (ui, heading),
                     EP_CHILD (ui, sessions),
                     EP_CHILD (ui, actions),
                     EP_CHILD (ui, resume),
                     EP_CHILD (ui, open),
                     .folder = ep_intern (folder) };
  ep_set_text (ep_ui_get (ui, "folder"), ep_text (folder));
  ep_ui_on_click (ui, "restore", on_restore, self);
  ep_ui_on_click (ui, "back_up", on_back_up, self);
  ep_ui_on_click (ui, "open", on_open, self);
  ep_ui_on_click (ui, "resume", on_resume, self);
  g_signal_connect_swapped (self->search, "changed", G_CALLBACK (filter), self);
  g_signal_connect_swapped (self->list, "row-selected", G_CALLBACK (on_selected), self);
  ep_dialog_show (dialog, ui);
  ep_task_run (dialog, &task, &(Job){ self, .to = self->folder }, sizeof (Job));
}
