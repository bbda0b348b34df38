/* The first seconds of a file that needed a guess, over the rate, units, kinds and orientation that
 * it is read with. What is accepted here is remembered beside the file. */
#include "dsp/order.h"
#include "formats/common/corrections.h"
#include "formats/preview.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

#define TITLE N_ ("How this file is read")
#define HEIGHT_PX 260
#define GUTTER_PX 190
#define AXIS_PX 20

static const char *const units[] = { "mV", "uV", "V", "nV", "mmHg", NULL };
/* After the first, in the order of EpKind. */
static const char *const kinds[]
    = { N_ ("As their names suggest"), N_ ("Unipolar"), N_ ("Bipolar"), N_ ("Surface ECG"), NULL };

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *canvas;
  GtkWidget *shape;
  GtkWidget *rate;
  EpOpenRequest opening;
  EpPreview *preview; /* the last that could be read */
  EpText problem;     /* why the present choices cannot be, or NULL */
  guint serial;
  gdouble rate_hz; /* NaN while it is not given */
  gint unit;
  gint kind;
  gboolean transpose;
} Importer;

typedef struct {
  EpContext *context;
  Importer *importer; /* NULL for the first, which makes the dialog */
  guint serial;       /* of the importer, or else of the document */
  EpOpenRequest opening;
  EpPreview *preview;
  EpRecording *recording; /* to remember the choices for */
} Job;

static void
paint_lane (const EpPreview *preview, guint lane, cairo_t *cr, gdouble width_px, gdouble lane_px)
{
  const EpChannel *channel = &preview->recording->stream->channels[lane];
  const gfloat *values = preview->values + (gsize) lane * preview->n_samples;
  const EpRange range = ep_range_of_finite (values, preview->n_samples);
  const gdouble size = MAX ((gdouble) (range.high - range.low), 0);
  const gdouble middle_px = (lane + 0.5) * lane_px;
  g_autofree char *detail
      = g_strdup_printf ("%s, %.4g %s", ep_kind_names[channel->kind], size, channel->unit);
  cairo_save (cr);
  cairo_rectangle (cr, 0, middle_px - lane_px / 2, GUTTER_PX - EP_GAP_PX, lane_px);
  cairo_clip (cr);
  cairo_set_source_rgb (cr, 1, 1, 1);
  ep_canvas_text (cr, channel->name, 15, EP_GAP_PX, middle_px - 9, 0);
  cairo_set_source_rgb (cr, 0.7, 0.7, 0.7);
  ep_canvas_text (cr, detail, 13, EP_GAP_PX, middle_px + 9, 0);
  cairo_restore (cr);
  /* Each column of pixels is drawn from its least value to its greatest. */
  const guint step = MAX ((guint) (preview->n_samples / width_px), 1);
  const gdouble scale = size > 0 ? 0.85 * lane_px / size : 0;
  const gdouble middle = (gdouble) (range.low + range.high) / 2;
  cairo_new_path (cr);
  for (guint n = 0; n < preview->n_samples; n += step) {
    const EpRange column = ep_range_of_finite (values + n, MIN (step, preview->n_samples - n));
    const gdouble x_px = GUTTER_PX + (width_px - GUTTER_PX) * n / preview->n_samples;
    if (column.low > column.high) {
      cairo_new_sub_path (cr);
      continue;
    }
    cairo_line_to (cr, x_px, middle_px - ((gdouble) column.low - middle) * scale);
    cairo_line_to (cr, x_px, middle_px - ((gdouble) column.high - middle) * scale);
  }
  cairo_set_source_rgb (cr, 0.55, 0.8, 1);
  cairo_set_line_width (cr, 1.2);
  cairo_stroke (cr);
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const Importer *self = data;
  const EpPreview *preview = self->preview;
  cairo_set_source_rgb (cr, 0.06, 0.06, 0.07);
  cairo_paint (cr);
  if (self->problem != NULL) {
    ep_canvas_note (cr, _ ("It cannot be read this way"), width_px, height_px);
    return;
  }
  for (guint lane = 0; lane < preview->n_channels; lane++)
    paint_lane (preview, lane, cr, width_px, (height_px - AXIS_PX) / preview->n_channels);
  g_autofree char *length
      = preview->lacks_rate
            ? g_strdup_printf (_ ("%u samples"), preview->n_samples)
            : g_strdup_printf ("%.3g s", preview->n_samples / preview->recording->stream->rate_hz);
  cairo_set_source_rgb (cr, 0.7, 0.7, 0.7);
  ep_canvas_text (cr, "0", 13, GUTTER_PX, height_px - AXIS_PX / 2.0, 0);
  ep_canvas_text (cr, length, 13, width_px - EP_GAP_PX, height_px - AXIS_PX / 2.0, 1);
}

