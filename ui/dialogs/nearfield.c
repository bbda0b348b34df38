/* The near field, beat by beat: live while the traces are, and otherwise where they stand. */
#include "engine/nearfield-monitor.h"
#include "engine/worker.h"
#include "render/nearfield-painter.h"
#include "ui/common/banner.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

typedef struct {
  EpViewState *view;
  EpNearfieldMonitor *monitor;
  GSource *wake;
  EpNearfieldView *shown;
  EpNearfieldPlan plan;
  EpNearfieldRule rule;
  gint trigger; /* 0 for the mean, or else a channel from 1 */
  gdouble beats_per_file;
  GtkWidget *form;
  GtkWidget *figures;
  GtkWidget *count;
  GtkWidget *plots;
  GtkWidget *strip;
} Dialog;

static void
show_figures (const Dialog *self)
{
  static const char *const reasons[] = {
    [EP_NEARFIELD_CUT] = N_ ("The window cuts the downstroke"),
    [EP_NEARFIELD_LOW] = N_ ("An electrode has no downstroke"),
    [EP_NEARFIELD_CLIPPED] = N_ ("A signal is clipped"),
    [EP_NEARFIELD_SIMULTANEOUS] = N_ ("No wave: all four move at once"),
  };
  const EpNearfieldBeat *beat = self->shown->wave != NULL ? &self->shown->wave->beat : NULL;
  if (beat != NULL && beat->status == EP_NEARFIELD_OK)
    ep_set_printf (self->figures, _ ("%.2f m/s    %.0f°    %.1f mV/mm"), beat->speed_m_s,
                   fmod (round (beat->direction_deg), 360), beat->field_mv_mm);
  else
    ep_set_text (self->figures, beat != NULL ? _ (reasons[beat->status]) : _ ("No beat"));
  ep_set_printf (self->count, _ ("Beat %u of %u"), self->shown->number, self->shown->n_beats);
}

static gboolean
on_measured (gpointer data)
{
  Dialog *self = data;
  EpNearfieldView *shown = ep_nearfield_monitor_take (self->monitor);
  if (shown == NULL)
    return G_SOURCE_CONTINUE;
  g_autoptr (EpNearfieldView) old = self->shown;
  self->shown = shown;
  show_figures (self);
  gtk_widget_queue_draw (self->strip);
  /* The strip moves on more often than a slow heart beats. */
  if (old == NULL || old->wave == NULL || shown->wave == NULL || old->n_beats != shown->n_beats
      || old->wave->beat.time_s != shown->wave->beat.time_s
      || old->wave->beat.speed_m_s != shown->wave->beat.speed_m_s)
    gtk_widget_queue_draw (self->plots);
  return G_SOURCE_CONTINUE;
}

static void
paint_plots (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpNearfieldView *shown = ((Dialog *) data)->shown;
  if (shown != NULL && shown->wave != NULL)
    ep_nearfield_paint (cr, shown, width_px, height_px);
  else
    ep_canvas_note (cr,
                    shown != NULL && shown->problem != NULL ? shown->problem
                                                            : _ ("Nothing has triggered yet"),
                    width_px, height_px);
}

static void
paint_strip (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpNearfieldView *shown = ((Dialog *) data)->shown;
  if (shown != NULL && shown->problem == NULL)
    ep_nearfield_paint_strip (cr, shown, width_px, height_px);
}

/* The rule is part of the set-up, so it is saved and undone with that. */
static void
show_rule (gpointer data)
{
  Dialog *self = data;
  if (self->monitor == NULL || ep_view_workspace (self->view) == NULL)
    return;
  self->rule = ep_nearfield_rule_of (ep_view_setup (self->view));
  self->trigger = self->rule.trigger + 1;
  ep_form_refresh (self->form);
  ep_nearfield_monitor_set_rule (self->monitor, &self->rule);
}

static void
apply_rule (const Dialog *self, const char *what)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self->view));
  setup->rules.nearfield = self->rule;
  ep_document_set_setup (ep_view_document (self->view), setup, _ ("Near field, %s"), what);
}

static void
on_changed (gpointer data)
{
  Dialog *self = data;
  if (self->monitor == NULL)
    return;
  self->rule.trigger = self->trigger - 1;
  self->plan.beats_per_file = (guint) self->beats_per_file;
  ep_workspace_set_nearfield (ep_view_workspace (self->view), &self->plan);
  gconstpointer changed = ep_form_changed (self->form);
  g_autofree char *what = ep_form_describe_change (self->form);
  if (changed != &self->plan.windows_only && changed != &self->beats_per_file)
    apply_rule (self, what);
}

static void
on_strip_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  Dialog *self = data;
  if (self->shown == NULL || self->shown->problem != NULL)
    return;
  self->rule.level
      = round (100
               * ep_nearfield_strip_level (self->shown, gtk_widget_get_width (self->strip),
                                           gtk_widget_get_height (self->strip), y_px))
        / 100;
  g_autofree char *what = g_strdup_printf ("%s: %g", _ ("Level (mV)"), self->rule.level);
  apply_rule (self, what);
}

static void
follow (gpointer data)
{
  const Dialog *self = data;
  if (self->monitor != NULL && ep_view_workspace (self->view) != NULL)
    ep_nearfield_monitor_focus (self->monitor, ep_view_time (self->view)->motion == EP_MOTION_LIVE
                                                   ? (gdouble) NAN
                                                   : ep_view_moment (self->view));
}

