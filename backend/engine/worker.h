/* A thread that repeats a step, sleeps when there is nothing to do, and wakes a main loop. */
#pragma once

#include "core/base.h"

#define EP_WORKER_AGAIN 0
#define EP_WORKER_IDLE (-1)

/* Runs without the mutex. Returns how many microseconds to sleep, or one of the two above. */
typedef gint64 (*EpWorkerStep) (gpointer data);

typedef struct {
  GMutex mutex; /* also guards what its owner shares with the thread; never held for long */
  GCond cond;
  GThread *thread;
  GSource *wake;
  EpWorkerStep step;
  gpointer data;
  gboolean poked;
  gboolean stopping;
} EpWorker;

/* @wake, which may be NULL, is made ready by ep_worker_announce(). */
void ep_worker_start (EpWorker *worker, const char *name, EpWorkerStep step, gpointer data,
                      GSource *wake);

/* Ends its sleep. Call it with the mutex held. */
void ep_worker_poke (EpWorker *worker);
void ep_worker_announce (EpWorker *worker);

/* For long work within a step: it cancels that when the worker is to stop. */
EpProgress ep_worker_progress (EpWorker *worker);

/* Waits for the current step to end, and runs no more. The mutex stays of use. */
void ep_worker_join (EpWorker *worker);

/* The same, unless it was done, and clears the struct. */
void ep_worker_stop (EpWorker *worker);

/* A source of the thread-default context that calls @func once each time it is made ready. */
GSource *ep_wake_new (GSourceFunc func, gpointer data);
void ep_wake_free (GSource *wake);
