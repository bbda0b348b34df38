#include "engine/worker.h"

static gpointer
work (gpointer data)
{
  EpWorker *worker = data;
  g_mutex_lock (&worker->mutex);
  while (!worker->stopping) {
    worker->poked = FALSE;
    g_mutex_unlock (&worker->mutex);
    const gint64 sleep_us = worker->step (worker->data);
    g_mutex_lock (&worker->mutex);
    if (worker->poked || worker->stopping || sleep_us == EP_WORKER_AGAIN)
      continue;
    if (sleep_us == EP_WORKER_IDLE)
      g_cond_wait (&worker->cond, &worker->mutex);
    else
      g_cond_wait_until (&worker->cond, &worker->mutex, g_get_monotonic_time () + sleep_us);
  }
  g_mutex_unlock (&worker->mutex);
  return NULL;
}

void
ep_worker_start (EpWorker *worker, const char *name, EpWorkerStep step, gpointer data,
                 GSource *wake)
{
  *worker = (EpWorker){ .step = step, .data = data };
  worker->wake = wake != NULL ? g_source_ref (wake) : NULL;
  g_mutex_init (&worker->mutex);
  g_cond_init (&worker->cond);
  worker->thread = g_thread_new (name, work, worker);
}

void
ep_worker_poke (EpWorker *worker)
{
  worker->poked = TRUE;
  g_cond_broadcast (&worker->cond);
}

void
ep_worker_announce (EpWorker *worker)
{
  if (worker->wake != NULL)
    g_source_set_ready_time (worker->wake, 0);
}

static gboolean
goes_on (gdouble fraction, gpointer data)
{
  EpWorker *worker = data;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&worker->mutex);
  return !worker->stopping;
}

EpProgress
ep_worker_progress (EpWorker *worker)
{
  return (EpProgress){ goes_on, worker };
}

void
ep_worker_join (EpWorker *worker)
{
  g_mutex_lock (&worker->mutex);
  worker->stopping = TRUE;
  g_cond_broadcast (&worker->cond);
  g_mutex_unlock (&worker->mutex);
  g_clear_pointer (&worker->thread, g_thread_join);
}

void
ep_worker_stop (EpWorker *worker)
{
  ep_worker_join (worker);
  g_clear_pointer (&worker->wake, g_source_unref);
  g_cond_clear (&worker->cond);
  g_mutex_clear (&worker->mutex);
}

static gboolean
dispatch_wake (GSource *source, GSourceFunc func, gpointer data)
{
  g_source_set_ready_time (source, -1);
  func (data);
  return G_SOURCE_CONTINUE;
}

GSource *
ep_wake_new (GSourceFunc func, gpointer data)
{
  static const GSourceFuncs funcs = { .dispatch = dispatch_wake };
  GSource *wake = g_source_new ((GSourceFuncs *) &funcs, sizeof (GSource));
  g_source_set_callback (wake, func, data, NULL);
  g_source_attach (wake, g_main_context_get_thread_default ());
  return wake;
}

void
ep_wake_free (GSource *wake)
{
  g_source_destroy (wake);
  g_source_unref (wake);
}
