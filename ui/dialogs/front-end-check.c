/* Checks the running front end for half a minute, and offers the result for a bug report. */
#include "engine/check/check.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/task.h"

#define TITLE N_ ("Check the front end")
#define SHOW_EVERY_MS 200

/* It is shared with the task, which may outlive the dialog by a moment. */
typedef struct {
  EpDocument *document;
  GtkWidget *dialog;
  GtkWidget *text;
  GtkWidget *bar;
  GtkWidget *start;
  GtkWidget *save;
  guint timer;
  EpFrontEndCheck *result;
  gint permille; /* atomic, as is the next */
  gint closed;
} Checker;

typedef struct {
  Checker *checker;
  EpAcquisition *acquisition;
  EpText name; /* of the source, or of the file to save */
  EpFrontEndCheck *result;
} Job;

static void
clear_checker (gpointer data)
{
  g_clear_pointer (&((Checker *) data)->result, ep_check_free);
}

static void
clear_job (gpointer data)
{
  Job *job = data;
  ep_task_dispose ((GDestroyNotify) ep_acquisition_unref, job->acquisition);
  g_clear_pointer (&job->result, ep_check_free);
  g_rc_box_release_full (job->checker, clear_checker);
}

static gboolean
report (gdouble fraction, gpointer data)
{
  Checker *self = data;
  g_atomic_int_set (&self->permille, (gint) (1000 * fraction));
  return !g_atomic_int_get (&self->closed);
}

static gboolean
check (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->result = ep_check_run (job->acquisition, job->name, EP_CHECK_S,
                              &(EpProgress){ report, job->checker }, error);
  return job->result != NULL;
}

static void
on_checked (gpointer data, const GError *error)
{
  Job *job = data;
  Checker *self = job->checker;
  g_autofree char *summary = error == NULL ? ep_check_summarise (job->result) : NULL;
  g_clear_handle_id (&self->timer, g_source_remove);
  self->result = g_steal_pointer (&job->result);
  ep_set_text (self->text, ep_text (error != NULL ? error->message : summary));
  gtk_widget_set_visible (self->bar, FALSE);
  gtk_widget_set_visible (self->start, error != NULL);
  gtk_widget_set_sensitive (self->start, TRUE);
  gtk_widget_set_visible (self->save, error == NULL);
  gtk_widget_grab_focus (
      ep_dialog_default (self->dialog, error == NULL ? self->save : self->start));
}

static gboolean
show_progress (gpointer data)
{
  const Checker *self = data;
  gtk_progress_bar_set_fraction (GTK_PROGRESS_BAR (self->bar),
                                 g_atomic_int_get (&self->permille) / 1000.0);
  return G_SOURCE_CONTINUE;
}

static void
on_start (gpointer data)
{
  static const EpTask task = { NULL, check, on_checked, clear_job };
  Checker *self = data;
  const Job job
      = { g_rc_box_acquire (self), ep_acquisition_ref (self->document->workspace->acquisition),
          self->document->source };
  gtk_widget_set_sensitive (self->start, FALSE);
  gtk_widget_set_visible (self->bar, TRUE);
  self->timer = g_timeout_add (SHOW_EVERY_MS, show_progress, self);
  ep_task_run (self->dialog, &task, &job, sizeof job);
}

static gboolean
save (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  return ep_check_save (job->checker->result, job->name, TRUE, error);
}

static void
on_saved (gpointer data, const GError *error)
{
  const Job *job = data;
  if (error == NULL)
    ep_document_say (job->checker->document, "%s", _ ("The check is saved"));
}

static void
save_as (gpointer data, const char *path)
{
  static const EpTask task = { N_ ("Saving the check"), save, on_saved, clear_job };
  Checker *self = data;
  ep_task_run (self->dialog, &task, &(Job){ g_rc_box_acquire (self), NULL, ep_intern (path) },
               sizeof (Job));
}

static void
on_save (gpointer data)
{
  ep_choose_path (((Checker *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Save the check"),
                  "front-end-check.json", save_as, data);
}

static void
on_closed (Checker *self)
{
  g_atomic_int_set (&self->closed, TRUE);
  g_clear_handle_id (&self->timer, g_source_remove);
  g_rc_box_release_full (self, clear_checker);
}

void
ep_show_front_end_check (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ (TITLE), 640, -1);
  if (dialog == NULL)
    return;
  Checker *self = g_rc_box_new (Checker);
  *self = (Checker){
    context->document,
    dialog,
    ep_paragraph (
        _ ("For half a minute, Epicard measures the true rate, what is lost, the latency, "
           "and each channel's noise and hum. Recording goes on meanwhile.\n\nFor the "
           "noise of the rig alone, short the inputs or put the electrodes in saline."),
        "help"),
    ep_named (gtk_progress_bar_new (), _ ("Progress of the check")),
    ep_button (_ ("_Start"), on_start, self),
    ep_button (_ ("_Save the result…"), on_save, self),
  };
  gtk_widget_set_visible (self->bar, FALSE);
  gtk_widget_set_visible (self->save, FALSE);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (on_closed), self);
  GtkWidget *note = ep_paragraph (
      _ ("The saved result has versions and the front end's log, but no patient and no signal. It "
         "can be attached to a bug report."),
      "dim-label");
  ep_dialog_present (dialog, EP_COLUMN (self->text, self->bar, note),
                     EP_ROW (ep_spacer (), ep_button (_ ("_Close"), ep_dialog_close, dialog),
                             self->start, self->save));
  gtk_widget_grab_focus (ep_dialog_default (dialog, self->start));
}
