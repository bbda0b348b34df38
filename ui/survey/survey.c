#include "ui/survey/survey.h"

#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"
#include "ui/survey/views.h"

#define GUIDE_SHARE 0.31
#define MOST_TOLD 1 /* sites whose trouble is spelt out */

typedef struct {
  EpSurveyRun run; /* first, so that one pointer serves for both */
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *heading, *advice, *chest, *quality, *bar;
  GtkWidget *previous, *record, *next, *resume;
  GtkWidget *results, *summary;
  GtkWidget *grid, *form, *fixed[4], *open, *picture, *report;
  gboolean chosen; /* the operator has picked the position */
  guint64 painted; /* what the chest showed last */
} Dialog;

static void
show_guide (const Dialog *self)
{
  const EpSurveyRun *run = &self->run;
  const guint position = run->position;
  const EpSurveySite top = ep_survey_plan_site (&run->plan, position, 0);
  const char *obstacle = ep_survey_run_obstacle (run);
  const gboolean ready = run->phase == EP_SURVEY_RUN_READY;
  const gboolean complete = ready && ep_survey_run_next_open (run, 1) == 0;
  if (run->phase == EP_SURVEY_RUN_LOADING)
    ep_set_text (self->heading, _ ("Reading the survey…"));
  else if (obstacle != NULL && ready)
    ep_set_text (self->heading, run->survey->sites->len > 0 ? _ ("Saved survey") : _ ("No survey"));
  else if (complete)
    ep_set_text (self->heading, _ ("The survey is complete"));
  else
    ep_set_printf (self->heading, _ ("Position %u of %.0f"), position, run->plan.n_positions);
  g_autofree char *across
      = g_strdup_printf (top.x_mm == 0  ? _ ("on the midline")
                         : top.x_mm > 0 ? _ ("%g cm to the patient's left of the midline")
                                        : _ ("%g cm to the patient's right of the midline"),
                         fabs (top.x_mm) / 10);
  if (!ready)
    ep_set_text (self->advice, run->phase == EP_SURVEY_RUN_LOADING
                                   ? ""
                                   : _ ("Keep the strap and the patient still."));
  else if (obstacle != NULL)
    ep_set_text (self->advice, obstacle);
  else if (complete && !self->chosen)
    ep_set_text (self->advice, _ ("To repeat a position, click its column."));
  else
    ep_set_printf (self->advice,
                   top.y_mm >= 0 ? _ ("Strap %s, top sensor %g cm above the nipple line.")
                                 : _ ("Strap %s, top sensor %g cm below the nipple line."),
                   across, fabs (top.y_mm) / 10);
}

/* Of the position that was last recorded or chosen; before that, of the whole survey. */
static void
show_quality (const Dialog *self)
{
  const EpSurveyRun *run = &self->run;
  g_autoptr (GString) text = g_string_new (NULL);
  guint n_sites = 0;
  guint n_troubled = 0;
  guint n_beats = 0;
  for (guint i = 0; i < run->survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (run->survey, i);
    if (run->judged > 0 && site->position != run->judged)
      continue;
    n_sites++;
    n_beats = MAX (n_beats, site->n_beats);
    if (site->status != EP_SURVEY_OK && n_troubled++ < MOST_TOLD)
      g_string_append_printf (text, "\n%s: %s", site->name, site->problem);
  }
  if (run->trouble != NULL || n_sites == 0)
    ep_set_text (self->quality, ep_text_or_empty (run->trouble));
  else if (run->judged > 0)
    ep_set_printf (self->quality, _ ("Position %u: %u of %u sites good, %u beats%s"), run->judged,
                   n_sites - n_troubled, n_sites, n_beats, text->str);
  else
    ep_set_printf (self->quality, _ ("%u of %u sites good%s"), n_sites - n_troubled, n_sites,
                   text->str);
  ep_set_style (self->quality, "doubtful", n_troubled > 0 || run->trouble != NULL);
}

