/* Work on numbered items that is spread over the processor's cores, with the results in order. */
#pragma once

#include "core/base.h"

#define EP_MOST_THREADS 8

typedef struct {
  /* Runs on several threads at once, each with its own @thread, under EP_MOST_THREADS. Returns the
   * result, or NULL and sets @error. */
  gpointer (*make) (gpointer data, guint item, guint thread, GError **error);
  /* Runs on the calling thread, and takes @result. */
  gboolean (*take) (gpointer data, guint item, gpointer result, GError **error);
  /* Frees a result that is not taken, as after a failure. */
  GDestroyNotify drop;
} EpInOrder;

/* Makes and takes the items 0 .. @n_items - 1, until one fails. Few results wait at any time. */
gboolean ep_in_order (const EpInOrder *work, gpointer data, guint n_items, GError **error);
