/* Work that waits for a disk or a device, kept off the GTK thread. It runs as a GTask, to which
 * this adds a progress dialog, a queue that keeps order, and waiting at exit. */
#pragma once

#include "ui/kit/kit.h"

typedef struct {
  /* With a title, slow work shows its progress and can be cancelled, and a failure is shown. */
  const char *title;
  gboolean (*work) (gpointer data, const EpProgress *progress, GError **error); /* on a thread */
  /* On the GTK thread, while the owner is still there; @error is NULL on success. May be NULL. */
  void (*done) (gpointer data, const GError *error);
  GDestroyNotify clear; /* frees what the data holds; may be NULL */
} EpTask;

/* Runs @task on a copy of the @size bytes at @data. @owner may be NULL for one without a title. */
void ep_task_run (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size);

/* The same, but after the earlier ones that were queued here have ended. */
void ep_task_queue (GtkWidget *owner, const EpTask *task, gconstpointer data, gsize size);

/* Queues a call of @destroy, unless @object is NULL. */
void ep_task_dispose (GDestroyNotify destroy, gpointer object);

/* Runs the main loop until no task is left. Call it before the program exits. */
void ep_tasks_finish (void);