static void
show_buttons (const Dialog *self)
{
  const EpSurveyRun *run = &self->run;
  const gboolean ready = run->phase == EP_SURVEY_RUN_READY;
  const gboolean recording = run->phase == EP_SURVEY_RUN_RECORDING;
  const gboolean visiting = run->visited != NULL;
  const gboolean able = ready && ep_survey_run_obstacle (run) == NULL;
  const gboolean any = run->survey->sites->len > 0;
  const gboolean done = ep_survey_run_n_sites (run, run->position) > 0;
  g_autofree char *label
      = visiting    ? g_strdup (_ ("Back to this study"))
        : recording ? g_strdup (_ ("Cancel"))
                    : g_strdup_printf (done ? _ ("Repeat position %u") : _ ("Record position %u"),
                                       run->position);
  if (g_strcmp0 (gtk_button_get_label (GTK_BUTTON (self->record)), label) != 0) {
    gtk_button_set_label (GTK_BUTTON (self->record), label);
    ep_named (self->record, label);
  }
  ep_set_style (self->record, "suggested-action", able && !done);
  /* It keeps the focus from one position to the next, so that Enter alone drives a survey. */
  gtk_widget_set_sensitive (self->record, able || visiting || !ready);
  gtk_widget_set_sensitive (self->previous, able && run->position > 1);
  gtk_widget_set_sensitive (self->next, able && run->position < run->plan.n_positions);
  gtk_widget_set_visible (self->previous, !visiting);
  gtk_widget_set_visible (self->next, !visiting);
  gtk_widget_set_visible (self->resume, ep_survey_run_can_resume (run));
  gtk_widget_set_sensitive (self->grid, able);
  for (gsize i = 0; i < G_N_ELEMENTS (self->fixed); i++)
    gtk_widget_set_sensitive (self->fixed[i], !any);
  gtk_widget_set_sensitive (self->open, ready);
  gtk_widget_set_sensitive (self->picture, any);
  gtk_widget_set_sensitive (self->report, any && !visiting);
}

static const char *
patient_name (const EpSurveyRun *run)
{
  if (run->visited == NULL)
    return ep_text_or_empty (ep_workspace_patient (run->document->workspace)->name);
  return run->of_study && ep_text_or_empty (run->patient.name)[0] != '\0'
             ? run->patient.name
             : strrchr (run->visited, '/') + 1;
}

static void
refresh (gpointer data)
{
  Dialog *self = data;
  const EpSurveyRun *run = &self->run;
  const EpSurvey *survey = run->survey;
  const char *name = patient_name (run);
  show_guide (self);
  show_quality (self);
  show_buttons (self);
  gtk_progress_bar_set_fraction (GTK_PROGRESS_BAR (self->bar),
                                 ep_survey_run_recorded_s (run) / run->plan.length_s);
  ep_set_printf (self->summary, "%s%s%s%s",
                 ep_survey_is_simulated (survey) ? _ ("SIMULATED · ") : "", name,
                 name[0] != '\0' && survey->sites->len > 0 ? " · " : "",
                 survey->sites->len > 0 ? ep_survey_summary (survey) : "");
  ep_results_show (self->results, survey, ep_view_map_options (self->context->view)->palette);
  const guint64 shown = run->phase | run->position << 4 | run->sensors->len << 12
                        | (guint64) (run->visited != NULL) << 32;
  if (shown != self->painted) {
    gtk_widget_queue_draw (self->chest);
    ep_form_refresh (self->form);
  }
  self->painted = shown;
}

static void
go_to (Dialog *self, guint position)
{
  EpSurveyRun *run = &self->run;
  if (run->phase != EP_SURVEY_RUN_READY || position == 0)
    return;
  run->position = run->judged = MIN (position, (guint) run->plan.n_positions);
  self->chosen = TRUE;
  refresh (self);
}

static void
on_previous (gpointer data)
{
  go_to (data, ((Dialog *) data)->run.position - 1);
}

static void
on_next (gpointer data)
{
  go_to (data, ((Dialog *) data)->run.position + 1);
}

static void
on_chest_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  Dialog *self = data;
  go_to (self, ep_chest_position_at (&self->run, gtk_widget_get_width (self->chest),
                                     gtk_widget_get_height (self->chest), x_px));
}

static void
on_record (gpointer data)
{
  Dialog *self = data;
  self->chosen = FALSE;
  if (self->run.visited != NULL)
    ep_survey_run_visit (&self->run, NULL);
  else if (self->run.phase == EP_SURVEY_RUN_RECORDING)
    ep_survey_run_stop (&self->run);
  else
    ep_survey_run_record (&self->run);
  refresh (self);
}

static void
on_grid_changed (gpointer data)
{
  Dialog *self = data;
  go_to (self, self->run.position);
  gtk_widget_queue_draw (self->chest);
}

static void
show_once_open (GtkWidget *window, guint changes, EpDocument *document)
{
  if (document->workspace == NULL && document->open_error == NULL)
    return;
  g_signal_handlers_disconnect_by_func (document, show_once_open, window);
  if (document->workspace != NULL)
    gtk_widget_activate_action (window, "view.survey", NULL);
}

/* It is another study, so the source starts afresh, and this dialog with it. */
static void
on_resume (gpointer data)
{
  const Dialog *self = data;
  EpContext *context = self->context;
  if (!ep_survey_run_can_resume (&self->run))
    return;
  g_autofree char *folder = g_path_get_dirname (self->run.visited);
  ep_context_next_patient (context, NULL, folder);
  if (context->document->workspace == NULL)
    g_signal_connect_object (context->document, "changed", G_CALLBACK (show_once_open),
                             context->window, G_CONNECT_SWAPPED | G_CONNECT_AFTER);
}

static void
on_open (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Open a sites file"),
                  NULL, (EpTextCallback) ep_survey_run_visit, data);
}

