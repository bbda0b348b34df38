#include "ui/map/map-pane.h"

typedef struct {
  EpViewState *view;
  GtkWidget *widget;
  GtkWidget *grid;
  GtkWidget *ring;
  GtkWidget *controls;
  GtkWidget *rows[2];
  EpMapView *views[EP_MAX_MAPS];
  gint faced_array[EP_MAX_MAPS]; /* the array whose earliest site each was turned to; -2 for none */
} Pane;

#define NOT_FACED (-2)

static gboolean
shows_all_arrays (const EpViewState *view)
{
  return ep_view_map_options (view)->all_arrays && isnan (ep_view_map_options (view)->other_sample)
         && ep_view_setup (view)->arrays->len > 1;
}

static gint
array_of (const Pane *self, guint index)
{
  return shows_all_arrays (self->view) ? (gint) index
                                       : ep_view_map_options (self->view)->request.array;
}

EpText
ep_map_pane_caption (GtkWidget *pane, guint index)
{
  const Pane *self = ep_widget_data (pane);
  const EpViewState *view = self->view;
  const EpMapResults *results = ep_view_results (view);
  const EpSetup *setup = ep_view_setup (view);
  if (!isnan (ep_view_map_options (view)->other_sample))
    return ep_text (index == 0   ? _ ("Held beat")
                    : index == 1 ? _ ("This beat")
                                 : _ ("This minus held"));
  g_autoptr (GString) text = g_string_new (shows_all_arrays (view) && index < setup->arrays->len
                                               ? ep_setup_array (setup, index)->name
                                               : "");
  const char *comma = text->len > 0 ? ", " : "";
  if (!isnan (results->fast_cycle_ms))
    g_string_append_printf (text, _ ("%sFires every %.0f ms: showing waves, not beats"), comma,
                            results->fast_cycle_ms);
  else if (results->excluded)
    g_string_append_printf (text, "%s%s", comma, _ ("Beat left out"));
  else if (results->kept_name != NULL)
    g_string_append_printf (text, _ ("%sAs kept: %s"), comma, results->kept_name);
  else if (results->n_averaged > 1)
    g_string_append_printf (text, _ ("%sMean of %u beats"), comma, results->n_averaged);
  else if (results->beat == NULL
           && ep_map_kind_info (ep_view_map_options (view)->request.kind)->needs_beat)
    g_string_append_printf (text, "%s%s", comma,
                            results->waves != NULL ? _ ("No wave") : _ ("No beat yet"));
  return ep_text (text->str);
}

static void
refresh (gpointer data)
{
  Pane *self = data;
  const EpViewState *view = self->view;
  const EpWorkspace *workspace = ep_view_workspace (view);
  if (workspace == NULL)
    return;
  const guint n_maps = ep_view_results (view) != NULL ? ep_view_results (view)->n_maps : 0;
  const EpMapStyle style
      = { ep_view_map_options (view)->palette, TRUE, (gint) ep_view_lead (view) };
  gtk_widget_set_visible (self->widget, ep_has_map (workspace) || ep_has_controls (workspace));
  gtk_widget_set_visible (self->controls, !ep_has_map (workspace));
  const gboolean ring
      = ep_view_ring (view) != NULL && ep_view_map_options (view)->request.kind == EP_MAP_ACTIVATION
        && !shows_all_arrays (view) && isnan (ep_view_map_options (view)->other_sample);
  gtk_widget_set_visible (self->ring, ring);
  gtk_widget_set_visible (self->grid, !ring && ep_has_map (workspace));
  gtk_widget_set_visible (self->rows[1], n_maps > 2);
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    const EpMap *map = i < n_maps ? ep_view_results (view)->maps[i] : NULL;
    const EpText caption = map != NULL ? ep_map_pane_caption (self->widget, i) : NULL;
    gtk_widget_set_visible (GTK_WIDGET (self->views[i]), i < MAX (n_maps, 1));
    ep_map_view_show (self->views[i], map, &style);
    ep_map_view_set_underlay (self->views[i], ep_view_underlay (view),
                              &ep_view_map_options (view)->alignment);
    ep_map_view_annotate (self->views[i], caption,
                          ep_view_has (view, EP_FEATURE_PROBE)
                                  && array_of (self, i) == ep_view_map_options (view)->request.array
                              ? ep_view_selection (view)->probe_mm
                              : NULL);
    if (map != NULL && map->solid && map->earliest >= 0
        && self->faced_array[i] != array_of (self, i)) {
      ep_map_view_reset_camera (self->views[i]);
      self->faced_array[i] = array_of (self, i);
    }
  }
}

