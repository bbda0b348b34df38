/* The pace match: each beat laid over a template, and scored. */
#include "render/match-painter.h"
#include "ui/kit/canvas.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *view;
  GtkWidget *canvas;
  GtkWidget *score;
  GtkWidget *keep;
} Panel;

static const EpPaceMatch *
match_of (const Panel *self)
{
  return ep_view_results (self->view) != NULL ? ep_view_results (self->view)->match : NULL;
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  if (match_of (data) != NULL)
    ep_match_paint (cr, match_of (data), TRUE, width_px, height_px);
  else
    ep_canvas_note (cr, _ ("Show the beat that you want to match, and keep it as the template."),
                    width_px, height_px);
}

static void
refresh (gpointer data)
{
  const Panel *self = data;
  const EpPaceMatch *match = match_of (self);
  if (match != NULL && !isnan (match->mean_score))
    ep_set_printf (self->score, _ ("Match %.1f %%"), 100 * match->mean_score);
  else
    ep_set_text (self->score, "");
  gtk_widget_set_sensitive (self->keep, ep_view_beat (self->view) != NULL);
  gtk_widget_queue_draw (self->canvas);
}

static void
on_keep (gpointer data)
{
  EpViewState *view = ((Panel *) data)->view;
  ep_view_keep (view, offsetof (EpEdits, templates),
                &(EpBeatEdit){ ep_view_beat (view)->time.sample });
}

GtkWidget *
ep_match_panel_new (EpViewState *view, GtkWidget *tools)
{
  Panel *self = g_new0 (Panel, 1);
  *self = (Panel){ view, ep_canvas_new (_ ("Pace match"), paint, NULL, self),
                   ep_wide (ep_short_label ("", "beat")),
                   ep_button (_ ("Keep this beat as the template"), on_keep, self) };
  GtkWidget *widget
      = ep_box (GTK_ORIENTATION_VERTICAL, 0,
                (GtkWidget *const[]){ self->canvas,
                                      ep_styled (EP_ROW (self->score, self->keep), "bar"), NULL });
  ep_widget_data_adopt (widget, self, NULL);
  ep_view_enable_while_shown (view, EP_FEATURE_MATCH, widget);
  ep_watch (view, EP_CHANGE_MAPS, widget, refresh, self);
  return widget;
}
