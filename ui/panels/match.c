/* The pace match: each beat laid over a template, and scored. */
#include "render/match-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/ui-file.h"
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
  GtkWidget *ui = ep_ui_load ("panels/match");
  Panel *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Panel){ view,
                   ep_ui_put (ui, "canvas", ep_canvas_new (_ ("Pace match"), paint, NULL, self)),
                   EP_CHILD (ui, score), EP_CHILD (ui, keep) };
  ep_ui_on_click (ui, "keep", on_keep, self);
  ep_view_enable_while_shown (view, EP_FEATURE_MATCH, ui);
  ep_watch (view, EP_CHANGE_MAPS, ui, refresh, self);
  return ui;
}
