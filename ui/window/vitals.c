/* The rhythm, rate and pressure in large figures: the source's as they are now, or where there is
 * no source, a file's at the end of what its traces show. */
#include "rhythm/catheters.h"
#include "ui/window/parts.h"

#define POLL_MS 250
/* Rates as shares of that from which the species has a tachycardia. */
#define DANGER_SHARE 1.5
#define SLOW_SHARE 0.4
/* The pressure is taken to be arterial. */
#define LOW_MEAN_MMHG 55

typedef struct {
  EpViewState *view;
  GtkWidget *widget;
  GtkWidget *state;
  GtkWidget *when;
  GtkWidget *rate;
  GtkWidget *cycle;
  GtkWidget *atria_box;
  GtkWidget *atria;
  GtkWidget *pressure_box;
  GtkWidget *pressure;
  GtkWidget *pressure_unit;
  guint timer;
} Vitals;

static void
show_figure (GtkWidget *label, gdouble value)
{
  if (isnan (value))
    ep_set_text (label, "–");
  else
    ep_set_printf (label, "%.0f", value);
}

static void
show_colour (const Vitals *self, const EpRhythm *rhythm, EpSpecies species)
{
  const gdouble fast_bpm = ep_species_info (species)->tachycardia_bpm;
  const gdouble share = rhythm->rate_bpm / fast_bpm;
  const gboolean arrest
      = rhythm->state == EP_RHYTHM_FIBRILLATION || rhythm->state == EP_RHYTHM_ASYSTOLE;
  const gboolean danger = arrest || share >= DANGER_SHARE;
  const gboolean well = (rhythm->state == EP_RHYTHM_REGULAR || rhythm->state == EP_RHYTHM_PACED)
                        && share >= SLOW_SHARE && share <= 1
                        && !(rhythm->atrial_cycle_ms < 60000 / fast_bpm);
  /* With no rate to give, the word takes the figures' room. */
  const gboolean word_alone = arrest && isnan (share);
  ep_set_style (self->widget, "word-alone", word_alone);
  gtk_widget_set_visible (gtk_widget_get_parent (self->rate), !word_alone);
  gtk_widget_set_visible (gtk_widget_get_parent (self->cycle), !word_alone);
  ep_set_style (self->widget, "danger", danger);
  ep_set_style (self->widget, "well", well);
  ep_set_style (self->widget, "caution", !danger && !well && rhythm->state != EP_RHYTHM_LEARNING);
}

static void
show_pressure (const Vitals *self, const EpRhythm *rhythm, const EpSetup *setup, gint lead)
{
  gtk_widget_set_visible (self->pressure_box, lead >= 0);
  if (lead < 0)
    return;
  const char *unit = ep_setup_lead (setup, (guint) lead)->unit;
  if (isnan (rhythm->mean_pressure)) {
    ep_set_text (self->pressure, "–");
    ep_set_text (self->pressure_unit, unit);
  } else {
    ep_set_printf (self->pressure, "%ld/%ld", lround (rhythm->systolic),
                   lround (rhythm->diastolic));
    ep_set_printf (self->pressure_unit, "(%ld) %s", lround (rhythm->mean_pressure), unit);
  }
  ep_set_style (self->pressure_box, "low",
                rhythm->mean_pressure < LOW_MEAN_MMHG && g_str_equal (unit, "mmHg"));
}

static void
refresh (gpointer data)
{
  const Vitals *self = data;
  const EpDocument *live = ep_document_live (ep_view_document (self->view));
  const EpWorkspace *workspace = live != NULL ? live->workspace : ep_view_workspace (self->view);
  if (workspace == NULL)
    return;
  const gboolean silent = live != NULL && ep_acquisition_state (workspace->acquisition).silent;
  const EpRhythm rhythm
      = silent ? ep_rhythm_unknown (0, EP_RHYTHM_NOISE)
               : ep_rhythm_worker_at (
                   workspace->rhythm_worker,
                   live != NULL ? (gdouble) INFINITY
                                : MIN (ep_view_time (self->view)->end_sample,
                                       (gdouble) ep_recording_extent (workspace->recording).end));
  const EpCatheters catheters = ep_catheters_find (workspace->setup);
  ep_set_text (self->state, silent ? _ ("No signal") : ep_rhythm_state_title (rhythm.state));
  ep_set_text (self->when, live == NULL                            ? _ ("RECORDED")
                           : live == ep_view_document (self->view) ? _ ("NOW")
                                                                   : _ ("NOW, not the file"));
  show_figure (self->rate, rhythm.rate_bpm);
  show_figure (self->cycle, 60000 / rhythm.rate_bpm);
  gtk_widget_set_visible (self->atria_box,
                          ep_catheters_count (&catheters, EP_ROLE_HIGH_ATRIUM)
                                  + ep_catheters_count (&catheters, EP_ROLE_CORONARY_SINUS)
                              > 0);
  show_figure (self->atria, rhythm.atrial_cycle_ms);
  show_pressure (self, &rhythm, workspace->setup, catheters.pressure);
  show_colour (self, &rhythm, workspace->setup->rules.species);
}

/* A reading can arrive with nothing else having changed. */
static gboolean
poll (gpointer data)
{
  if (gtk_widget_get_mapped (((Vitals *) data)->widget))
    refresh (data);
  return G_SOURCE_CONTINUE;
}

static void
clear_vitals (gpointer data)
{
  g_source_remove (((Vitals *) data)->timer);
}

GtkWidget *
ep_vitals_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/vitals");
  Vitals *self = ep_widget_data_new (ui, sizeof *self, clear_vitals);
  *self = (Vitals){ view,
                    ui,
                    EP_CHILD (ui, state),
                    EP_CHILD (ui, when),
                    EP_CHILD (ui, rate),
                    EP_CHILD (ui, cycle),
                    EP_CHILD (ui, atria_box),
                    EP_CHILD (ui, atria),
                    EP_CHILD (ui, pressure_box),
                    EP_CHILD (ui, pressure),
                    EP_CHILD (ui, pressure_unit),
                    .timer = g_timeout_add (POLL_MS, poll, self) };
  ep_watch (view, EP_CHANGE_WORKSPACE, ui, refresh, self);
  return ui;
}
