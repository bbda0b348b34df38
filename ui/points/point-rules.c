/* The rule by which all points of a map are marked again, and how its maps are made from them. */
#include "ui/kit/form.h"
#include "ui/points/point-parts.h"

typedef struct {
  EpPointDocument *document;
  GtkWidget *form;
  GtkWidget *problem;
  GtkWidget *cycle;
  GtkWidget *qrs_end;
  EpPointSettings settings;
  gint method;
} Dialog;

static void
show_settings (gpointer data)
{
  Dialog *self = data;
  self->settings = ep_point_document_settings (self->document);
  self->method = (gint) self->settings.rule.method;
  ep_set_text (self->problem, "");
  ep_form_refresh (self->form);
}

static void
show_found (GtkWidget *entry, gdouble found_ms)
{
  gtk_entry_set_placeholder_text (GTK_ENTRY (entry),
                                  isnan (found_ms) ? _ ("none found")
                                                   : ep_text_printf (_ ("%.0f found"), found_ms));
}

static void
show_findings (gpointer data)
{
  const Dialog *self = data;
  const EpPointResults *results = self->document->results;
  show_found (self->cycle,
              results != NULL && results->cycle_ms > 0 ? results->cycle_ms : (gdouble) NAN);
  show_found (self->qrs_end, results != NULL ? results->qrs_end_ms : (gdouble) NAN);
}

static void
on_changed (gpointer data)
{
  Dialog *self = data;
  EpPointSettings settings = self->settings;
  const EpPointSettings usual = ep_point_settings_default (settings.map);
  settings.rule.method = (EpPointMethod) self->method;
  if (isnan (settings.rule.threshold_mv))
    settings.rule.threshold_mv = usual.rule.threshold_mv;
  if (isnan (settings.reach_mm))
    settings.reach_mm = usual.reach_mm;
  if (settings.rule.from_ms >= settings.rule.to_ms)
    ep_set_text (self->problem, _ ("Not applied: the window must start before it ends."));
  else
    ep_point_document_set_settings (self->document, &settings);
}

static void
add_fields (Dialog *self)
{
  GtkWidget *form = self->form;
  EpPointSettings *settings = &self->settings;
  const char *own = _ ("each point's own");
  ep_form_heading (form, _ ("All points of this map; marks set by hand stay"));
  ep_form_choice (form, _ ("_Method"), &self->method, ep_point_method_titles);
  ep_form_optional (form, _ ("Window _from (ms)"), &settings->rule.from_ms, EP_POINT_WINDOW_MS,
                    own);
  ep_form_optional (form, _ ("Window _to (ms)"), &settings->rule.to_ms, EP_POINT_WINDOW_MS, own);
  ep_form_optional (form, _ ("_No mark under (mV)"), &settings->rule.threshold_mv,
                    EP_POINT_VOLTAGE_MV, NULL);
  ep_form_heading (form, _ ("Its maps"));
  ep_form_optional (form, _ ("_Grey beyond (mm)"), &settings->reach_mm, EP_POINT_REACH_MM, NULL);
  self->cycle = ep_form_optional (form, _ ("_Re-entry cycle (ms; 0 for none)"), &settings->cycle_ms,
                                  EP_POINT_CYCLE_MS, NULL);
  self->qrs_end = ep_form_optional (form, _ ("_End of the QRS (ms)"), &settings->qrs_end_ms,
                                    EP_POINT_WINDOW_MS, NULL);
}

void
ep_show_point_rules (GtkWidget *window, EpPointDocument *document)
{
  if (ep_dialog_raise (window, _ ("Marking")))
    return;
  GtkWidget *dialog = ep_dialog_new (window, _ ("Marking"), 560, -1);
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ document, ep_form_new (on_changed, self), ep_label ("", "doubtful"),
                    .settings = ep_point_document_settings (document) };
  add_fields (self);
  ep_watch (document, EP_CHANGE_EDITS, self->form, show_settings, self);
  ep_watch (document, EP_CHANGE_MAPS, self->form, show_findings, self);
  ep_dialog_present (
      dialog, self->form,
      EP_ROW (ep_wide (self->problem), ep_button (_ ("_Close"), ep_dialog_close, dialog)));
}
