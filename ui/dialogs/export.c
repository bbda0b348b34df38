/* Exporting a range and a choice of channels. */
#include "formats/export.h"
#include "ui/dialogs/dialogs.h"
#include "ui/dialogs/excerpt.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

enum { CHANNELS_ALL, CHANNELS_SHOWN, CHANNELS_NAMED };

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *form;
  GtkWidget *names_field;
  GtkWidget *problem;
  gint format;
  gdouble from_s;
  gdouble to_s;
  gint channels;
  EpText names;
  gboolean anonymize;
} Dialog;

typedef struct {
  EpContext *context;
  EpExcerpt excerpt;
  EpExport request;
  char *path;
  GArray *channels;
  gdouble *activations;
  gdouble *recoveries;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  ep_excerpt_clear (&job->excerpt);
  g_ptr_array_unref (job->request.warnings);
  g_array_unref (job->channels);
  g_free (job->path);
  g_free (job->activations);
  g_free (job->recoveries);
}

static gboolean
write_file (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->request.progress = progress;
  return ep_excerpt_prepare (&job->excerpt, progress, error)
         && ep_formats_export (job->excerpt.recording, job->path, &job->request, error);
}

static void
on_written (gpointer data, const GError *error)
{
  const Job *job = data;
  g_autofree char *name = g_filename_display_basename (job->path);
  if (error != NULL)
    return;
  ep_document_say (job->context->document, _ ("Exported %s"), name);
  if (job->request.warnings->len == 0)
    return;
  g_ptr_array_add (job->request.warnings, NULL);
  g_autofree char *text = g_strjoinv ("\n\n", (char **) job->request.warnings->pdata);
  ep_tell (job->context->window, _ ("Exported, with these limits"), ep_text (text));
}

static gboolean
add_channel (const EpSetup *setup, gint lead, GArray *channels, GError **error)
{
  if (lead >= (gint) setup->n_channels)
    return ep_fail (error, EP_ERROR_USAGE, "%s is derived from other channels: export those",
                    ep_setup_lead (setup, (guint) lead)->name);
  gboolean known = lead < 0;
  for (guint i = 0; i < channels->len; i++)
    known = known || g_array_index (channels, gint, i) == lead;
  if (!known)
    g_array_append_val (channels, lead);
  return lead >= 0;
}

/* An empty array stands for all. */
static GArray *
choose_channels (const Dialog *self, GError **error)
{
  const EpViewState *view = self->context->view;
  const EpSetup *setup = ep_view_setup (view);
  g_autoptr (GArray) channels = g_array_new (FALSE, FALSE, sizeof (guint));
  g_auto (GStrv) names = g_strsplit (
      self->channels == CHANNELS_NAMED ? ep_text_or_empty (self->names) : "", ",", -1);
  for (guint lane = 0; self->channels == CHANNELS_SHOWN && lane < ep_view_lanes (view)->n_lanes;
       lane++)
    if (!add_channel (setup, (gint) ep_view_lanes (view)->leads[lane], channels, error))
      return NULL;
  for (gsize i = 0; names[i] != NULL; i++)
    if (!add_channel (setup, ep_setup_require (setup, g_strstrip (names[i]), error), channels,
                      error))
      return NULL;
  if (self->channels == CHANNELS_NAMED && channels->len == 0) {
    ep_fail (error, EP_ERROR_USAGE, "Type the channels' names, with commas between");
    return NULL;
  }
  return g_steal_pointer (&channels);
}

static EpSpan
choose_span (const Dialog *self)
{
  const gdouble rate_hz = ep_document_rate_hz (self->context->document);
  const EpSpan extent = ep_recording_extent (self->context->document->workspace->recording);
  return ep_span_intersect (
      extent, (EpSpan){ isnan (self->from_s) ? extent.start : llround (self->from_s * rate_hz),
                        isnan (self->to_s) ? extent.end : llround (self->to_s * rate_hz) });
}

static void
add_marks (Job *job, const EpBeat *beat)
{
  job->request.activation_samples = job->activations = g_new (gdouble, beat->n_marks);
  job->request.repolarisation_samples = job->recoveries = g_new (gdouble, beat->n_marks);
  for (guint i = 0; i < beat->n_marks; i++) {
    const gdouble shift = ep_status_is_mapped (beat->marks[i].status)
                              ? (gdouble) job->excerpt.first_sample
                              : (gdouble) NAN;
    job->activations[i] = beat->marks[i].sample - shift;
    job->recoveries[i] = beat->marks[i].repolarisation_sample - shift;
  }
}

