/* How the document and the views tell their widgets what is new. */
#pragma once

#include "ui/kit/kit.h"

/* The argument of their signal "changed". A view passes on its document's. */
typedef enum {
  EP_CHANGE_WORKSPACE = 1 << 0, /* it was opened, replaced or closed; every other flag comes too */
  EP_CHANGE_SETUP = 1 << 1,
  EP_CHANGE_EDITS = 1 << 2,
  EP_CHANGE_BEATS = 1 << 3,
  EP_CHANGE_EVENTS = 1 << 4,
  EP_CHANGE_STATE
  = 1 << 5, /* of the source or the recorder; several times a second while it runs */
  EP_CHANGE_MAPS = 1 << 6,
  EP_CHANGE_LANES = 1 << 7,    /* their leads or scales, or which one is chosen */
  EP_CHANGE_POSITION = 1 << 8, /* where the view stands, whether it moves, the cursor */
  EP_CHANGE_OPTIONS = 1 << 9,  /* how traces and maps are shown */
  EP_CHANGE_ALL = (1 << 10) - 1,
} EpChange;

/* Declares that signal for @type. */
guint ep_change_signal_new (GType type);

/* Calls @refresh when @widget comes on the screen, and on each of the @changes of @source while it
 * is there. @widget keeps @source alive. */
void ep_watch (gpointer source, EpChange changes, GtkWidget *widget, EpCallback refresh,
               gpointer data);

/* The same, but also while it is hidden inside a window: for one that shows and hides itself. */
void ep_watch_always (gpointer source, EpChange changes, GtkWidget *widget, EpCallback refresh,
                      gpointer data);
