/* The intervals of the chosen beat in large figures, over the trend of one of them. */
#include "rhythm/catheters.h"
#include "ui/kit/form.h"
#include "ui/kit/ui-file.h"
#include "ui/panels/panels.h"
#include "ui/panels/trend.h"

#define PRESSURE EP_N_INTERVALS
#define STALE_AFTER_S 4.0

typedef struct {
  EpViewState *view;
  GtkWidget *buttons[PRESSURE + 1];
  GtkWidget *figures[PRESSURE + 1];
  GtkWidget *account; /* the conduction, and why an interval is blank */
  GtkWidget *ranges;
  GtkWidget *correct;
  EpRules rules;
  gint landmark;
} Panel;

static guint
chosen_of (const Panel *self)
{
  guint kind = 0;
  while (kind < PRESSURE && !gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->buttons[kind])))
    kind++;
  return kind;
}

static gdouble
value_of (gpointer data, const EpMarked *marked)
{
  const guint kind = chosen_of (data);
  if (!marked->measured || marked->excluded
      || ep_episodes_fibrillate (ep_view_workspace (((Panel *) data)->view)->episodes,
                                 marked->time.sample))
    return NAN;
  return kind == PRESSURE ? marked->intervals.mean : marked->intervals.ms[kind];
}

static EpText
label_of (gpointer data)
{
  const guint kind = chosen_of (data);
  return kind == PRESSURE
             ? _ ("Mean pressure")
             : ep_text_printf (_ ("%s, ms"), _ (ep_interval_info ((EpIntervalKind) kind)->name));
}

static void
show_account (const Panel *self, const EpIntervals *intervals)
{
  g_autofree char *reasons
      = intervals != NULL ? ep_intervals_explain (intervals) : g_strdup (_ ("No beat to measure"));
  const char *conduction = intervals != NULL ? ep_conduction_name (intervals->conduction) : "";
  if (*conduction != '\0')
    ep_set_printf (self->account, _ ("Conduction: %s. %s"), _ (conduction), reasons);
  else
    ep_set_text (self->account, reasons);
}

/* Live, the last beat's figures must not stand in for a heart that has stopped beating. */
static const EpIntervals *
shown_intervals (const EpViewState *view, EpIntervals *copy)
{
  const EpMarked *marked = ep_view_marked (view);
  if (marked == NULL || !marked->measured)
    return NULL;
  const gdouble age_s
      = (ep_view_time (view)->end_sample - marked->time.sample) / ep_view_rate_hz (view);
  *copy = marked->intervals;
  ep_intervals_heed_rhythm (copy, ep_view_workspace (view)->episodes);
  return ep_view_is_frozen (view) || age_s < STALE_AFTER_S ? copy : NULL;
}

static void
show_figures (gpointer data)
{
  const Panel *self = data;
  const EpRules *rules = &ep_view_setup (self->view)->rules;
  EpIntervals copy;
  const EpIntervals *intervals = shown_intervals (self->view, &copy);
  for (guint kind = 0; kind < PRESSURE; kind++) {
    const gdouble value_ms = intervals != NULL ? intervals->ms[kind] : (gdouble) NAN;
    const gboolean unusual = ep_interval_is_unusual (rules, (EpIntervalKind) kind, value_ms);
    if (isnan (value_ms))
      ep_set_text (self->figures[kind], "–");
    else
      ep_set_printf (self->figures[kind], "%.0f%s", value_ms,
                     !unusual                                                              ? ""
                     : value_ms < ep_interval_limits (rules, (EpIntervalKind) kind).low_ms ? "↓"
                                                                                           : "↑");
    ep_set_style (self->figures[kind], "doubtful", unusual);
    g_autofree char *name
        = g_strdup_printf ("%s %s", _ (ep_interval_info ((EpIntervalKind) kind)->name),
                           gtk_label_get_text (GTK_LABEL (self->figures[kind])));
    ep_named (self->buttons[kind], name);
    gtk_widget_set_visible (
        gtk_widget_get_parent (self->buttons[kind]),
        ep_interval_is_possible (ep_view_setup (self->view), (EpIntervalKind) kind));
  }
  show_account (self, intervals);
  gtk_widget_set_visible (gtk_widget_get_parent (self->buttons[PRESSURE]),
                          ep_catheters_find (ep_view_setup (self->view)).pressure >= 0);
  if (intervals != NULL && !isnan (intervals->mean))
    ep_set_printf (self->figures[PRESSURE], "%ld/%ld", lround (intervals->systolic),
                   lround (intervals->diastolic));
  else
    ep_set_text (self->figures[PRESSURE], "–");
}