static void
export_to (gpointer data, const char *path)
{
  static const EpTask task = { N_ ("Export"), write_file, on_written, clear_job };
  const Dialog *self = data;
  const EpSpan span = choose_span (self);
  const char *extension = ep_formats_writable ((guint) self->format)->extension;
  Job job = { self->context, .channels = choose_channels (self, NULL) };
  if (job.channels == NULL)
    return;
  job.excerpt = ep_excerpt_take (self->context->document->workspace, span);
  /* The chooser has asked about replacing only the name that was typed. */
  job.request.overwrite = g_str_has_suffix (path, extension);
  job.path = g_strconcat (path, job.request.overwrite ? "" : extension, NULL);
  job.request.span
      = (EpSpan){ span.start - job.excerpt.first_sample, span.end - job.excerpt.first_sample };
  job.request.channels = job.channels->len > 0 ? (const guint *) job.channels->data : NULL;
  job.request.n_channels = job.channels->len;
  job.request.compress = g_str_equal (extension, ".h5");
  job.request.anonymize = self->anonymize;
  job.request.setup = job.excerpt.setup;
  job.request.edits = job.excerpt.edits;
  job.request.warnings = g_ptr_array_new_with_free_func (g_free);
  if (ep_view_beat (self->context->view) != NULL)
    add_marks (&job, ep_view_beat (self->context->view));
  ep_task_run (self->context->window, &task, &job, sizeof job);
  ep_dialog_close (self->dialog);
}

static void
on_export (gpointer data)
{
  Dialog *self = data;
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) channels = choose_channels (self, &error);
  if (channels == NULL || ep_span_length (choose_span (self)) == 0) {
    ep_set_text (self->problem, error != NULL ? error->message : _ ("That range holds no samples"));
    return;
  }
  g_autofree char *name
      = g_strconcat ("export", ep_formats_writable ((guint) self->format)->extension, NULL);
  ep_choose_path (self->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Export to"), name, export_to,
                  self);
}

static void
on_changed (gpointer data)
{
  const Dialog *self = data;
  gtk_widget_set_sensitive (self->names_field, self->channels == CHANNELS_NAMED);
  ep_set_text (self->problem, "");
}

static void
on_in_view (gpointer data)
{
  Dialog *self = data;
  const EpViewState *view = self->context->view;
  const gdouble samples_per_ms = ep_view_rate_hz (view) / 1000;
  self->from_s = floor (MAX (ep_view_time (view)->end_sample - ep_view_time (view)->span_samples, 0)
                        / samples_per_ms)
                 / 1000;
  self->to_s = ceil (ep_view_time (view)->end_sample / samples_per_ms) / 1000;
  ep_form_refresh (self->form);
}

void
ep_show_export (EpContext *context)
{
  static const char *const channels[]
      = { N_ ("All"), N_ ("Those in the lanes"), N_ ("Those named below"), NULL };
  GtkWidget *dialog = ep_context_dialog (context, _ ("Export signals"), 560, -1);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("dialogs/export");
  GtkWidget *form = ep_ui_put (ui, "form", ep_form_new (on_changed, self));
  *self = (Dialog){ context, dialog, form, EP_CHILD (ui, problem), .from_s = NAN, .to_s = NAN };
  g_autoptr (GPtrArray) formats = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; ep_formats_writable (i) != NULL; i++)
    g_ptr_array_add (formats, g_strdup_printf ("%s (%s)", _ (ep_formats_writable (i)->title),
                                               ep_formats_writable (i)->extension));
  ep_form_set_choices (form, ep_form_choice (form, _ ("_Format"), &self->format, NULL), formats);
  ep_form_optional (form, _ ("F_rom (s)"), &self->from_s, 0, 1e9, _ ("The start"));
  ep_form_optional (form, _ ("T_o (s)"), &self->to_s, 0, 1e9, _ ("The end"));
  ep_form_add (form, "", ep_button (_ ("_Take the range in view"), on_in_view, self));
  ep_form_choice (form, _ ("C_hannels"), &self->channels, channels);
  self->names_field = ep_form_text (form, _ ("_Names, with commas"), &self->names);
  ep_form_switch (form, _ ("_Anonymize"), &self->anonymize);
  on_changed (self);
  ep_ui_on_click (ui, "export", on_export, self);
  ep_dialog_show (dialog, ui);
  ep_dialog_default (dialog, ep_ui_get (ui, "export"));
}
