/* The chosen point: its values, and its traces, on which its mark is dragged. */
#include "render/point-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/kit/text-size.h"
#include "ui/points/point-parts.h"

#define MARGIN_SHARE 0.2 /* of the window, shown to either side of it */
#define DRAG_FROM_PX 3.0
#define GRIP_PX 12.0
#define MAP_WAIT_MS 60

typedef struct {
  EpPointDocument *document;
  GtkWidget *form;
  GtkWidget *canvas;
  GtkWidget *values;
  GtkWidget *remark;
  GtkWidget *doubtful;
  EpText id;
  gint shown;  /* the point whose id is in the field */
  guint timer; /* runs while an edit waits for its maps */
  gdouble zoom_steps;
  gdouble painted_ms;     /* the mark on the canvas; NaN where that is out of date */
  EpPointTraces at_press; /* the stretch stays as it is during a drag */
  gdouble grip_px;        /* from the pointer's first place to the mark that it holds */
} Pane;

static EpPointTraces
traces_of (const Pane *self)
{
  const EpPointDocument *document = self->document;
  const EpPointSource *source = &document->source;
  const gdouble lat_ms = ep_point_document_lat_ms (document);
  const gdouble from_ms = fmin (source->from_ms, lat_ms);
  const gdouble to_ms = fmax (source->to_ms, lat_ms);
  /* It closes in on the mark, and widens about the window. */
  const gdouble about_ms = self->zoom_steps > 0 && !isnan (lat_ms) ? lat_ms : (from_ms + to_ms) / 2;
  const gdouble margin_ms = MARGIN_SHARE * (to_ms - from_ms);
  const gdouble scale = exp2 (-self->zoom_steps);
  return (EpPointTraces){ document->beat,
                          source,
                          document->study->marked_here ? _ ("As taken") : document->study->system,
                          lat_ms,
                          document->dragging ? self->at_press.from_ms
                                             : about_ms + scale * (from_ms - margin_ms - about_ms),
                          document->dragging ? self->at_press.to_ms
                                             : about_ms + scale * (to_ms + margin_ms - about_ms),
                          ep_text_size_px (self->canvas) };
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  Pane *self = data;
  const EpPointDocument *document = self->document;
  if (document->beat != NULL) {
    const EpPointTraces traces = traces_of (self);
    self->painted_ms = traces.lat_ms;
    ep_point_traces_paint (cr, &traces, width_px, height_px);
  } else if (document->beat_error != NULL) {
    ep_canvas_note (cr, ep_text_printf (_ ("No traces: %s"), document->beat_error), width_px,
                    height_px);
  } else if (document->point < 0 && document->results != NULL) {
    ep_canvas_note (cr,
                    document->results->marks->len > 0
                        ? _ ("Click a point on a map to see its traces.")
                        : _ ("This map has no points."),
                    width_px, height_px);
  }
}

static void
append_value (GString *text, const char *format, gdouble value, gdouble step)
{
  g_autofree char *number = isnan (value) ? g_strdup ("–") : ep_paint_number (value, step);
  g_string_replace (g_string_append (text, format), "#", number, 1);
}

static void
show_values (const Pane *self, const EpPointMark *mark)
{
  const EpPointDocument *document = self->document;
  const EpPoint *point = ep_point_map_at (document->results->map, (guint) document->point);
  g_autoptr (GString) text = g_string_new (NULL);
  append_value (text, "# ms", ep_point_document_lat_ms (document), 0.1);
  if (!isnan (point->stored.bipolar_mv) || !document->study->marked_here)
    append_value (text, _ ("   Bi # mV"), mark->values.bipolar_mv, 0.01);
  if (!isnan (point->stored.unipolar_mv) || !document->study->marked_here)
    append_value (text, _ ("   Uni # mV"), mark->values.unipolar_mv, 0.01);
  ep_set_text (self->values, text->str);
  if (!isnan (mark->disagreement_ms) && mark->doubtful)
    g_string_printf (text, _ ("Doubtful: %.0f ms from its neighbours"), mark->disagreement_ms);
  else if (mark->reason != NULL)
    g_string_printf (text,
                     mark->doubtful                       ? _ ("Doubtful: %s")
                     : mark->status == EP_STATUS_EXCLUDED ? _ ("Left out: %s")
                                                          : _ ("No mark: %s"),
                     mark->reason);
  else
    g_string_assign (text, mark->status == EP_STATUS_MANUAL ? _ ("Set by hand")
                                                            : _ ("Drag the mark to move it"));
  if (*point->tags != '\0')
    g_string_append_printf (text, " · %s", point->tags);
  ep_set_text (self->remark, text->str);
  ep_hinted (self->remark, text->str);
}