static void
refresh (const Importer *self)
{
  const EpRecording *recording = self->preview->recording;
  if (self->problem != NULL)
    ep_set_text (self->shape, self->problem);
  else if (self->preview->lacks_rate)
    ep_set_printf (self->shape,
                   _ ("%u channels of %lld samples. The file states no sampling rate."),
                   recording->stream->n_channels, (long long) recording->n_samples);
  else
    ep_set_printf (self->shape, _ ("%u channels of %lld samples, which last %.4g s."),
                   recording->stream->n_channels, (long long) recording->n_samples,
                   (gdouble) recording->n_samples / recording->stream->rate_hz);
  gtk_widget_queue_draw (self->canvas);
}

/* The request with the choices in the form, but for what the file itself states. */
static EpOpenRequest
chosen (const Importer *self)
{
  const EpBasis *facts = self->preview->recording->facts;
  EpOpenRequest opening = self->opening;
  opening.options.rate_hz
      = facts[EP_FACT_RATE] != EP_BASIS_STATED && !isnan (self->rate_hz) ? self->rate_hz : 0;
  opening.options.unit = units[self->unit];
  opening.options.transpose = self->transpose;
  opening.options.confirmed = TRUE;
  /* The second reaches a set-up that the edits hold. */
  opening.options.kind = opening.kind = self->kind > 0 ? ep_kind_names[self->kind - 1] : NULL;
  return opening;
}

static gboolean
load (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  job->preview = ep_preview_load (job->opening.path, &job->opening.options, error);
  if (job->preview != NULL && !job->opening.options.confirmed)
    ep_corrections_load (job->preview->recording->path, job->preview->recording->id,
                         &job->opening.options, NULL);
  return job->preview != NULL;
}

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_clear_pointer (&job->preview, ep_preview_free);
  g_clear_pointer (&job->recording, ep_recording_unref);
}

static void
on_reloaded (gpointer data, const GError *error)
{
  Job *job = data;
  Importer *self = job->importer;
  if (job->serial != self->serial)
    return;
  self->problem = error != NULL ? ep_text (error->message) : NULL;
  if (error == NULL) {
    ep_preview_free (self->preview);
    self->preview = g_steal_pointer (&job->preview);
  }
  refresh (self);
}

static void
on_changed (gpointer data)
{
  static const EpTask task = { NULL, load, on_reloaded, clear_job };
  Importer *self = data;
  ep_task_run (self->dialog, &task, &(Job){ self->context, self, ++self->serial, chosen (self) },
               sizeof (Job));
}

static gboolean
remember (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  return ep_corrections_save (job->recording, &job->opening.options, error);
}

static void
on_remembered (gpointer data, const GError *error)
{
  if (error != NULL)
    ep_tell (((Job *) data)->context->window, _ ("The choices hold only until the file is closed"),
             error->message);
}

static void
on_accept (gpointer data)
{
  static const EpTask task = { NULL, remember, on_remembered, clear_job };
  Importer *self = data;
  gtk_window_set_focus (GTK_WINDOW (self->dialog), NULL);
  if (isnan (self->rate_hz)) {
    gtk_widget_grab_focus (self->rate);
    return;
  }
  const Job job = { self->context, .opening = chosen (self),
                    .recording = ep_recording_ref (self->preview->recording) };
  ep_dialog_close (self->dialog);
  ep_task_queue (job.context->window, &task, &job, sizeof job);
  ep_context_open (job.context, &job.opening, NAN);
}

