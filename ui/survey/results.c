/* The maps and the waves of a survey. */
#include "laplacian/ensemble.h"
#include "ui/common/map-view.h"
#include "ui/kit/canvas.h"
#include "ui/kit/ui-file.h"
#include "ui/survey/views.h"

static const struct {
  const char *title;
  guint n_views;
  guint views[2];
} tabs[] = {
  { N_ ("Activation"), 2, { EP_SURVEY_MOA, EP_SURVEY_TRIPOLAR } },
  { N_ ("Tripolar and bipolar"), 2, { EP_SURVEY_TRIPOLAR, EP_SURVEY_BIPOLAR } },
  { N_ ("Waves"), 1, { EP_SURVEY_WAVES } },
  { N_ ("Correlation and selectivity"), 2, { EP_SURVEY_CORRELATION, EP_SURVEY_SELECTIVITY } },
};

typedef struct {
  GtkWidget *tabs[G_N_ELEMENTS (tabs)];
  GtkWidget *pair;
  GtkWidget *maps[2];
  GtkWidget *titles[2];
  GtkWidget *waves;
  GtkWidget *instant;
  GtkWidget *key;
  GtkAdjustment *at_ms;
  EpSurvey *survey;
  EpPalette palette;
} Results;

static EpSurveySheet
sheet_of (const Results *self)
{
  gsize tab = 0;
  while (tab + 1 < G_N_ELEMENTS (tabs)
         && !gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->tabs[tab])))
    tab++;
  return (EpSurveySheet){ self->survey,
                          tabs[tab].n_views,
                          { tabs[tab].views[0], tabs[tab].views[1] },
                          round (gtk_adjustment_get_value (self->at_ms)) + 0.0,
                          self->palette };
}

static void
refresh (Results *self)
{
  const EpSurveySheet sheet = sheet_of (self);
  const gboolean empty = self->survey->sites->len == 0;
  const gboolean mapped = sheet.n_views == 2 && !empty;
  gtk_widget_set_visible (self->pair, mapped);
  gtk_widget_set_visible (self->waves, !mapped);
  gtk_widget_set_visible (self->instant, mapped && sheet.views[0] != EP_SURVEY_CORRELATION);
  gtk_widget_set_visible (self->key, sheet.views[0] == EP_SURVEY_MOA);
  gtk_widget_queue_draw (self->waves);
  for (guint i = 0; mapped && i < 2; i++) {
    g_autoptr (EpMap) map = ep_survey_map (self->survey, sheet.views[i], sheet.at_ms);
    ep_map_view_show (EP_MAP_VIEW (self->maps[i]), map, &(EpMapStyle){ self->palette, TRUE, -1 });
    ep_set_text (self->titles[i], map->title);
  }
}

static void
paint_waves (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const Results *self = data;
  if (self->survey->sites->len == 0)
    ep_canvas_note (cr, _ ("The maps grow here as positions are recorded."), width_px, height_px);
  ep_survey_paint_waves (cr, self->survey, TRUE, width_px, height_px);
}

static void
go_to_peak (gpointer data)
{
  gtk_adjustment_set_value (((Results *) data)->at_ms, 0);
}

static void
clear_results (gpointer data)
{
  ep_survey_unref (((Results *) data)->survey);
}

GtkWidget *
ep_results_new (void)
{
  GtkWidget *ui = ep_ui_load ("survey/results");
  Results *self = ep_widget_data_new (ui, sizeof *self, clear_results);
  *self = (Results){ EP_CHILD (ui, pair),
                     EP_CHILD (ui, instant),
                     EP_CHILD (ui, key),
                     .at_ms = gtk_range_get_adjustment (ep_ui_get (ui, "slider")),
                     .survey = ep_survey_new (),
                     .titles = { ep_ui_get (ui, "left_title"), ep_ui_get (ui, "right_title") } };
  self->maps[0] = ep_ui_put (ui, "left", ep_map_view_new (_ ("Left map")));
  self->maps[1] = ep_ui_put (ui, "right", ep_map_view_new (_ ("Right map")));
  self->waves
      = ep_ui_put (ui, "waves", ep_canvas_new (_ ("Averaged waves"), paint_waves, NULL, self));
  g_object_set (self->at_ms, "lower", (gdouble) -EP_BEAT_REACH_MS, "upper",
                (gdouble) EP_BEAT_REACH_MS, NULL);
  ep_ui_on_click (ui, "peak", go_to_peak, self);
  for (gsize i = 0; i < G_N_ELEMENTS (tabs); i++) {
    self->tabs[i] = ep_action_toggle (_ (tabs[i].title), NULL);
    gtk_toggle_button_set_group (GTK_TOGGLE_BUTTON (self->tabs[i]),
                                 i > 0 ? GTK_TOGGLE_BUTTON (self->tabs[0]) : NULL);
    gtk_toggle_button_set_active (GTK_TOGGLE_BUTTON (self->tabs[i]), i == 0);
    gtk_box_append (ep_ui_get (ui, "bar"), self->tabs[i]);
    g_signal_connect_swapped (self->tabs[i], "clicked", G_CALLBACK (refresh), self);
  }
  g_signal_connect_swapped (self->at_ms, "value-changed", G_CALLBACK (refresh), self);
  refresh (self);
  return ui;
}

void
ep_results_show (GtkWidget *results, const EpSurvey *survey, EpPalette palette)
{
  Results *self = ep_widget_data (results);
  if (survey == self->survey && palette == self->palette)
    return;
  g_autoptr (EpSurvey) old = self->survey;
  self->survey = ep_survey_ref (survey);
  self->palette = palette;
  refresh (self);
}

EpSurveySheet
ep_results_sheet (GtkWidget *results)
{
  return sheet_of (ep_widget_data (results));
}
