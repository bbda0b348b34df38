/* The report: its conclusion and strips, then a preview, a PDF or the printer. */
#include "report/study-report.h"
#include "ui/dialogs/dialogs.h"
#include "ui/dialogs/excerpt.h"
#include "ui/dialogs/report-preview.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *form;
  GtkWidget *strips;
  EpText conclusion;
  gboolean typing; /* the conclusion is one step of undo */
  gint paper;
} Dialog;

typedef struct {
  EpContext *context;
  EpExcerpt excerpt;
  GArray *beats;
  char *folder;
  char *path; /* NULL to print */
  gboolean overwrite;
  gboolean preview; /* only to show it */
  EpPaper paper;
  EpPalette palette;
  EpReport *report;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  ep_excerpt_clear (&job->excerpt);
  g_clear_pointer (&job->beats, g_array_unref);
  g_clear_pointer (&job->report, ep_report_free);
  g_free (job->folder);
  g_free (job->path);
}

static gboolean
make (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  const EpReportRequest request = { job->excerpt.recording,
                                    job->excerpt.setup,
                                    job->excerpt.edits,
                                    job->beats,
                                    job->folder,
                                    job->paper,
                                    job->palette };
  if (ep_excerpt_prepare (&job->excerpt, progress, error))
    job->report = ep_report_new (&request, progress, error);
  return job->report != NULL
         && (job->path == NULL || ep_report_write (job->report, job->path, job->overwrite, error));
}

static void
draw_page (const EpReport *report, GtkPrintContext *context, gint page)
{
  ep_report_paint_page (report, gtk_print_context_get_cairo_context (context), (guint) page);
}

static void
print (Job *job)
{
  g_autoptr (GtkPageSetup) page = gtk_page_setup_new ();
  g_autoptr (GtkPaperSize) paper
      = gtk_paper_size_new (job->paper == EP_PAPER_A4 ? GTK_PAPER_NAME_A4 : GTK_PAPER_NAME_LETTER);
  gtk_page_setup_set_paper_size (page, paper);
  g_autoptr (GtkPrintOperation) operation
      = g_object_new (GTK_TYPE_PRINT_OPERATION, "n-pages", (gint) ep_report_n_pages (job->report),
                      "unit", GTK_UNIT_POINTS, "use-full-page", TRUE, "allow-async", TRUE,
                      "default-page-setup", page, "job-name", _ ("Epicard report"), NULL);
  g_signal_connect_swapped (operation, "draw-page", G_CALLBACK (draw_page), job->report);
  g_object_set_data_full (G_OBJECT (operation), "ep-report", g_steal_pointer (&job->report),
                          (GDestroyNotify) ep_report_free);
  g_autoptr (GError) error = NULL;
  if (gtk_print_operation_run (operation, GTK_PRINT_OPERATION_ACTION_PRINT_DIALOG,
                               GTK_WINDOW (job->context->window), &error)
      == GTK_PRINT_OPERATION_RESULT_ERROR)
    ep_document_fail (job->context->document, _ ("Printing failed"), error);
}

static void
on_made (gpointer data, const GError *error)
{
  Job *job = data;
  if (error == NULL && job->preview)
    ep_show_report_preview (job->context, g_steal_pointer (&job->report), job->paper);
  else if (error == NULL && job->path == NULL)
    print (job);
  else if (error == NULL)
    ep_document_say (job->context->document,
                     ngettext ("Report saved, %u page", "Report saved, %u pages",
                               ep_report_n_pages (job->report)),
                     ep_report_n_pages (job->report));
}

/* Those of the workspace within @span, on its clock; NULL while a file is still being searched, and
 * where a server recorded before this window attached. */
static GArray *
cut_beats (const EpWorkspace *workspace, EpSpan span)
{
  if (ep_beat_worker_progress (workspace->beat_worker) < 1
      || (workspace->acquisition != NULL
          && span.start < ep_acquisition_source (workspace->acquisition)->first_sample))
    return NULL;
  GArray *beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  for (guint i = 0; i < workspace->beats->len; i++) {
    EpBeatTime beat = g_array_index (workspace->beats, EpBeatTime, i);
    beat.sample -= (gdouble) span.start;
    beat.stimulus_sample -= (gdouble) span.start;
    if (beat.sample >= 0 && beat.sample < (gdouble) ep_span_length (span))
      g_array_append_val (beats, beat);
  }
  return beats;
}

static void
start (const Dialog *self, const char *path, gboolean preview)
{
  static const EpTask task = { N_ ("The report"), make, on_made, clear_job };
  EpContext *context = self->context;
  const EpWorkspace *workspace = context->document->workspace;
  const EpSpan span = ep_recording_extent (workspace->recording);
  const gboolean as_typed = path != NULL && g_str_has_suffix (path, ".pdf");
  const Job job = { context,
                    ep_excerpt_take (workspace, span),
                    cut_beats (workspace, span),
                    ep_document_folder (context->document),
                    g_strconcat (path, as_typed ? "" : ".pdf", NULL),
                    as_typed,
                    preview,
                    (EpPaper) self->paper,
                    ep_view_map_options (context->view)->palette };
  ep_task_run (context->window, &task, &job, sizeof job);
  if (!preview)
    ep_dialog_close (self->dialog);
}