static void
step_beat (Dialog *self, gint step)
{
  const GArray *trend
      = self->shown != NULL && self->shown->wave != NULL ? self->shown->trend : NULL;
  for (gint i = 0; trend != NULL && i < (gint) trend->len; i++) {
    const EpNearfieldBeat *beats = (gconstpointer) trend->data;
    if (beats[i].window.start != self->shown->wave->beat.window.start)
      continue;
    const gdouble sample
        = beats[CLAMP (i + step, 0, (gint) trend->len - 1)].time_s * self->shown->rate_hz;
    ep_view_go_to (self->view, sample);
    ep_nearfield_monitor_focus (self->monitor, sample);
  }
}

static void
on_previous (gpointer data)
{
  step_beat (data, -1);
}

static void
on_next (gpointer data)
{
  step_beat (data, 1);
}

static void
add_channel_choices (Dialog *self)
{
  static const char *const labels[] = { N_ ("Electrode 1 (−x)"), N_ ("Electrode 2 (+x)"),
                                        N_ ("Electrode 3 (−y)"), N_ ("Electrode 4 (+y)") };
  const EpSetup *setup = ep_view_setup (self->view);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  for (guint c = 0; c < setup->n_channels; c++)
    g_ptr_array_add (names, (gpointer) ep_setup_lead (setup, c)->name);
  for (guint e = 0; e < EP_NEARFIELD_ELECTRODES && setup->n_channels >= EP_NEARFIELD_ELECTRODES;
       e++)
    ep_form_set_choices (
        self->form, ep_form_choice (self->form, _ (labels[e]), &self->rule.electrodes[e], NULL),
        names);
  g_ptr_array_insert (names, 0, _ ("Mean of the four"));
  ep_form_set_choices (self->form,
                       ep_form_choice (self->form, _ ("_Trigger on"), &self->trigger, NULL), names);
}

static void
fill_form (Dialog *self)
{
  static const char *const slopes[] = { N_ ("Falling"), N_ ("Rising"), NULL };
  EpNearfieldRule *rule = &self->rule;
  self->beats_per_file = self->plan.beats_per_file;
  add_channel_choices (self);
  ep_form_optional (self->form, _ ("_Level (mV)"), &rule->level, -1e6, 1e6, _ ("Automatic"));
  ep_form_choice (self->form, _ ("_Slope"), (gint *) &rule->slope, slopes);
  ep_form_number (self->form, _ ("_Before (ms)"), &rule->before_ms, -EP_NEARFIELD_MAX_SIDE_MS,
                  EP_NEARFIELD_MAX_SIDE_MS, 0.5);
  ep_form_number (self->form, _ ("_After (ms)"), &rule->after_ms, 1, EP_NEARFIELD_MAX_SIDE_MS, 0.5);
  ep_hinted (ep_form_number (self->form, _ ("L_ow-pass (Hz)"), &rule->lowpass_hz, 0, 1e5, 500),
             _ ("0 for none"));
  ep_form_number (self->form, _ ("_Diagonal (µm)"), &rule->diagonal_um, 1, 10000, 1);
  if (ep_view_workspace (self->view)->acquisition == NULL)
    return;
  ep_hinted (ep_form_switch (self->form, _ ("_Record windows only"), &self->plan.windows_only),
             _ ("Applies from the next press of Record"));
  ep_hinted (ep_form_number (self->form, _ ("Beats to a _file"), &self->beats_per_file, 0, 1e6, 1),
             _ ("0 for all in one file"));
}

/* The monitor may be reading a slow disk, so another thread waits for it. */
static void
stop (Dialog *self)
{
  g_source_destroy (self->wake);
  ep_task_dispose ((GDestroyNotify) ep_nearfield_monitor_free, g_steal_pointer (&self->monitor));
  ep_task_dispose ((GDestroyNotify) g_source_unref, self->wake);
  g_clear_pointer (&self->shown, ep_nearfield_view_free);
}

void
ep_show_nearfield (EpContext *context)
{
  GtkWidget *dialog
      = ep_context_dialog (context, _ ("Near field"), gtk_widget_get_width (context->window) - 50,
                           gtk_widget_get_height (context->window) - 90);
  if (dialog == NULL)
    return;
  const EpWorkspace *workspace = context->document->workspace;
  g_autoptr (EpStream) stream = ep_setup_describe (workspace->setup, workspace->recording->stream);
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("dialogs/nearfield");
  *self = (Dialog){ context->view,
                    .wake = ep_wake_new (on_measured, self),
                    .plan = workspace->nearfield,
                    .rule = ep_nearfield_rule_of (workspace->setup),
                    .form = ep_ui_put (ui, "form", ep_form_new (on_changed, self)),
                    EP_CHILD (ui, figures),
                    EP_CHILD (ui, count),
                    .plots = ep_ui_put (ui, "plots",
                                        ep_canvas_new (_ ("Potentials, slopes, field and trends"),
                                                       paint_plots, NULL, self)),
                    .strip = ep_ui_put (ui, "strip",
                                        ep_canvas_new (_ ("Strip chart of the trigger"),
                                                       paint_strip, on_strip_click, self)) };
  fill_form (self);
  self->monitor = ep_nearfield_monitor_new (workspace->recording, stream, &self->rule, self->wake);
  ep_ui_put (ui, "banner", ep_banner_new (context->document, NULL));
  ep_ui_on_click (ui, "previous", on_previous, self);
  ep_ui_on_click (ui, "next", on_next, self);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (stop), self);
  ep_watch (context->view, EP_CHANGE_POSITION | EP_CHANGE_MAPS, self->plots, follow, self);
  ep_watch (context->view, EP_CHANGE_SETUP, self->form, show_rule, self);
  ep_dialog_show (dialog, ui);
}
