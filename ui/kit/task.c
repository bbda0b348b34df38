#include "ui/kit/task.h"

#include "ui/kit/dialog.h"

#define SHOW_EVERY_MS 250
#define FRACTION_STEPS 1000

typedef struct {
  EpTask task;
  gpointer data;
  GtkWidget *owner;
  GtkWidget *dialog;
  GtkWidget *bar;
  guint timer;
  gint steps; /* atomic */
  GCancellable *cancellable;
} Job;

/* Only the GTK thread touches these. There is one queue, since all windows share the devices. */
static GThreadPool *in_order;
static guint n_running;

static gboolean
report (gdouble fraction, gpointer data)
{
  Job *job = data;
  g_atomic_int_set (&job->steps, (gint) (fraction * FRACTION_STEPS));
  return !g_cancellable_is_cancelled (job->cancellable);
}

static void
on_dialog_gone (Job *job)
{
  job->dialog = NULL;
  g_cancellable_cancel (job->cancellable);
}

static gboolean
show_progress (gpointer data)
{
  Job *job = data;
  if (g_cancellable_is_cancelled (job->cancellable) || !gtk_widget_get_realized (job->owner))
    return G_SOURCE_CONTINUE;
  if (job->dialog == NULL) {
    job->dialog = ep_dialog_new (job->owner, _ (job->task.title), 420, -1);
    GtkWidget *ui = ep_ui_load ("kit/progress");
    job->bar = ep_ui_get (ui, "bar");
    g_signal_connect_swapped (job->dialog, "unrealize", G_CALLBACK (on_dialog_gone), job);
    ep_dialog_show (job->dialog, ui);
  }
  const gint steps = g_atomic_int_get (&job->steps);
  if (steps > 0)
    gtk_progress_bar_set_fraction (GTK_PROGRESS_BAR (job->bar), (gdouble) steps / FRACTION_STEPS);
  else
    gtk_progress_bar_pulse (GTK_PROGRESS_BAR (job->bar));
  return G_SOURCE_CONTINUE;
}

static void
finish (GObject *unused, GAsyncResult *result, gpointer data)
{
  g_autofree Job *job = data;
  g_autoptr (GError) error = NULL;
  g_task_propagate_boolean (G_TASK (result), &error);
  g_clear_handle_id (&job->timer, g_source_remove);
  if (job->dialog != NULL) {
    g_signal_handlers_disconnect_by_data (job->dialog, job);
    gtk_window_destroy (GTK_WINDOW (job->dialog));
  }
  if (job->owner == NULL || gtk_widget_get_realized (job->owner)) {
    if (job->task.title != NULL && error != NULL
        && !g_error_matches (error, EP_ERROR, EP_ERROR_CANCELLED)) {
      g_autofree char *heading = g_strdup_printf (_ ("%s failed"), _ (job->task.title));
      ep_tell (job->owner, heading, error->message);
    }
    if (job->task.done != NULL)
      job->task.done (job->data, error);
  }
  if (job->task.clear != NULL)
    job->task.clear (job->data);
  g_clear_object (&job->owner);
  g_object_unref (job->cancellable);
  g_free (job->data);
  n_running--;
}

static void
work (GTask *task, gpointer unused, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  GError *error = NULL;
  job->task.work (job->data, &(EpProgress){ report, job }, &error);
  if (error != NULL)
    g_task_return_error (task, error);
  else
    g_task_return_boolean (task, TRUE);
}

static void
work_in_order (gpointer data, gpointer unused)
{
  g_autoptr (GTask) task = data;
  work (task, NULL, g_task_get_task_data (task), NULL);
}

/* The GTask is given neither the owner, which it might release on another thread, nor the
 * cancellable, which would make it call finished work cancelled. */
static GTask *
prepare (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size)
{
  Job *job = g_new (Job, 1);
  *job = (Job){ *task, g_memdup2 (data, size), .cancellable = g_cancellable_new () };
  g_set_object (&job->owner, owner);
  if (task->title != NULL)
    job->timer = g_timeout_add (SHOW_EVERY_MS, show_progress, job);
  n_running++;
  GTask *prepared = g_task_new (NULL, NULL, finish, job);
  g_task_set_task_data (prepared, job, NULL);
  return prepared;
}

void
ep_task_run (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size)
{
  g_autoptr (GTask) prepared = prepare (owner, task, data, size);
  g_task_run_in_thread (prepared, work);
}

void
ep_task_queue (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size)
{
  if (in_order == NULL)
    in_order = g_thread_pool_new (work_in_order, NULL, 1, FALSE, NULL);
  g_thread_pool_push (in_order, prepare (owner, task, data, size), NULL);
}

typedef struct {
  GDestroyNotify destroy;
  gpointer object;
} Disposal;

static gboolean
dispose (gpointer data, const EpProgress *progress, GError **error)
{
  const Disposal *disposal = data;
  disposal->destroy (disposal->object);
  return TRUE;
}

void
ep_task_dispose (GDestroyNotify destroy, gpointer object)
{
  if (object != NULL)
    ep_task_queue (NULL, &(EpTask){ .work = dispose }, &(Disposal){ destroy, object },
                   sizeof (Disposal));
}

void
ep_tasks_finish (void)
{
  while (n_running > 0)
    g_main_context_iteration (NULL, TRUE);
}
