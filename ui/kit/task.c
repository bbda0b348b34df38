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
  gint steps;     /* atomic */
  gint cancelled; /* atomic */
  GError *error;
} Job;

/* The GTK thread's own, and one for the whole program since its windows share devices. */
static GThreadPool *in_order;
static GThreadPool *at_once;
static guint n_running;

static gboolean
report (gdouble fraction, gpointer data)
{
  Job *job = data;
  g_atomic_int_set (&job->steps, (gint) (fraction * FRACTION_STEPS));
  return !g_atomic_int_get (&job->cancelled);
}

static void
on_dialog_gone (Job *job)
{
  job->dialog = NULL;
  g_atomic_int_set (&job->cancelled, TRUE);
}

static gboolean
show_progress (gpointer data)
{
  Job *job = data;
  if (g_atomic_int_get (&job->cancelled) || !gtk_widget_get_realized (job->owner))
    return G_SOURCE_CONTINUE;
  if (job->dialog == NULL) {
    job->dialog = ep_dialog_new (job->owner, _ (job->task.title), 420, -1);
    job->bar = ep_named (gtk_progress_bar_new (), _ ("Progress"));
    g_signal_connect_swapped (job->dialog, "unrealize", G_CALLBACK (on_dialog_gone), job);
    ep_dialog_present (
        job->dialog, job->bar,
        EP_ROW (ep_spacer (), ep_button (_ ("Cancel"), ep_dialog_close, job->dialog)));
  }
  const gint steps = g_atomic_int_get (&job->steps);
  if (steps > 0)
    gtk_progress_bar_set_fraction (GTK_PROGRESS_BAR (job->bar), (gdouble) steps / FRACTION_STEPS);
  else
    gtk_progress_bar_pulse (GTK_PROGRESS_BAR (job->bar));
  return G_SOURCE_CONTINUE;
}

static gboolean
finish (gpointer data)
{
  g_autofree Job *job = data;
  g_clear_handle_id (&job->timer, g_source_remove);
  if (job->dialog != NULL) {
    g_signal_handlers_disconnect_by_data (job->dialog, job);
    gtk_window_destroy (GTK_WINDOW (job->dialog));
  }
  if (job->owner == NULL || gtk_widget_get_realized (job->owner)) {
    if (job->task.title != NULL && job->error != NULL
        && !g_error_matches (job->error, EP_ERROR, EP_ERROR_CANCELLED)) {
      g_autofree char *heading = g_strdup_printf (_ ("%s failed"), _ (job->task.title));
      ep_tell (job->owner, heading, job->error->message);
    }
    if (job->task.done != NULL)
      job->task.done (job->data, job->error);
  }
  if (job->task.clear != NULL)
    job->task.clear (job->data);
  g_clear_object (&job->owner);
  g_clear_error (&job->error);
  g_free (job->data);
  n_running--;
  return G_SOURCE_REMOVE;
}

static void
work (gpointer data, gpointer unused)
{
  Job *job = data;
  job->task.work (job->data, &(EpProgress){ report, job }, &job->error);
  g_idle_add_full (G_PRIORITY_DEFAULT, finish, job, NULL);
}

static void
push (GThreadPool **pool, gint n_threads, GtkWidget *owner, const EpTask *task, gconstpointer data,
      gsize size)
{
  if (*pool == NULL)
    *pool = g_thread_pool_new (work, NULL, n_threads, FALSE, NULL);
  Job *job = g_new (Job, 1);
  *job = (Job){ *task, g_memdup2 (data, size), owner != NULL ? g_object_ref (owner) : NULL };
  if (task->title != NULL)
    job->timer = g_timeout_add (SHOW_EVERY_MS, show_progress, job);
  n_running++;
  g_thread_pool_push (*pool, job, NULL);
}

void
ep_task_run (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size)
{
  push (&at_once, -1, owner, task, data, size);
}

void
ep_task_queue (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size)
{
  push (&in_order, 1, owner, task, data, size);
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