static void
show_ranges (gpointer data)
{
  Panel *self = data;
  self->rules = ep_view_setup (self->view)->rules;
  for (guint kind = 0; kind < EP_N_INTERVALS; kind++) {
    GtkWidget *pair = gtk_grid_get_child_at (GTK_GRID (self->ranges), 1, (gint) kind + 1);
    const EpLimits usual = ep_interval_limits (&self->rules, (EpIntervalKind) kind);
    gtk_entry_set_placeholder_text (GTK_ENTRY (gtk_widget_get_first_child (pair)),
                                    isnan (usual.low_ms) ? ""
                                                         : ep_text_printf ("%g", usual.low_ms));
    gtk_entry_set_placeholder_text (GTK_ENTRY (gtk_widget_get_last_child (pair)),
                                    isnan (usual.high_ms) ? ""
                                                          : ep_text_printf ("%g", usual.high_ms));
    ep_form_refresh (pair);
  }
}

static void
on_range (gpointer data)
{
  const Panel *self = data;
  ep_document_set_rules (ep_view_document (self->view), &self->rules,
                         _ ("The usual ranges of the intervals were changed"));
}

static void
build_ranges (Panel *self)
{
  self->ranges = ep_form_new (NULL, NULL);
  ep_form_heading (self->ranges, _ ("Flag outside these ranges (ms)"));
  for (guint kind = 0; kind < EP_N_INTERVALS; kind++) {
    const char *name = _ (ep_interval_info ((EpIntervalKind) kind)->name);
    GtkWidget *pair = ep_form_new_bar (on_range, self);
    ep_form_optional (pair, ep_text_printf (_ ("%s from"), name), &self->rules.limits[kind].low_ms,
                      0, 10000, "");
    ep_form_optional (pair, ep_text_printf (_ ("%s to"), name), &self->rules.limits[kind].high_ms,
                      0, 10000, "");
    ep_form_add (self->ranges, name, pair);
  }
  ep_watch (self->view, EP_CHANGE_SETUP, self->ranges, show_ranges, self);
}

static void
correct (const Panel *self, gboolean by_hand, gdouble sample)
{
  const EpBeat *beat = ep_view_beat (self->view);
  gtk_popover_popdown (GTK_POPOVER (gtk_widget_get_native (self->correct)));
  if (beat == NULL)
    return;
  const gdouble rate_hz = ep_view_rate_hz (self->view);
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self->view)->edits);
  if (by_hand)
    ep_edits_set_landmark (edits, &beat->time, (EpLandmarkKind) self->landmark, sample, rate_hz);
  else
    ep_edits_clear_landmark (edits, &beat->time, (EpLandmarkKind) self->landmark, rate_hz);
  ep_view_freeze (self->view);
  ep_document_edit (ep_view_document (self->view), edits, FALSE);
}

static void
on_put (gpointer data)
{
  const Panel *self = data;
  if (isnan (ep_view_time (self->view)->cursor_sample))
    ep_document_say (ep_view_document (self->view), "%s",
                     _ ("Freeze and click a trace first, to place the cursor"));
  else
    correct (self, TRUE, ep_view_time (self->view)->cursor_sample);
}