/* What the file states is not asked for. */
static GtkWidget *
build_form (Importer *self)
{
  const EpBasis *facts = self->preview->recording->facts;
  GtkWidget *form = ep_form_new (on_changed, self);
  self->rate = ep_form_optional (form, _ ("_Sampling rate (Hz)"), &self->rate_hz, 0.001,
                                 EP_MAX_RATE_HZ, "");
  gtk_entry_set_activates_default (GTK_ENTRY (self->rate), TRUE);
  gtk_widget_set_visible (self->rate, facts[EP_FACT_RATE] != EP_BASIS_STATED);
  if (facts[EP_FACT_UNITS] != EP_BASIS_STATED)
    ep_form_choice (form, _ ("_Unit, where none is clear"), &self->unit, units);
  ep_form_choice (form, _ ("The _electrograms are"), &self->kind, kinds);
  if (facts[EP_FACT_ORIENTATION] != EP_BASIS_STATED)
    ep_form_switch (form, _ ("S_wap channels and samples"), &self->transpose);
  return form;
}

static void
clear_importer (gpointer data)
{
  ep_preview_free (((Importer *) data)->preview);
}

static void
on_loaded (gpointer data, const GError *error)
{
  Job *job = data;
  EpContext *context = job->context;
  if (job->serial != context->document->serial)
    return;
  if (error != NULL) {
    ep_tell (context->window, _ ("The file cannot be opened"), error->message);
    return;
  }
  GtkWidget *dialog = ep_context_dialog (context, _ (TITLE), 680, -1);
  if (dialog == NULL)
    return;
  const EpOpenOptions *options = &job->opening.options;
  const char *kind = job->opening.kind != NULL ? job->opening.kind : options->kind;
  const gint unit = ep_name_index (units, ep_text_or_empty (options->unit));
  const gint kind_index = ep_name_index (ep_kind_names, ep_text_or_empty (kind));
  Importer *self = ep_widget_data_new (dialog, sizeof *self, clear_importer);
  *self = (Importer){
    context,
    dialog,
    ep_canvas_new (_ ("The first channels"), paint, NULL, self),
    ep_paragraph ("", NULL),
    .opening = job->opening,
    .rate_hz = job->preview->lacks_rate ? (gdouble) NAN : job->preview->recording->stream->rate_hz,
    .unit = MAX (unit, 0),
    .kind = kind_index <= EP_KIND_ECG ? kind_index + 1 : 0,
    .transpose = options->transpose,
  };
  self->preview = g_steal_pointer (&job->preview);
  gtk_widget_set_size_request (self->canvas, -1, HEIGHT_PX);
  GtkWidget *note = ep_paragraph (_ ("The file does not state what is asked here. Your choices are "
                                     "remembered beside it. Single channels are set with F6."),
                                  "dim-label");
  GtkWidget *accept = ep_button (_ ("_Read it so"), on_accept, self);
  refresh (self);
  ep_dialog_present (
      dialog, EP_COLUMN (self->canvas, self->shape, build_form (self), note),
      EP_ROW (ep_spacer (), ep_button (_ ("_Cancel"), ep_dialog_close, dialog), accept));
  ep_dialog_default (dialog, accept);
  /* The picture must show what accepting the form would give, also for a garbled unit. */
  on_changed (self);
}

static void
show (EpContext *context, EpOpenRequest opening)
{
  static const EpTask task = { NULL, load, on_loaded, clear_job };
  ep_task_run (context->window, &task, &(Job){ context, NULL, context->document->serial, opening },
               sizeof (Job));
}

void
ep_show_import_preview (EpContext *context)
{
  show (context, context->document->opened);
}

void
ep_offer_import_preview (EpContext *context)
{
  const EpBasis *facts = context->document->workspace->recording->facts;
  /* The kinds of nearly every file are guessed from its names, so they alone ask nothing. */
  if (facts[EP_FACT_RATE] == EP_BASIS_GUESSED || facts[EP_FACT_UNITS] == EP_BASIS_GUESSED
      || facts[EP_FACT_ORIENTATION] == EP_BASIS_GUESSED)
    ep_show_import_preview (context);
}

gboolean
ep_offer_import_of_refused (EpContext *context)
{
  const GError *error = context->document->open_error;
  EpOpenRequest opening = context->document->refused;
  const gboolean too_wide = g_error_matches (error, EP_ERROR, EP_ERROR_LIMIT)
                            && strstr (error->message, "--transpose") != NULL;
  if (opening.path == NULL || !(too_wide || g_error_matches (error, EP_ERROR, EP_ERROR_NEEDS_RATE)))
    return FALSE;
  opening.options.transpose = opening.options.transpose != too_wide;
  show (context, opening);
  return TRUE;
}
