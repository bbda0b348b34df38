/* The tools, and the measures of the map or of one of its regions, with their thresholds. */
#include "ui/kit/form.h"
#include "ui/points/point-parts.h"

typedef struct {
  EpPointDocument *document;
  GtkWidget *hint;
  GtkWidget *distance;
  GtkWidget *drawing;
  GtkWidget *finish;
  GtkWidget *remove;
  GtkWidget *facts;
  GtkWidget *parts_form;
  GtkWidget *parts;
  GtkWidget *limits;
  GtkWidget *own_values;
  gint part;
  guint n_parts;
  EpPointSettings settings;
} Panel;

static void
show_tool (const Panel *self)
{
  static const char *const hints[]
      = { N_ ("Click a point to see its traces."), N_ ("Click the corners of a region on a map."),
          N_ ("Click two places or more on a map.") };
  const EpPointDocument *document = self->document;
  const EpPointResults *results = document->results;
  const gboolean measured = results != NULL && results->goal.stops_mm->len > 1;
  ep_set_text (self->hint, _ (hints[document->tool]));
  gtk_widget_set_visible (self->drawing, document->tool != EP_TOOL_POINT);
  gtk_widget_set_visible (self->finish, document->tool == EP_TOOL_REGION);
  gtk_widget_set_visible (self->distance, document->tool == EP_TOOL_DISTANCE);
  if (measured && !isnan (results->way_mm))
    ep_set_printf (self->distance, _ ("%.1f mm on the surface"), results->way_mm);
  else
    ep_set_text (self->distance, measured ? _ ("No way joins them") : "–");
}

static void
show_facts (const Panel *self, const GArray *facts)
{
  GtkWidget *row = gtk_widget_get_first_child (self->facts);
  for (guint i = 0; i < facts->len || row != NULL; i++, row = gtk_widget_get_next_sibling (row)) {
    if (row == NULL) {
      row = EP_ROW (ep_wide (ep_short_label ("", NULL)), ep_label ("", "figure"));
      gtk_box_append (GTK_BOX (self->facts), row);
    }
    gtk_widget_set_visible (row, i < facts->len);
    if (i < facts->len) {
      ep_set_text (gtk_widget_get_first_child (row), g_array_index (facts, EpPointFact, i).label);
      ep_set_text (gtk_widget_get_last_child (row), g_array_index (facts, EpPointFact, i).value);
    }
  }
}

static void
show_measures (gpointer data)
{
  Panel *self = data;
  const EpPointResults *results = self->document->results;
  show_tool (self);
  gtk_widget_set_visible (self->facts, results != NULL);
  if (results == NULL) {
    self->n_parts = 0;
    self->part = 0;
    gtk_widget_set_sensitive (self->remove, FALSE);
    return;
  }
  /* A region that has just been drawn is the one to show. */
  const guint n_parts = results->parts->len;
  if (n_parts != self->n_parts)
    self->part = self->n_parts > 0 && n_parts > self->n_parts ? (gint) n_parts - 1 : 0;
  self->n_parts = n_parts;
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  for (guint i = 0; i < n_parts; i++)
    g_ptr_array_add (names,
                     (gpointer) (i > 0 ? g_array_index (results->parts, EpMeasuredPart, i).name
                                       : _ ("Whole map")));
  ep_form_set_choices (self->parts_form, self->parts, names);
  gtk_widget_set_sensitive (self->remove, self->part > 0);
  gtk_widget_set_visible (self->own_values, results->map->colours[EP_COLOUR_BIPOLAR] != NULL);
  show_facts (self, g_array_index (results->parts, EpMeasuredPart, self->part).facts);
}

/* Only after a change, so that a number that is being typed stays. */
static void
show_limits (gpointer data)
{
  Panel *self = data;
  const EpPointSettings settings = ep_point_document_settings (self->document);
  if (ep_point_settings_equal (&settings, &self->settings))
    return;
  self->settings = settings;
  ep_form_refresh (self->limits);
}

static void
on_limit (gpointer data)
{
  Panel *self = data;
  EpPointSettings *settings = &self->settings;
  const EpPointSettings usual = ep_point_settings_default (settings->map);
  settings->scar_mv = isnan (settings->scar_mv) ? usual.scar_mv : settings->scar_mv;
  settings->low_mv = isnan (settings->low_mv) ? usual.low_mv : settings->low_mv;
  /* Scar is a part of the low voltage, so one limit pushes the other. */
  if (ep_form_changed (self->limits) == &settings->low_mv)
    settings->scar_mv = MIN (settings->scar_mv, settings->low_mv);
  settings->low_mv = MAX (settings->scar_mv, settings->low_mv);
  ep_form_refresh (self->limits);
  ep_point_document_set_settings (self->document, settings);
}

static void
on_remove (gpointer data)
{
  const Panel *self = data;
  ep_point_document_remove_region (
      self->document,
      g_array_index (self->document->results->parts, EpMeasuredPart, self->part).name);
}

static void
add_limit (const Panel *self, const char *label, gdouble *value_mv)
{
  g_object_set (ep_form_optional (self->limits, label, value_mv, EP_POINT_VOLTAGE_MV, NULL),
                "width-chars", 5, "max-width-chars", 5, NULL);
}

GtkWidget *
ep_measures_panel_new (EpPointDocument *document)
{
  GtkWidget *ui = ep_ui_load ("points/measures-panel");
  Panel *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Panel){ document,
                   EP_CHILD (ui, hint),
                   EP_CHILD (ui, distance),
                   EP_CHILD (ui, drawing),
                   EP_CHILD (ui, finish),
                   EP_CHILD (ui, remove),
                   EP_CHILD (ui, facts),
                   .parts_form = ep_ui_put (ui, "part", ep_form_new_bar (show_measures, self)),
                   .limits = ep_ui_put (ui, "limits", ep_form_new (on_limit, self)),
                   .settings = ep_point_document_settings (document) };
  self->parts = ep_wide (ep_form_choice (self->parts_form, _ ("Measures of"), &self->part, NULL));
  add_limit (self, _ ("_Low under (mV)"), &self->settings.low_mv);
  add_limit (self, _ ("_Scar under (mV)"), &self->settings.scar_mv);
  self->own_values = ep_hinted (
      ep_form_switch (self->limits, _ ("Epicard's _voltages"), &self->settings.own_values),
      _ ("Measure the areas on Epicard's voltages, not on those that the study has stored"));
  ep_ui_on_click (ui, "remove", on_remove, self);
  ep_watch (document, EP_CHANGE_MAPS | EP_CHANGE_OPTIONS, ui, show_measures, self);
  ep_watch (document, EP_CHANGE_EDITS, ui, show_limits, self);
  return ui;
}
