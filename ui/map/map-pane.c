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
  if (results->excluded)
    g_string_append_printf (text, "%s%s", comma, _ ("Beat left out"));
  else if (results->n_averaged > 1)
    g_string_append_printf (text, _ ("%sMean of %u beats"), comma, results->n_averaged);
  else if (results->beat == NULL
           && ep_map_kind_info (ep_view_map_options (view)->request.kind)->needs_beat)
    g_string_append_printf (text, "%s%s", comma, _ ("No beat yet"));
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
on_workspace (gpointer data)
{
  Pane *self = data;
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    self->faced_array[i] = NOT_FACED;
    ep_map_view_show (self->views[i], NULL, &(EpMapStyle){ 0 });
    ep_map_view_set_underlay (self->views[i], NULL, &EP_FIRST_ALIGNMENT);
  }
  ep_map_pane_reset_cameras (self->widget);
}

static void
on_changed (GtkWidget *widget, guint changes)
{
  if ((changes & EP_CHANGE_WORKSPACE) != 0)
    on_workspace (ep_widget_data (widget));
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
  GtkWidget *grid = g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL,
                                  "homogeneous", TRUE, "spacing", 1, "height-request", 160, NULL);
  GtkWidget *ring = ep_ring_pane_new (view);

  gtk_widget_set_visible (ring, FALSE);
  gtk_widget_set_visible (controls, FALSE);
  GtkWidget *widget
      = ep_box (GTK_ORIENTATION_VERTICAL, 0,
                (GtkWidget *const[]){ grid, ring, controls, ep_cursor_bar_new (view), NULL });
  Pane *self = ep_widget_data_new (widget, sizeof *self, NULL);
  *self = (Pane){ view, widget, grid, ring, controls };
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    g_autofree char *name = i == 0 ? g_strdup (_ ("Map")) : g_strdup_printf (_ ("Map %u"), i + 1);
    if (i % 2 == 0) {
      self->rows[i / 2]
          = g_object_new (GTK_TYPE_BOX, "homogeneous", TRUE, "spacing", 1, "visible", i == 0, NULL);
      gtk_box_append (GTK_BOX (grid), self->rows[i / 2]);
    }
    self->views[i] = EP_MAP_VIEW (ep_map_view_new (name));
    g_signal_connect (self->views[i], "picked", G_CALLBACK (on_picked), self);
    gtk_box_append (GTK_BOX (self->rows[i / 2]), GTK_WIDGET (self->views[i]));
  }
  on_workspace (self);
  g_signal_connect_object (view, "changed", G_CALLBACK (on_changed), widget, G_CONNECT_SWAPPED);
  ep_watch_always (view, EP_CHANGE_MAPS | EP_CHANGE_LANES | EP_CHANGE_OPTIONS | EP_CHANGE_EDITS,
                   widget, refresh, self);
  return ep_with_help (
      widget, N_ ("Map"),
      N_ ("Red is early and purple is late; the star is the earliest site. Areas far from any "
          "marked electrode stay blank.\n\nClick an electrode to see its trace. Click it with the "
          "right button to leave it off the map, or to put it back.\n\nDrag to turn a solid map, "
          "with Shift to move it, and use the wheel to zoom. With the keyboard: Tab to the map, "
          "then the arrows, Page Up and Page Down."));
}