typedef struct {
  EpDocument *document;
  EpSurveySheet sheet;
  EpText name;
  char *path;
  gboolean overwrite;
} Picture;

static gboolean
save_picture (gpointer data, const EpProgress *progress, GError **error)
{
  const Picture *picture = data;
  return ep_survey_save_picture (picture->path, &picture->sheet, picture->name, picture->overwrite,
                                 error);
}

static void
on_picture_saved (gpointer data, const GError *error)
{
  if (error == NULL)
    ep_document_say (((Picture *) data)->document, _ ("Picture saved"));
}

static void
clear_picture (gpointer data)
{
  Picture *picture = data;
  ep_survey_unref ((EpSurvey *) picture->sheet.survey);
  g_free (picture->path);
}

static void
picture_to (gpointer data, const char *path)
{
  static const EpTask task = { N_ ("The picture"), save_picture, on_picture_saved, clear_picture };
  const Dialog *self = data;
  const gboolean as_typed = ep_picture_check_path (path, NULL);
  const Picture picture = { self->context->document, ep_results_sheet (self->results),
                            ep_text (patient_name (&self->run)),
                            g_strconcat (path, as_typed ? "" : ".png", NULL), as_typed };
  ep_survey_ref (picture.sheet.survey);
  ep_task_run (self->context->window, &task, &picture, sizeof picture);
}

static void
on_picture (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SAVE,
                  _ ("Save as PNG, SVG or PDF"), "laplacian.png", picture_to, data);
}

static void
fill_grid_form (Dialog *self)
{
  EpSurveyPlan *plan = &self->run.plan;
  GtkWidget *form = self->form;
  ep_form_number (form, _ ("E_ach recording (s)"), &plan->length_s, 8, EP_MOST_SURVEY_S, 1);
  ep_form_number (form, _ ("Pos_itions"), &plan->n_positions, 1, EP_MOST_POSITIONS, 1);
  self->fixed[0]
      = ep_form_number (form, _ ("_Between positions (mm)"), &plan->across_mm, 1, 40, 0.5);
  self->fixed[1] = ep_form_number (form, _ ("Be_tween sensors (mm)"), &plan->down_mm, 1, 100, 0.5);
  self->fixed[2] = ep_form_number (form, _ ("_First position, left of the midline (mm)"),
                                   &plan->first_x_mm, -300, 300, 1);
  self->fixed[3] = ep_form_number (form, _ ("Top sensor, above the _nipple line (mm)"),
                                   &plan->top_y_mm, -300, 300, 1);
}

void
ep_show_survey (EpContext *context)
{
  const gint width_px = MAX (gtk_widget_get_width (context->window) - 50, 1000);
  GtkWidget *dialog = ep_context_dialog (context, _ ("Laplacian survey"), width_px,
                                         gtk_widget_get_height (context->window) - 60);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, (GDestroyNotify) ep_survey_run_clear);
  GtkWidget *ui = ep_ui_load ("survey/survey");
  *self = (Dialog){ .context = context,
                    .dialog = dialog,
                    EP_CHILD (ui, heading),
                    EP_CHILD (ui, advice),
                    EP_CHILD (ui, quality),
                    EP_CHILD (ui, bar),
                    EP_CHILD (ui, previous),
                    EP_CHILD (ui, record),
                    EP_CHILD (ui, next),
                    EP_CHILD (ui, resume),
                    EP_CHILD (ui, summary),
                    EP_CHILD (ui, grid),
                    EP_CHILD (ui, open),
                    EP_CHILD (ui, picture),
                    EP_CHILD (ui, report) };
  ep_survey_run_init (&self->run, context->document, dialog, refresh, self);
  self->chest
      = ep_ui_put (ui, "chest", ep_canvas_new (_ ("Chest"), ep_chest_paint, on_chest_click, self));
  self->results = ep_ui_put (ui, "results", ep_results_new ());
  self->form = ep_ui_put (ui, "form", ep_form_new (on_grid_changed, self));
  fill_grid_form (self);
  gtk_widget_set_size_request (ep_ui_get (ui, "guide"), MAX ((gint) (GUIDE_SHARE * width_px), 370),
                               -1);
  ep_ui_on_click (ui, "previous", on_previous, self);
  ep_ui_on_click (ui, "record", on_record, self);
  ep_ui_on_click (ui, "next", on_next, self);
  ep_ui_on_click (ui, "resume", on_resume, self);
  ep_ui_on_click (ui, "open", on_open, self);
  ep_ui_on_click (ui, "picture", on_picture, self);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (ep_survey_run_stop), &self->run);
  ep_watch (context->view, EP_CHANGE_SETUP | EP_CHANGE_EDITS | EP_CHANGE_STATE | EP_CHANGE_OPTIONS,
            ui, (EpCallback) ep_survey_run_follow, self);
  ep_dialog_show (dialog, ui);
  gtk_widget_grab_focus (self->record);
}