void
ep_map_pane_reset_cameras (GtkWidget *pane)
{
  const Pane *self = ep_widget_data (pane);
  for (guint i = 0; i < EP_MAX_MAPS; i++)
    ep_map_view_reset_camera (self->views[i]);
}

static void
on_changed (GtkWidget *widget, guint changes)
{
  Pane *self = ep_widget_data (widget);
  if ((changes & EP_CHANGE_WORKSPACE) == 0)
    return;
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    self->faced_array[i] = NOT_FACED;
    ep_map_view_show (self->views[i], NULL, &(EpMapStyle){ 0 });
  }
  ep_map_pane_reset_cameras (self->widget);
}

static void
on_picked (EpMapView *map_view, gint site, guint button, const gfloat position_mm[3], Pane *self)
{
  EpViewState *view = self->view;
  const EpMap *map = ep_map_view_map (map_view);
  const gboolean to_scale = map->to_scale;
  const gint lead = site >= 0 ? g_array_index (map->sites, EpSite, site).lead : -1;
  for (guint i = 0; i < EP_MAX_MAPS; i++)
    if (self->views[i] == map_view && array_of (self, i) < (gint) ep_view_setup (view)->arrays->len)
      ep_view_choose_array (view, array_of (self, i));
  if (ep_view_has (view, EP_FEATURE_PROBE) && to_scale) {
    ep_view_set_probe (view, (gdouble[]){ position_mm[0], position_mm[1], position_mm[2] });
  } else if (lead >= 0 && lead < (gint) ep_view_setup (view)->leads->len) {
    if (button == GDK_BUTTON_SECONDARY)
      ep_view_toggle_lead (view, (guint) lead);
    else
      ep_view_show_lead (view, (guint) lead);
  }
}

EpMapView *
ep_map_pane_view (GtkWidget *pane)
{
  const Pane *self = ep_widget_data (pane);
  const EpViewState *view = self->view;
  return self->views[shows_all_arrays (view)
                         ? CLAMP (ep_view_map_options (view)->request.array, 0, EP_MAX_MAPS - 1)
                     : isnan (ep_view_map_options (view)->other_sample) ? 0
                                                                        : 2];
}

GtkWidget *
ep_map_pane_new (EpViewState *view, GtkWidget *controls)
{
  GtkWidget *ui = ep_ui_load ("map/map-pane");
  Pane *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Pane){ view,
                  ui,
                  ep_ui_get (ui, "grid"),
                  ep_ui_put (ui, "ring", ep_ring_pane_new (view)),
                  ep_ui_put (ui, "controls", controls),
                  { ep_ui_get (ui, "top"), ep_ui_get (ui, "bottom") } };
  gtk_widget_set_visible (self->ring, FALSE);
  gtk_widget_set_visible (controls, FALSE);
  ep_ui_put (ui, "cursor", ep_cursor_bar_new (view));
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    g_autofree char *name = i == 0 ? g_strdup (_ ("Map")) : g_strdup_printf (_ ("Map %u"), i + 1);

    self->views[i] = EP_MAP_VIEW (ep_map_view_new (name));
    g_signal_connect (self->views[i], "picked", G_CALLBACK (on_picked), self);
    gtk_box_append (GTK_BOX (self->rows[i / 2]), GTK_WIDGET (self->views[i]));
  }
  on_changed (ui, EP_CHANGE_ALL);
  g_signal_connect_object (view, "changed", G_CALLBACK (on_changed), ui, G_CONNECT_SWAPPED);
  ep_watch_always (view, EP_CHANGE_MAPS | EP_CHANGE_LANES | EP_CHANGE_OPTIONS | EP_CHANGE_EDITS, ui,
                   refresh, self);
  return ui;
}