static void
save (gpointer data, const char *path)
{
  start (data, path, FALSE);
}

static void
on_preview (gpointer data)
{
  start (data, NULL, TRUE);
}

static void
on_save (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Save the report"),
                  "report.pdf", save, data);
}

static void
on_print (gpointer data)
{
  start (data, NULL, FALSE);
}

static void
on_changed (gpointer data)
{
  Dialog *self = data;
  EpDocument *document = self->context->document;
  if (ep_form_changed (self->form) == &self->paper) {
    g_settings_set_boolean (document->settings, "letter-paper", self->paper == EP_PAPER_LETTER);
    return;
  }
  g_autoptr (EpEdits) edits = ep_edits_copy (document->workspace->edits);
  edits->conclusion = self->conclusion;
  ep_document_edit (document, edits, self->typing);
  self->typing = TRUE;
}

void
ep_add_strip (EpContext *context)
{
  EpViewState *view = context->view;
  ep_view_freeze (view);
  const EpSpan extent = ep_recording_extent (context->document->workspace->recording);
  g_autoptr (GString) leads = g_string_new (NULL);
  for (guint lane = 0; lane < ep_view_lanes (view)->n_lanes; lane++)
    g_string_append_printf (leads, "%s%u", lane > 0 ? "," : "", ep_view_lanes (view)->leads[lane]);
  const EpStripEdit strip
      = { MAX (ep_view_time (view)->end_sample - ep_view_time (view)->span_samples,
               (gdouble) extent.start),
          MIN (ep_view_time (view)->end_sample, (gdouble) extent.end),
          ep_view_time (view)->speed_mm_s, ep_text (leads->str),
          ep_text_printf (_ ("Strip %u"), context->document->workspace->edits->strips->len + 1) };
  ep_document_say (context->document, _ ("%s is in the report"), strip.name);
  ep_view_keep (view, offsetof (EpEdits, strips), &strip);
}

typedef struct {
  EpDocument *document;
  guint index;
} Row;

static void
on_remove (gpointer data)
{
  const Row row = *(Row *) data;
  g_autoptr (EpEdits) edits = ep_edits_copy (row.document->workspace->edits);
  g_array_remove_index (edits->strips, row.index);
  ep_document_edit (row.document, edits, FALSE);
}

static void
show_strips (gpointer data)
{
  const Dialog *self = data;
  EpDocument *document = self->context->document;
  const GArray *strips = document->workspace->edits->strips;
  ep_empty (self->strips);
  if (strips->len == 0)
    gtk_box_append (GTK_BOX (self->strips),
                    ep_paragraph (_ ("Until you add your own: the first beats, the first episode "
                                     "of each kind, and the first shock"),
                                  "detail"));
  for (guint i = 0; i < strips->len; i++) {
    const EpStripEdit *strip = &g_array_index (strips, EpStripEdit, i);
    g_autofree char *clock = ep_clock_text (strip->from_sample / ep_document_rate_hz (document), 1);
    g_auto (GStrv) leads = g_strsplit (ep_text_or_empty (strip->leads), ",", -1);
    g_autofree char *text = g_strdup_printf (_ ("%s, at %s, %g mm/s, %u leads"), strip->name, clock,
                                             strip->speed_mm_s, g_strv_length (leads));
    Row *row = g_memdup2 (&(Row){ document, i }, sizeof *row);
    GtkWidget *widget
        = EP_ROW (ep_wide (ep_short_label (text, NULL)), ep_button (_ ("Remove"), on_remove, row));
    ep_widget_data_adopt (widget, row, NULL);
    gtk_box_append (GTK_BOX (self->strips), widget);
  }
}

void
ep_show_report (EpContext *context)
{
  static const char *const papers[] = { N_ ("A4"), N_ ("Letter"), NULL };
  GtkWidget *dialog = ep_context_dialog (context, _ ("Report"), 600, 540);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("dialogs/report");
  GtkWidget *form = ep_ui_put (ui, "form", ep_form_new (on_changed, self));
  *self = (Dialog){ context,
                    dialog,
                    form,
                    gtk_box_new (GTK_ORIENTATION_VERTICAL, EP_GAP_PX),
                    context->document->workspace->edits->conclusion,
                    .paper = g_settings_get_boolean (context->document->settings, "letter-paper")
                                 ? EP_PAPER_LETTER
                                 : EP_PAPER_A4 };
  ep_form_lines (form, _ ("_Conclusion"), &self->conclusion);
  ep_form_add (
      form, _ ("Strips"),
      ep_scrolled (EP_COLUMN (self->strips, ep_button (_ ("_Add the traces in view"),
                                                       (EpCallback) ep_add_strip, context))));
  ep_form_choice (form, _ ("Pap_er"), &self->paper, papers);
  ep_watch (context->view, EP_CHANGE_EDITS, self->strips, show_strips, self);
  ep_ui_on_click (ui, "preview", on_preview, self);
  ep_ui_on_click (ui, "print", on_print, self);
  ep_ui_on_click (ui, "save", on_save, self);
  ep_dialog_show (dialog, ui);
}
