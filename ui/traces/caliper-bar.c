/* The controls of the chosen caliper. */
#include "ui/kit/form.h"
#include "ui/traces/traces.h"

/* A shorter interval is no heart's cycle. */
#define RATE_FROM_MS 60.0

typedef struct {
  EpViewState *viewer;
  GtkWidget *widget;
  GtkWidget *form;
  GtkWidget *chosen;
  GtkWidget *hint;
  GtkWidget *name;
  EpCaliper caliper;
} Bar;

char *
ep_caliper_text (const EpCaliper *caliper, const EpSetup *setup, gdouble rate_hz)
{
  const gdouble length_ms = fabs (caliper->to_sample - caliper->from_sample) * 1000 / rate_hz;
  GString *text = g_string_new (NULL);
  g_string_printf (text, _ ("%.*f ms"), length_ms < 10 ? 1 : 0, length_ms);
  if (length_ms >= RATE_FROM_MS)
    g_string_append_printf (text, _ (", %.0f bpm"), 60000 / length_ms);
  if (!isnan (caliper->amplitude) && caliper->lead >= 0 && caliper->lead < (gint) setup->leads->len)
    g_string_append_printf (text, ", %.2f %s", fabs (caliper->amplitude),
                            ep_setup_lead (setup, (guint) caliper->lead)->unit);
  return g_string_free (text, FALSE);
}

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *viewer = self->viewer;
  const gboolean shown = viewer->measuring && ep_view_state_workspace (viewer) != NULL;
  gtk_widget_set_visible (self->widget, shown);
  gtk_widget_set_visible (self->chosen, viewer->caliper >= 0);
  gtk_widget_set_visible (self->hint, viewer->caliper < 0);
  if (!shown || viewer->caliper < 0)
    return;
  const EpCaliper *caliper = &g_array_index (ep_view_state_workspace (viewer)->edits->calipers,
                                             EpCaliper, viewer->caliper);
  if (caliper->name != self->caliper.name || caliper->marching != self->caliper.marching
      || caliper->from_sample != self->caliper.from_sample) {
    self->caliper = *caliper;
    ep_form_refresh (self->form);
  }
}

static void
on_changed (gpointer data)
{
  const Bar *self = data;
  if (self->viewer->caliper < 0)
    return;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (self->viewer)->edits);
  EpCaliper *caliper = &g_array_index (edits->calipers, EpCaliper, self->viewer->caliper);
  caliper->name = self->caliper.name;
  caliper->marching = self->caliper.marching;
  ep_document_edit (self->viewer->document, edits, FALSE);
}

static void
on_remove (gpointer data)
{
  EpViewState *viewer = ((Bar *) data)->viewer;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (viewer)->edits);
  g_array_remove_index (edits->calipers, (guint) viewer->caliper);
  viewer->caliper = -1;
  ep_document_edit (viewer->document, edits, FALSE);
}

/* For those without a pointer: it spans the chosen beat's cycle, and the arrow keys move its end.
 */
static void
on_add (gpointer data)
{
  EpViewState *viewer = ((Bar *) data)->viewer;
  ep_view_state_freeze (viewer);
  const EpBeat *beat = ep_view_state_beat (viewer);
  const gdouble sample = ep_view_state_moment (viewer);
  const gdouble length_ms
      = beat != NULL && !isnan (beat->time.cycle_ms) ? beat->time.cycle_ms : 100;
  const EpCaliper caliper = { sample - length_ms * ep_document_rate_hz (viewer->document) / 1000,
                              sample, (gint) ep_view_state_lead (viewer), NAN, ep_text ("") };
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (viewer)->edits);
  viewer->caliper = (gint) edits->calipers->len;
  g_array_append_val (edits->calipers, caliper);
  ep_document_edit (viewer->document, edits, FALSE);
}

GtkWidget *
ep_caliper_bar_new (EpViewState *viewer)
{
  GtkWidget *widget = ep_styled (gtk_box_new (GTK_ORIENTATION_HORIZONTAL, EP_GAP_PX), "bar");
  Bar *self = ep_state_new (widget, sizeof *self, NULL);
  *self = (Bar){ viewer, widget, ep_form_new_bar (on_changed, self) };
  self->name = ep_form_word (self->form, _ ("Caliper name"), &self->caliper.name);
  g_object_set (self->name, "placeholder-text", _ ("Name, for the log"), "focus-on-click", TRUE,
                "max-width-chars", 18, NULL);
  gtk_box_append (GTK_BOX (self->form), ep_label (_ ("Marching"), NULL));
  ep_form_switch (self->form, _ ("Marching"), &self->caliper.marching);
  self->chosen
      = ep_wide (EP_ROW (self->form, ep_spacer (), ep_button (_ ("Remove"), on_remove, self)));
  self->hint = ep_wide (ep_short_label (
      _ ("Drag across a trace. Hold Shift to keep it from snapping to marks."), "detail"));
  gtk_box_append (GTK_BOX (widget), self->chosen);
  gtk_box_append (GTK_BOX (widget), self->hint);
  gtk_box_append (GTK_BOX (widget), ep_button (_ ("Add a caliper"), on_add, self));
  gtk_widget_set_visible (widget, FALSE);
  ep_watch_always (viewer, EP_CHANGE_OPTIONS | EP_CHANGE_EDITS | EP_CHANGE_LANES, widget, refresh,
                   self);
  return widget;
}