static void
on_unseen (gpointer data)
{
  correct (data, TRUE, NAN);
}

static void
on_give_back (gpointer data)
{
  correct (data, FALSE, NAN);
}

static GtkWidget *
build_corrections (Panel *self)
{
  GtkWidget *ui = ep_ui_load ("panels/landmarks");
  self->correct = ep_ui_put (ui, "correct", ep_form_new (NULL, NULL));
  ep_form_choice (self->correct, _ ("_Landmark"), &self->landmark, ep_landmark_names);
  ep_ui_put (ui, "ranges", self->ranges);
  ep_ui_on_click (ui, "put", on_put, self);
  ep_ui_on_click (ui, "unseen", on_unseen, self);
  ep_ui_on_click (ui, "give_back", on_give_back, self);
  return ui;
}

GtkWidget *
ep_intervals_panel_new (EpViewState *view, GtkWidget *tools)
{
  Panel *self = g_new0 (Panel, 1);
  *self = (Panel){ view, .rules = ep_rules_default () };
  GtkWidget *trend = ep_trend_new (
      view, _ ("Trend of the interval"),
      &(EpTrendSource){ value_of, label_of, _ ("This interval is not seen in these beats"), self });
  GtkWidget *row = ep_styled (g_object_new (GTK_TYPE_FLOW_BOX, "selection-mode", GTK_SELECTION_NONE,
                                            "homogeneous", TRUE, "min-children-per-line", 3,
                                            "max-children-per-line", PRESSURE + 1, NULL),
                              "intervals");
  self->account = g_object_new (GTK_TYPE_LABEL, "xalign", 0.0, "yalign", 0.0, "wrap", TRUE, "lines",
                                2, "ellipsize", PANGO_ELLIPSIZE_END, "max-width-chars", 20,
                                "height-request", 38, "margin-start", 8, NULL);
  g_object_bind_property (ep_styled (self->account, "detail"), "label", self->account,
                          "tooltip-text", G_BINDING_DEFAULT);
  for (guint kind = 0; kind <= PRESSURE; kind++) {
    const char *name
        = kind == PRESSURE ? _ ("Pressure") : _ (ep_interval_info ((EpIntervalKind) kind)->name);
    self->figures[kind] = ep_styled (gtk_label_new ("–"), kind == PRESSURE ? "beat" : "figure");
    gtk_label_set_width_chars (GTK_LABEL (self->figures[kind]), 4);
    self->buttons[kind] = ep_wide (ep_styled (ep_action_toggle ("", NULL), "flat"));
    gtk_button_set_child (
        GTK_BUTTON (self->buttons[kind]),
        ep_box (GTK_ORIENTATION_VERTICAL, 0,
                (GtkWidget *const[]){ gtk_label_new (name), self->figures[kind], NULL }));
    g_object_set (ep_named (self->buttons[kind], name), "group", kind > 0 ? self->buttons[0] : NULL,
                  "active", kind == 0, "valign", GTK_ALIGN_FILL, NULL);
    g_signal_connect_object (self->buttons[kind], "toggled", G_CALLBACK (gtk_widget_queue_draw),
                             trend, G_CONNECT_SWAPPED);
    gtk_flow_box_append (GTK_FLOW_BOX (row), self->buttons[kind]);
    gtk_widget_set_focusable (gtk_widget_get_parent (self->buttons[kind]), FALSE);
  }
  build_ranges (self);
  gtk_box_append (GTK_BOX (tools), build_corrections (self));
  GtkWidget *widget = ep_box (GTK_ORIENTATION_VERTICAL, 0,
                              (GtkWidget *const[]){ row, self->account, trend, NULL });
  ep_widget_data_adopt (widget, self, NULL);
  ep_view_enable_while_shown (view, EP_FEATURE_INTERVALS, widget);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_STATE | EP_CHANGE_EVENTS, widget, show_figures, self);
  return widget;
}
