/* The controls of the chosen caliper. */
#include "ui/kit/form.h"
#include "ui/kit/ui-file.h"
#include "ui/traces/traces.h"

typedef struct {
  EpViewState *view;
  GtkWidget *widget;
  GtkWidget *form;
  GtkWidget *chosen;
  GtkWidget *hint;
  GtkWidget *name;
  EpCaliper caliper;
} Bar;

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *view = self->view;
  const gboolean shown = ep_view_selection (view)->measuring && ep_view_workspace (view) != NULL;
  gtk_widget_set_visible (self->widget, shown);
  gtk_widget_set_visible (self->chosen, ep_view_selection (view)->caliper >= 0);
  gtk_widget_set_visible (self->hint, ep_view_selection (view)->caliper < 0);
  if (!shown || ep_view_selection (view)->caliper < 0)
    return;
  const EpCaliper *caliper = &g_array_index (ep_view_workspace (view)->edits->calipers, EpCaliper,
                                             ep_view_selection (view)->caliper);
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
  if (ep_view_selection (self->view)->caliper < 0)
    return;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self->view)->edits);
  EpCaliper *caliper
      = &g_array_index (edits->calipers, EpCaliper, ep_view_selection (self->view)->caliper);
  caliper->name = self->caliper.name;
  caliper->marching = self->caliper.marching;
  ep_document_edit (ep_view_document (self->view), edits, FALSE);
}

static void
on_remove (gpointer data)
{
  EpViewState *view = ((Bar *) data)->view;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (view)->edits);
  g_array_remove_index (edits->calipers, (guint) ep_view_selection (view)->caliper);
  ep_view_choose_caliper (view, -1);
  ep_document_edit (ep_view_document (view), edits, FALSE);
}

/* For those without a pointer: it spans the chosen beat's cycle, and the arrow keys move its end.
 */
static void
on_add (gpointer data)
{
  EpViewState *view = ((Bar *) data)->view;
  ep_view_freeze (view);
  const EpBeat *beat = ep_view_beat (view);
  const gdouble sample = ep_view_moment (view);
  const gdouble length_ms
      = beat != NULL && !isnan (beat->time.cycle_ms) ? beat->time.cycle_ms : 100;
  const EpCaliper caliper = { sample - length_ms * ep_view_rate_hz (view) / 1000, sample,
                              (gint) ep_view_lead (view), NAN, ep_text ("") };
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (view)->edits);
  g_array_append_val (edits->calipers, caliper);
  ep_document_edit (ep_view_document (view), edits, FALSE);
  ep_view_choose_caliper (view, (gint) edits->calipers->len - 1);
}

GtkWidget *
ep_caliper_bar_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("traces/caliper-bar");
  Bar *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Bar){ view, ui, ep_ui_put (ui, "form", ep_form_new_bar (on_changed, self)),
                 EP_CHILD (ui, chosen), EP_CHILD (ui, hint) };
  self->name = ep_form_word (self->form, _ ("Caliper name"), &self->caliper.name);
  g_object_set (self->name, "placeholder-text", _ ("Name, for the log"), "focus-on-click", TRUE,
                "max-width-chars", 20, NULL);
  gtk_box_append (GTK_BOX (self->form), ep_label (_ ("Marching"), NULL));
  ep_form_switch (self->form, _ ("Marching"), &self->caliper.marching);
  ep_ui_on_click (ui, "remove", on_remove, self);
  ep_ui_on_click (ui, "add", on_add, self);
  ep_watch_always (view, EP_CHANGE_OPTIONS | EP_CHANGE_EDITS | EP_CHANGE_LANES, ui, refresh, self);
  return ui;
}
