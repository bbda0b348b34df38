/* One or two maps of the chamber, which turn together. */
#include "ui/common/map-view.h"
#include "ui/kit/form.h"
#include "ui/points/point-parts.h"

typedef struct {
  EpPointDocument *document;
  EpMapView *views[EP_N_POINT_VIEWS];
  gint choices[EP_N_POINT_VIEWS]; /* an EpPointKind; one more for no second map */
  gint revealed;                  /* the point that was last turned to the front */
} Pane;

static gint
site_of (const EpMap *map, gint point)
{
  for (guint i = 0; i < map->sites->len; i++)
    if (g_array_index (map->sites, EpSite, i).lead == point)
      return (gint) i;
  return -1;
}

static void
refresh (gpointer data)
{
  Pane *self = data;
  const EpPointDocument *document = self->document;
  const GArray *stops_mm = document->goal.stops_mm;
  const EpVector last_mm = stops_mm->len > 0 ? g_array_index (stops_mm, EpVector, stops_mm->len - 1)
                                             : (EpVector){ NAN, NAN, NAN };
  const EpMapStyle style = { ep_point_document_palette (document), TRUE, document->point };
  for (guint i = 0; i < EP_N_POINT_VIEWS; i++) {
    gtk_widget_set_visible (GTK_WIDGET (self->views[i]), document->goal.kinds[i] >= 0);
    ep_map_view_set_camera (self->views[i], &document->camera);
    ep_map_view_show (self->views[i], document->results != NULL ? document->results->maps[i] : NULL,
                      &style);
    ep_map_view_annotate (self->views[i], NULL, (gdouble[]){ last_mm.x, last_mm.y, last_mm.z });
  }
  if (self->revealed == document->point)
    return;
  self->revealed = document->point;
  const gint site
      = document->results != NULL ? site_of (document->results->maps[0], document->point) : -1;
  if (site >= 0)
    ep_map_view_reveal (self->views[0], (guint) site);
}

static void
on_turned (EpMapView *view, const Pane *self)
{
  ep_point_document_turn (self->document, ep_map_view_camera (view), -1);
}

static void
on_picked (EpMapView *view, gint site, guint button, const gfloat position_mm[3], Pane *self)
{
  EpPointDocument *document = self->document;
  if (document->tool != EP_TOOL_POINT) {
    if (!isnan (position_mm[0]))
      ep_point_document_add_stop (document, ep_vector_of (position_mm));
  } else if (site >= 0) {
    self->revealed = g_array_index (ep_map_view_map (view)->sites, EpSite, site).lead;
    ep_point_document_choose (document, (guint) self->revealed);
  }
}

static void
on_kind (gpointer data)
{
  const Pane *self = data;
  for (guint i = 0; i < EP_N_POINT_VIEWS; i++)
    ep_point_document_show_kind (self->document, i,
                                 self->choices[i] < EP_N_POINT_KINDS ? self->choices[i] : -1);
}

static GtkWidget *
build_kinds (Pane *self, guint view, const char *name)
{
  const char *titles[EP_N_POINT_KINDS + 2]
      = { [EP_N_POINT_KINDS] = view > 0 ? N_ ("No second map") : NULL };
  memcpy (titles, ep_point_kind_titles, EP_N_POINT_KINDS * sizeof *titles);
  GtkWidget *form = ep_form_new_bar (on_kind, self);
  self->choices[view] = self->document->goal.kinds[view];
  ep_form_choice (form, name, &self->choices[view], titles);
  return form;
}

/* The probe's points do not lie in the patient's axes, so they have only a front and a back. */
static void
add_views (GtkWidget *box, const EpPointStudy *study)
{
  const gboolean named = ((const EpPointMap *) study->maps->pdata[0])->in_patient_axes;
  for (gint view = 0; ep_chamber_view_names[view] != NULL && (named || view < 2); view++) {
    GtkWidget *button = ep_action_toggle (named       ? ep_chamber_view_names[view]
                                          : view == 0 ? _ ("From +z")
                                                      : _ ("From −z"),
                                          "win.view");
    gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "i", view);
    gtk_box_append (GTK_BOX (box), button);
  }
}

GtkWidget *
ep_chamber_pane_new (EpPointDocument *document)
{
  GtkWidget *ui = ep_ui_load ("points/chamber-pane");
  Pane *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Pane){ document, .revealed = -1 };
  ep_ui_put (ui, "first_kind", build_kinds (self, 0, _ ("Left map shows")));
  ep_ui_put (ui, "second_kind", build_kinds (self, 1, _ ("Right map shows")));
  add_views (ep_ui_get (ui, "views"), document->study);
  for (guint i = 0; i < EP_N_POINT_VIEWS; i++) {
    GtkWidget *view = ep_map_view_new (i == 0 ? _ ("Left map") : _ ("Right map"));
    self->views[i] = EP_MAP_VIEW (view);
    g_signal_connect (view, "picked", G_CALLBACK (on_picked), self);
    g_signal_connect (view, "turned", G_CALLBACK (on_turned), self);
    gtk_box_append (ep_ui_get (ui, "maps"), view);
  }
  ep_watch (document, EP_CHANGE_MAPS | EP_CHANGE_OPTIONS | EP_CHANGE_POSITION, ui, refresh, self);
  return ui;
}
