/* Opens a point-by-point study in its real window, moves marks in it, and prints JSON.
 *
 *   points EXPORT START_US
 *
 * START_US is when the program was started, as `date +%s%6N` gives it.
 */
#include "ui/kit/task.h"
#include "ui/model/settings.h"
#include "ui/points/point-window.h"

#include <stdio.h>

#define N_MOVES 40
#define PAUSE_MS 200

typedef struct {
  char **arguments;
  GtkWidget *window;
  EpPointDocument *document;
  gint64 since_us; /* of what the next frame with results answers; 0 for nothing */
  guint n_frames;
  GString *times_ms; /* to the first picture, to Epicard's own, and then from each move */
} Watch;

static gboolean
move_mark (gpointer data)
{
  Watch *self = data;
  if (self->n_frames == 2 + N_MOVES) {
    printf ("[%snull]\n", self->times_ms->str);
    gtk_window_destroy (GTK_WINDOW (self->window));
    return G_SOURCE_REMOVE;
  }
  self->since_us = g_get_real_time ();
  ep_point_document_set_lat (self->document, self->n_frames);
  return G_SOURCE_REMOVE;
}

static void
on_painted (Watch *self)
{
  EpPointDocument *document = self->document;
  const EpPointResults *results = document->results;
  if (self->since_us == 0 || results == NULL || results->goal.edits != document->goal.edits
      || (self->n_frames > 0 && results->marking == NULL))
    return;
  g_string_append_printf (self->times_ms, "%.1f, ",
                          (gdouble) (g_get_real_time () - self->since_us) / 1000);
  if (++self->n_frames == 1)
    return;
  if (self->n_frames == 2) {
    ep_point_document_choose (document, 0);
    ep_point_document_set_dragging (document, TRUE);
  }
  self->since_us = 0;
  g_timeout_add (self->n_frames == 2 ? 10 * PAUSE_MS : PAUSE_MS, move_mark, self);
}

static void
on_activate (GtkApplication *application, Watch *self)
{
  g_autoptr (GSettings) settings = ep_settings_new (NULL);
  g_autoptr (EpPointDocument) document = ep_point_document_open (settings, self->arguments[1]);
  self->document = document;
  self->window = ep_point_window_new (application, document);
  g_signal_connect_swapped (gtk_widget_get_frame_clock (self->window), "after-paint",
                            G_CALLBACK (on_painted), self);
}

int
main (int argc, char **argv)
{
  if (argc < 3)
    return 2;
  Watch watch
      = { argv, .since_us = g_ascii_strtoll (argv[2], NULL, 10), .times_ms = g_string_new (NULL) };
  g_autoptr (AdwApplication) application
      = adw_application_new (EP_APP_ID, G_APPLICATION_NON_UNIQUE);
  g_signal_connect (application, "activate", G_CALLBACK (on_activate), &watch);
  const int status = g_application_run (G_APPLICATION (application), 0, NULL);
  ep_tasks_finish ();
  return status;
}
