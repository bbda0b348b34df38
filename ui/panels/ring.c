/* The atrioventricular groove, with the answer in words and what the operator must say for it. */
#include "report/ring-painter.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewer *viewer;
  GtkWidget *canvas;
  GtkWidget *answer;
  GtkWidget *form;
  GtkWidget *bounds;
  GtkWidget *crux_field;
  EpRules rules;
  gint crux; /* 0 for none, or else the electrode's place from 1 */
} Ring;

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpViewer *viewer = ((Ring *) data)->viewer;
  g_autoptr (EpBelt) belt = ep_viewer_belt (viewer);
  if (belt->ring)
    ep_ring_paint (
        cr, belt,
        &(EpMapStyle){ (EpPalette) viewer->palette, TRUE, (gint) ep_viewer_lead (viewer) }, FALSE,
        width_px, height_px);
  else
    ep_canvas_note (cr, _ ("Choose the belt in the map's options"), width_px, height_px);
}

static void
on_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  const Ring *self = data;
  g_autoptr (EpBelt) belt = ep_viewer_belt (self->viewer);
  const gint lead = belt->ring ? ep_ring_lead_at (belt, FALSE, gtk_widget_get_width (self->canvas),
                                                  gtk_widget_get_height (self->canvas), x_px, y_px)
                               : -1;
  if (lead >= 0 && button == GDK_BUTTON_SECONDARY)
    ep_viewer_toggle_lead (self->viewer, (guint) lead);
  else if (lead >= 0)
    ep_viewer_show_lead (self->viewer, (guint) lead);
}

static void
show_beat (gpointer data)
{
  const Ring *self = data;
  g_autoptr (EpBelt) belt = ep_viewer_belt (self->viewer);
  ep_set_text (self->answer, belt->answer);
  gtk_widget_queue_draw (self->canvas);
}

static void
show_rules (gpointer data)
{
  Ring *self = data;
  g_autoptr (EpBelt) belt = ep_viewer_belt (self->viewer);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_ptr_array_add (names, _ ("Not given"));
  for (guint i = 0; belt->ring && i < belt->n_electrodes; i++)
    g_ptr_array_add (names, (gpointer) g_array_index (belt->sites, EpBeltSite, i).name);
  self->rules = belt->rules;
  self->crux = isnan (belt->crux_place) ? 0 : (gint) belt->crux_place + 1;
  ep_form_set_choices (self->form, self->crux_field, names);
  ep_form_refresh (self->bounds);
}

static void
apply (Ring *self, GtkWidget *form)
{
  g_autoptr (EpBelt) belt = ep_viewer_belt (self->viewer);
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_viewer_setup (self->viewer));
  g_autofree char *what = ep_form_describe_change (form);
  if (ep_form_changed (form) == &self->crux)
    self->rules.crux
        = self->crux > 0 ? g_array_index (belt->sites, EpBeltSite, self->crux - 1).lead : -1;
  setup->rules = self->rules;
  ep_desk_set_setup (self->viewer->desk, setup, "%s", what);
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
ep_ring_panel_new (EpStage *stage, GtkWidget *tools)
{
  static const char *const directions[]
      = { N_ ("Not given"), N_ ("Left side first"), N_ ("Right side first"), NULL };
  static const char *const chambers[] = { N_ ("Ventricular"), N_ ("Atrial"), NULL };
  Ring *self = g_new0 (Ring, 1);
  *self = (Ring){ stage->viewer, ep_canvas_new (_ ("Ring view"), paint, on_click, self),
                  ep_paragraph ("", "answer"), ep_form_new (on_form, self),
                  ep_form_new (on_bounds, self) };
  EpRules *rules = &self->rules;
  self->crux_field = ep_form_choice (self->form, _ ("Crux"), &self->crux, NULL);
  ep_form_choice (self->form, _ ("Numbers run"), (gint *) &rules->belt_direction, directions);
  ep_form_choice (self->form, _ ("Activation"), (gint *) &rules->chamber, chambers);
  ep_form_heading (self->bounds, _ ("Where each region starts, in degrees from the crux"));
  ep_form_number (self->bounds, _ ("Left free wall"), &rules->left_wall_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("Anterior septal"), &rules->anterior_septal_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("Right free wall"), &rules->right_wall_deg, 0, 360, 5);
  ep_form_number (self->bounds, _ ("Posterior septal"), &rules->posterior_septal_deg, 0, 360, 5);
  gtk_box_append (GTK_BOX (tools),
                  ep_popover_button (NULL, "emblem-system-symbolic", _ ("Regions"), self->bounds));
  gtk_label_set_max_width_chars (GTK_LABEL (self->answer), 1);
  GtkWidget *side = ep_scrolled (ep_styled (EP_COLUMN (self->answer, self->form), "bar"));
  gtk_widget_set_hexpand (side, FALSE);
  GtkWidget *widget
      = ep_box (GTK_ORIENTATION_HORIZONTAL, 0, (GtkWidget *const[]){ self->canvas, side, NULL });
  ep_state_adopt (widget, self, NULL);
  ep_watch (stage->viewer, EP_CHANGE_SETUP | EP_CHANGE_OPTIONS, widget, show_rules, self);
  ep_watch (stage->viewer, EP_CHANGE_FINDINGS | EP_CHANGE_LANES | EP_CHANGE_OPTIONS, widget,
            show_beat, self);
  return widget;
}
