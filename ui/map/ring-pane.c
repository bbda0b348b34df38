/* The atrioventricular groove, with the answer in words and what the operator must say for it. */
#include "render/ring-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/map/map-pane.h"

typedef struct {
  EpViewState *view;
  GtkWidget *canvas;
  GtkWidget *form;
  GtkWidget *bounds;
  GtkWidget *crux_field;
  EpRules rules;
  gint crux; /* 0 for none, or else the electrode's place from 1 */
} Ring;

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpViewState *view = ((Ring *) data)->view;
  g_autoptr (EpBelt) belt = ep_view_belt (view);
  if (belt->ring)
    ep_ring_paint (
        cr, belt,
        &(EpMapStyle){ ep_view_map_options (view)->palette, TRUE, (gint) ep_view_lead (view) },
        TRUE, width_px, height_px);
  if (belt->ring && ep_view_has (view, EP_FEATURE_PROBE)
      && !isnan (ep_view_selection (view)->probe_place))
    ep_ring_paint_sight (cr, belt, ep_view_selection (view)->probe_place, width_px, height_px);
}

static void
on_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  const Ring *self = data;
  g_autoptr (EpBelt) belt = ep_view_belt (self->view);
  const gdouble width_px = gtk_widget_get_width (self->canvas);
  const gdouble height_px = gtk_widget_get_height (self->canvas);
  const gint lead = ep_ring_lead_at (belt, TRUE, width_px, height_px, x_px, y_px);
  if (ep_view_has (self->view, EP_FEATURE_PROBE))
    ep_view_place_probe (self->view,
                         ep_ring_place_at (belt, TRUE, width_px, height_px, x_px, y_px));
  else if (lead >= 0 && button == GDK_BUTTON_SECONDARY)
    ep_view_toggle_lead (self->view, (guint) lead);
  else if (lead >= 0)
    ep_view_show_lead (self->view, (guint) lead);
}

static void
show_beat (gpointer data)
{
  const Ring *self = data;
  g_autoptr (EpBelt) belt = ep_view_belt (self->view);
  g_autofree char *name = g_strdup_printf (_ ("Ring view: %s"), belt->answer);
  gtk_widget_queue_draw (ep_named (self->canvas, name));
}

/* The controls show the rules in force, also beside a kept beat that has others. */
static EpBelt *
belt_in_force (const Ring *self)
{
  return ep_belt_new (ep_view_setup (self->view), ep_view_map_options (self->view)->request.array,
                      NULL, NULL);
}

static void
show_rules (gpointer data)
{
  Ring *self = data;
  g_autoptr (EpBelt) belt = belt_in_force (self);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_ptr_array_add (names, _ ("Crux?"));
  for (guint i = 0; belt->ring && i < belt->n_electrodes; i++)
    g_ptr_array_add (names, (gpointer) ep_text_printf (
                                _ ("Crux at %s"), g_array_index (belt->sites, EpBeltSite, i).name));
  self->rules = belt->rules;
  self->crux = isnan (belt->crux_place) ? 0 : (gint) belt->crux_place + 1;
  ep_form_set_choices (self->form, self->crux_field, names);
  ep_form_refresh (self->bounds);
}

static void
apply (Ring *self, GtkWidget *form)
{
  g_autoptr (EpBelt) belt = belt_in_force (self);
  g_autofree char *what = ep_form_describe_change (form);
  if (ep_form_changed (form) == &self->crux)
    self->rules.crux
        = self->crux > 0 ? g_array_index (belt->sites, EpBeltSite, self->crux - 1).lead : -1;
  ep_document_set_rules (ep_view_document (self->view), &self->rules, what);
}

static void
on_form (gpointer data)
{
  apply (data, ((Ring *) data)->form);
}

static void
on_bounds (gpointer data)
{
  apply (data, ((Ring *) data)->bounds);
}

GtkWidget *
ep_ring_pane_new (EpViewState *view)
{
  static const char *const directions[]
      = { N_ ("Direction?"), N_ ("Left wall first"), N_ ("Right wall first"), NULL };
  static const char *const chambers[] = { N_ ("Ventricular"), N_ ("Atrial"), NULL };
  GtkWidget *ui = ep_ui_load ("map/ring-pane");
  Ring *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Ring){ view,
                  ep_ui_put (ui, "canvas", ep_canvas_new (_ ("Ring view"), paint, on_click, self)),
                  ep_ui_put (ui, "form", ep_form_new_bar (on_form, self)),
                  ep_ui_put (ui, "bounds", ep_form_new (on_bounds, self)) };
  EpRules *rules = &self->rules;
  self->crux_field = ep_form_choice (self->form, _ ("Crux"), &self->crux, NULL);
  ep_form_choice (self->form, _ ("Which way the numbers run"), (gint *) &rules->belt_direction,
                  directions);
  ep_form_choice (self->form, _ ("Activation"), (gint *) &rules->chamber, chambers);
  ep_form_heading (self->bounds, _ ("Where each region starts, in degrees from the crux"));
  ep_form_number (self->bounds, _ ("_Left free wall"), &rules->left_wall_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("_Anterior septal"), &rules->anterior_septal_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("_Right free wall"), &rules->right_wall_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("_Posterior septal"), &rules->posterior_septal_deg, 0, 360, 5);

  ep_watch (view, EP_CHANGE_SETUP | EP_CHANGE_OPTIONS, ui, show_rules, self);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_LANES | EP_CHANGE_OPTIONS, ui, show_beat, self);
  return ui;
}
