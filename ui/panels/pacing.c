/* What the pacing protocols have shown so far, with the conduction curve. */
#include "render/curve-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/ui-file.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *view;
  GtkWidget *list;
  GtkWidget *canvas;
} Panel;

typedef struct {
  EpViewState *view;
  gdouble sample;
} Place;

static void
go_there (gpointer data)
{
  const Place *place = data;
  ep_view_go_to (place->view, place->sample);
}

static void
refresh (gpointer data)
{
  const Panel *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  ep_empty (self->list);
  for (guint kind = 0; kind < EP_N_FINDINGS; kind++) {
    const EpFinding *finding = &workspace->protocols.findings[kind];
    if (isnan (finding->ms))
      continue;
    const gboolean unusual
        = ep_finding_is_unusual (&workspace->setup->rules, (EpFindingKind) kind, finding->ms);
    g_autofree char *title
        = g_strdup_printf (_ ("%s: %.0f ms%s"), ep_finding_name ((EpFindingKind) kind), finding->ms,
                           unusual ? " ↑" : "");
    g_autofree char *drive = isnan (finding->drive_ms) || kind == EP_FINDING_SINUS_CYCLE
                                 ? NULL
                                 : g_strdup_printf (_ ("paced at %.0f ms"), finding->drive_ms);
    GtkWidget *row
        = ep_list_row (title, drive, go_there,
                       g_memdup2 (&(Place){ self->view, finding->sample }, sizeof (Place)), g_free);
    gtk_list_box_append (GTK_LIST_BOX (self->list), ep_styled (row, unusual ? "doubtful" : NULL));
  }
  /* Without a map over it, the panel is tall. */
  gtk_orientable_set_orientation (GTK_ORIENTABLE (gtk_widget_get_parent (self->canvas)),
                                  ep_has_map (workspace) ? GTK_ORIENTATION_HORIZONTAL
                                                         : GTK_ORIENTATION_VERTICAL);
  gtk_widget_set_visible (self->canvas, workspace->protocols.curves.n > 0);
  gtk_widget_queue_draw (self->canvas);
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpViewState *view = ((const Panel *) data)->view;
  const EpCurve *curve
      = ep_curves_nearest (&ep_view_workspace (view)->protocols.curves, ep_view_moment (view));
  if (curve != NULL)
    ep_curve_paint (cr, curve, TRUE, width_px, height_px);
}

GtkWidget *
ep_pacing_panel_new (EpViewState *view, GtkWidget *tools)
{
  GtkWidget *ui = ep_ui_load ("panels/pacing");
  Panel *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Panel){ view, EP_CHILD (ui, list),
                   .canvas = ep_canvas_new (_ ("Conduction curve"), paint, NULL, self) };
  gtk_box_append (GTK_BOX (ui), self->canvas);
  ep_watch (view, EP_CHANGE_EVENTS | EP_CHANGE_SETUP, ui, refresh, self);
  ep_watch (view, EP_CHANGE_MAPS, self->canvas, ep_redraw, self->canvas);
  return ui;
}
