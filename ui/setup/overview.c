/* Every channel at once, as small traces in their layout, with the faulty ones marked. */
#include "render/overview-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"
#include "ui/setup/setup.h"

#define LENGTH_S 1.2
#define WARM_UP_S 0.5
#define READ_AT_HZ 2000.0
#define LOOK_EVERY_MS 1000

typedef struct {
  EpViewState *view;
  GtkWidget *canvas;
  GtkWidget *form;
  GtkWidget *arrays;
  GtkWidget *summary;
  gint array; /* 0 for all in order, or else an array from 1 */
  EpOverview *overview;
  gboolean reading;
  gdouble read_at_sample;
  guint timer;
} Dialog;

typedef struct {
  Dialog *dialog;
  EpRecording *recording;
  EpSetup *setup;
  EpSpan span;
  gint array;
  EpOverview *overview;
} Reading;

static gboolean
read_overview (gpointer data, const EpProgress *progress, GError **error)
{
  Reading *reading = data;
  const EpStream *stream = reading->recording->stream;
  const EpLeadChoice choice = { .stride = (guint) (stream->rate_hz / READ_AT_HZ) };
  g_autoptr (EpSignals) signals = ep_signals_read (reading->recording, reading->setup, &choice,
                                                   reading->span, WARM_UP_S, error);
  if (signals != NULL)
    reading->overview = ep_overview_new (signals, stream, reading->setup, reading->array);
  return signals != NULL;
}

static void
on_read (gpointer data, const GError *error)
{
  Reading *reading = data;
  Dialog *self = reading->dialog;
  self->reading = FALSE;
  if (error != NULL) {
    ep_set_text (self->summary, ep_text (error->message));
    return;
  }
  g_clear_pointer (&self->overview, ep_overview_free);
  self->overview = g_steal_pointer (&reading->overview);
  ep_set_text (self->summary, ep_overview_summary (self->overview));
  gtk_widget_queue_draw (self->canvas);
}

static void
clear_reading (gpointer data)
{
  Reading *reading = data;
  ep_recording_unref (reading->recording);
  ep_setup_unref (reading->setup);
  g_clear_pointer (&reading->overview, ep_overview_free);
}

static gboolean
look (gpointer data)
{
  static const EpTask task = { NULL, read_overview, on_read, clear_reading };
  Dialog *self = data;
  const EpViewState *view = self->view;
  if (self->reading || self->read_at_sample == ep_view_time (view)->end_sample)
    return G_SOURCE_CONTINUE;
  EpWorkspace *workspace = ep_view_workspace (view);
  const EpSpan extent = ep_recording_extent (workspace->recording);
  const gint64 length = (gint64) (LENGTH_S * ep_view_rate_hz (view));
  const gint64 start
      = MAX (MIN ((gint64) ep_view_moment (view) - length / 2, extent.end - length), extent.start);
  const Reading reading = { self,
                            ep_recording_ref (workspace->recording),
                            ep_setup_ref (workspace->setup),
                            { start, MAX (MIN (start + length, extent.end), start + 1) },
                            self->array - 1 };
  self->reading = TRUE;
  self->read_at_sample = ep_view_time (view)->end_sample;
  ep_task_run (self->canvas, &task, &reading, sizeof reading);
  return G_SOURCE_CONTINUE;
}

static void
refresh (gpointer data)
{
  Dialog *self = data;
  const EpSetup *setup = ep_view_setup (self->view);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_ptr_array_add (names, _ ("All, in order"));
  for (guint i = 0; i < setup->arrays->len; i++)
    g_ptr_array_add (names, (gpointer) ep_setup_array (setup, i)->name);
  self->array = MIN (self->array, (gint) setup->arrays->len);
  ep_form_set_choices (self->form, self->arrays, names);
  self->read_at_sample = NAN;
  look (self);
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const Dialog *self = data;
  if (self->overview != NULL)
    ep_overview_paint (cr, self->overview, width_px, height_px);
}

static void
on_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  const Dialog *self = data;
  const gint lead
      = self->overview != NULL
            ? ep_overview_lead_at (self->overview, x_px / gtk_widget_get_width (self->canvas),
                                   y_px / gtk_widget_get_height (self->canvas))
            : -1;
  if (lead < 0 || lead >= (gint) ep_view_setup (self->view)->leads->len)
    return;
  if (button == GDK_BUTTON_SECONDARY)
    ep_view_toggle_lead (self->view, (guint) lead);
  else
    ep_view_show_lead (self->view, (guint) lead);
}

static void
stop (Dialog *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_clear_pointer (&self->overview, ep_overview_free);
}

void
ep_show_overview (EpContext *context)
{
  GtkWidget *dialog
      = ep_context_dialog (context, _ ("All channels"), gtk_widget_get_width (context->window) - 50,
                           gtk_widget_get_height (context->window) - 90);
  if (dialog == NULL)
    return;
  GtkWidget *ui = ep_ui_load ("setup/overview");
  Dialog *self = g_new0 (Dialog, 1);
  *self
      = (Dialog){ context->view,
                  ep_ui_put (ui, "canvas",
                             ep_canvas_new (_ ("Overview of all channels"), paint, on_click, self)),
                  ep_ui_put (ui, "form", ep_form_new_bar (refresh, self)),
                  EP_CHILD (ui, summary),
                  .array = ep_view_map_options (context->view)->request.array + 1,
                  .timer = g_timeout_add (LOOK_EVERY_MS, look, self) };
  ep_widget_data_adopt (self->canvas, self, NULL);
  self->arrays = ep_form_choice (self->form, _ ("Arrangement"), &self->array, NULL);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (stop), self);
  ep_watch (context->view, EP_CHANGE_SETUP, self->canvas, refresh, self);
  ep_dialog_show (dialog, ui);
}