static void
refresh (gpointer data)
{
  Pane *self = data;
  const EpPointDocument *document = self->document;
  const EpPointMark *mark = ep_point_document_mark (document);
  g_clear_handle_id (&self->timer, g_source_remove);
  if (self->shown != document->point) {
    self->shown = document->point;
    self->id
        = mark != NULL ? ep_point_map_at (document->results->map, (guint) self->shown)->id : "";
    ep_form_refresh (self->form);
  }
  if (mark != NULL) {
    show_values (self, mark);
  } else {
    ep_set_text (self->values, "");
    ep_set_text (self->remark, "");
  }
  ep_set_style (self->remark, "doubtful", mark != NULL && mark->reason != NULL);
  guint n_doubtful = 0;
  for (guint i = 0; document->results != NULL && i < document->results->marks->len; i++)
    n_doubtful += g_array_index (document->results->marks, EpPointMark, i).doubtful ? 1 : 0;
  g_autofree char *label = g_strdup_printf (_ ("Next doubtful (%u)"), n_doubtful);
  gtk_button_set_label (GTK_BUTTON (ep_named (self->doubtful, label)), label);
  if (document->beat == NULL)
    self->painted_ms = NAN;
  if (isnan (self->painted_ms) || self->painted_ms != ep_point_document_lat_ms (document))
    gtk_widget_queue_draw (self->canvas);
}

static void
end_wait (gpointer data)
{
  ((Pane *) data)->timer = 0;
  refresh (data);
}

/* An edit is shown in one frame with its maps, unless those are slow: without a GPU, a frame of its
 * own would hold them up. */
static void
wait_for_maps (gpointer data)
{
  Pane *self = data;
  if (self->timer == 0)
    self->timer = g_timeout_add_once (MAP_WAIT_MS, end_wait, self);
}

static void
stop_waiting (Pane *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
}

static void
on_id_typed (gpointer data)
{
  Pane *self = data;
  const EpPointResults *results = self->document->results;
  const gint point = results != NULL ? ep_point_map_find (results->map, self->id) : -1;
  if (point >= 0)
    ep_point_document_choose (self->document, (guint) point);
  else if (*self->id != '\0')
    ep_tell (self->form, _ ("No such point"),
             ep_text_printf (_ ("This map has no point \"%s\"."), self->id));
  self->shown = G_MININT;
  refresh (self);
}

static void
move_mark (const Pane *self, GtkGestureDrag *drag, gdouble dx_px)
{
  const EpPointTraces *traces = &self->at_press;
  gdouble x_px = 0;
  gtk_gesture_drag_get_start_point (drag, &x_px, NULL);
  const gdouble time_ms = ep_point_traces_time_ms (traces, gtk_widget_get_width (self->canvas),
                                                   x_px + dx_px + self->grip_px);
  ep_point_document_set_lat (self->document, CLAMP (time_ms, traces->from_ms, traces->to_ms));
}

/* A click alone moves nothing. A drag takes the mark along, or fetches it from afar. */
static void
on_drag_update (Pane *self, gdouble dx_px, gdouble dy_px, GtkGestureDrag *drag)
{
  EpPointDocument *document = self->document;
  if (document->beat == NULL || (!document->dragging && fabs (dx_px) < DRAG_FROM_PX))
    return;
  if (!document->dragging) {
    const gdouble width_px = gtk_widget_get_width (self->canvas);
    gdouble x_px = 0;
    gtk_gesture_drag_get_start_point (drag, &x_px, NULL);
    self->at_press = traces_of (self);
    const gdouble at_ms = ep_point_traces_time_ms (&self->at_press, width_px, x_px);
    const gdouble off_px
        = (self->at_press.lat_ms - at_ms)
          / (ep_point_traces_time_ms (&self->at_press, width_px, x_px + 1) - at_ms);
    self->grip_px = fabs (off_px) <= GRIP_PX ? off_px : 0;
    ep_point_document_set_dragging (document, TRUE);
  }
  move_mark (self, drag, dx_px);
}

static void
on_drag_end (const Pane *self)
{
  ep_point_document_set_dragging (self->document, FALSE);
  gtk_widget_queue_draw (self->canvas);
}

static gboolean
on_scroll (Pane *self, gdouble dx, gdouble dy)
{
  self->zoom_steps = CLAMP (self->zoom_steps - dy / 2, -3, 3);
  gtk_widget_queue_draw (self->canvas);
  return TRUE;
}

GtkWidget *
ep_point_pane_new (EpPointDocument *document)
{
  GtkWidget *ui = ep_ui_load ("points/point-pane");
  Pane *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Pane){ document,
                  ep_ui_put (ui, "number", ep_form_new_bar (on_id_typed, self)),
                  ep_ui_put (ui, "traces",
                             ep_canvas_new (_ ("Traces of the point"), paint, NULL, self)),
                  EP_CHILD (ui, values),
                  EP_CHILD (ui, remark),
                  EP_CHILD (ui, doubtful),
                  .shown = -1 };
  g_object_set (ep_form_word (self->form, _ ("Point number"), &self->id), "width-chars", 5,
                "max-width-chars", 5, "focus-on-click", TRUE, "valign", GTK_ALIGN_CENTER, NULL);
  g_signal_connect_swapped (ep_listen (self->canvas, gtk_gesture_drag_new (), "drag-update",
                                       G_CALLBACK (on_drag_update), self),
                            "drag-end", G_CALLBACK (on_drag_end), self);
  ep_listen (self->canvas, gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_VERTICAL),
             "scroll", G_CALLBACK (on_scroll), self);
  ep_watch (document, EP_CHANGE_EDITS, ui, wait_for_maps, self);
  ep_watch (document, EP_CHANGE_MAPS | EP_CHANGE_POSITION, ui, refresh, self);
  g_signal_connect_swapped (ui, "unmap", G_CALLBACK (stop_waiting), self);
  return ui;
}
