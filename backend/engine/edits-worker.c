#include "engine/edits-worker.h"

#include "engine/worker.h"
#include "store/edits-file.h"

/* A drag changes the edits many times a second. */
#define REST_US 100000
#define RETRY_US 5000000

struct EpEditsWorker {
  EpWorker worker;
  GHashTable *pending; /* under the mutex: EpText to EpEdits */
  EpText problem;
};

static void
release_edits (gpointer edits)
{
  ep_edits_unref (edits);
}

static GHashTable *
new_pending (void)
{
  return g_hash_table_new_full (NULL, NULL, NULL, release_edits);
}

/* Returns why one of @pending failed, and leaves those in it. */
static EpText
save_all (GHashTable *pending)
{
  EpText problem = NULL;
  GHashTableIter iter;
  gpointer path = NULL;
  gpointer edits = NULL;
  g_hash_table_iter_init (&iter, pending);
  while (g_hash_table_iter_next (&iter, &path, &edits)) {
    g_autoptr (GError) error = NULL;
    if (ep_edits_save (edits, path, &error))
      g_hash_table_iter_remove (&iter);
    else
      problem = ep_text (error->message);
  }
  return problem;
}

static void
put_back (gpointer path, gpointer edits, gpointer pending)
{
  if (!g_hash_table_contains (pending, path))
    g_hash_table_insert (pending, path, ep_edits_ref (edits));
}

static gint64
step (gpointer data)
{
  EpEditsWorker *self = data;
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (GHashTable) taken = self->pending;
  self->pending = new_pending ();
  g_mutex_unlock (&self->worker.mutex);
  if (g_hash_table_size (taken) == 0)
    return EP_WORKER_IDLE;

  const EpText problem = save_all (taken);
  g_mutex_lock (&self->worker.mutex);
  g_hash_table_foreach (taken, put_back, self->pending);
  if (problem != self->problem)
    ep_worker_announce (&self->worker);
  self->problem = problem;
  g_mutex_unlock (&self->worker.mutex);
  g_usleep (REST_US);
  return problem != NULL ? RETRY_US : EP_WORKER_AGAIN;
}

EpEditsWorker *
ep_edits_worker_new (GSource *wake)
{
  EpEditsWorker *self = g_new0 (EpEditsWorker, 1);
  self->pending = new_pending ();
  ep_worker_start (&self->worker, "edits", step, self, wake);
  return self;
}

void
ep_edits_worker_free (EpEditsWorker *self)
{
  ep_worker_stop (&self->worker);
  const EpText problem = save_all (self->pending);
  if (problem != NULL)
    g_printerr (_ ("epicard: edits were not saved: %s\n"), problem);
  g_hash_table_unref (self->pending);
  g_free (self);
}

void
ep_edits_worker_save (EpEditsWorker *self, const EpEdits *edits, EpText recording_path)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_hash_table_insert (self->pending, (gpointer) recording_path, ep_edits_ref (edits));
  ep_worker_poke (&self->worker);
}

EpText
ep_edits_worker_problem (EpEditsWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return self->problem;
}
