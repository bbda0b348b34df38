#include "report/study-report.h"

#include "report/sections.h"
#include "scan/scan.h"
#include "store/file.h"

#include <cairo-pdf.h>

#define SIGNATURE_PT 26.0
#define MOST_LOG_ROWS 1000
#define SAME_EVENT_S 0.05

struct EpReport {
  EpPaper paper;
  EpPages pages;
  EpText subject; /* heads every page */
  gboolean simulated;
};

static void
add_detail (EpPages *pages, const char *label, const char *text)
{
  if (ep_text_or_empty (text)[0] != '\0')
    ep_pages_row (pages, (EpTableCell[]){ { label, 0.22, FALSE, TRUE }, { text, 0.78 } }, 2, FALSE);
}

static void
add_front (const EpDraft *draft, const EpPatient *patient)
{
  EpPages *pages = draft->pages;
  const EpRecording *recording = draft->recording;
  const EpStream *stream = recording->stream;
  ep_paint_colour (pages->cr, ep_theme (FALSE)->ink, 1);
  ep_paint_text (pages->cr, 0, ep_pages_take (pages, 32),
                 (EpTextStyle){ 19, 0, 0, TRUE, pages->width_pt }, _ ("Electrophysiology report"));
  add_detail (pages, _ ("Patient"),
              ep_text_or_empty (patient->name)[0] != '\0' ? patient->name : _ ("not given"));
  add_detail (pages, _ ("ID"), patient->id);
  if (draft->edits->patient_conflict != NULL)
    ep_pages_row (pages,
                  (EpTableCell[]){ { _ ("Conflict"), 0.22, TRUE, FALSE, TRUE },
                                   { draft->edits->patient_conflict, 0.78, FALSE, FALSE, TRUE } },
                  2, FALSE);
  add_detail (pages, _ ("Born"), patient->birth_date);
  add_detail (pages, _ ("Sex or species"), patient->sex);
  add_detail (pages, _ ("Procedure"), patient->procedure);
  add_detail (pages, _ ("Operator"), patient->operator_name);
  g_autofree char *date = ep_stream_format_time (stream, 0, "%Y-%m-%d %H:%M");
  add_detail (pages, _ ("Recorded"), date);
  g_autofree char *name = g_path_get_basename (ep_text_or_empty (recording->path));
  g_autofree char *length = ep_draft_clock (draft, (gdouble) recording->n_samples);
  add_detail (pages, _ ("Signals"),
              ep_text_printf (_ ("%s: %s long, %u channels at %g Hz, %u beats"), name, length,
                              stream->n_channels, stream->rate_hz, draft->beats->len));
  gint64 n_lost = 0;
  for (guint i = 0; i < recording->gaps->len; i++)
    n_lost += ep_span_length (g_array_index (recording->gaps, EpSpan, i));
  if (n_lost > 0)
    add_detail (pages,
                ep_recording_is_windowed (recording) ? _ ("Between windows") : _ ("Signal lost"),
                ep_text_printf (_ ("%.3f s; gaps: %u"), (gdouble) n_lost / stream->rate_hz,
                                recording->gaps->len));
  add_detail (pages, _ ("Notes"), patient->notes);
  const gboolean concluded = ep_text_or_empty (draft->edits->conclusion)[0] != '\0';
  ep_pages_heading (pages, _ ("Conclusion"));
  ep_pages_paragraph (pages,
                      concluded ? draft->edits->conclusion : _ ("The operator has written none."),
                      !concluded);
  ep_pages_take (pages, SIGNATURE_PT);
  ep_pages_row (pages,
                (const EpTableCell[]){ { _ ("Signed"), 0.45, FALSE, TRUE },
                                       { _ ("Name"), 0.35, FALSE, TRUE },
                                       { _ ("Date"), 0.2, FALSE, TRUE } },
                3, TRUE);
}

/* The time of day, with the date if that is not the recording's; and the place in the recording. */
static void
add_log_row (const EpDraft *draft, const EpEvent *event)
{
  const EpStream *stream = draft->recording->stream;
  g_autofree char *first_day = ep_stream_format_time (stream, 0, "%F");
  g_autofree char *day = ep_stream_format_time (stream, event->sample, "%F");
  g_autofree char *time = ep_stream_format_time (stream, event->sample,
                                                 g_strcmp0 (day, first_day) == 0 ? "%T" : "%F %T");
  g_autofree char *clock = ep_draft_clock (draft, event->sample);
  const EpTableCell cells[] = { { time, 0.13 },
                                { clock, 0.11, FALSE, TRUE },
                                { event->kind, 0.16, FALSE, TRUE },
                                { event->text, time != NULL ? 0.6 : 0.73 } };
  ep_pages_row (draft->pages, cells + (time == NULL), G_N_ELEMENTS (cells) - (time == NULL), TRUE);
}

/* Where there are too many, a file's own annotations give way to what was done and typed. */
static void
add_log (const EpDraft *draft)
{
  const gboolean crowded = draft->log->len > MOST_LOG_ROWS;
  guint n_shown = 0;
  ep_pages_heading (draft->pages, _ ("Log"));
  for (guint i = 0; i < draft->log->len; i++) {
    const EpEvent *event = &g_array_index (draft->log, EpEvent, i);
    if (crowded
        && (g_strcmp0 (event->kind, EP_EVENT_ANNOTATION) == 0
            || g_strcmp0 (event->kind, EP_EVENT_TRIGGER) == 0))
      continue;
    add_log_row (draft, event);
    n_shown++;
  }
  if (n_shown < draft->log->len)
    ep_pages_paragraph (
        draft->pages,
        ep_text_printf (_ ("%u annotations and triggers are left out."), draft->log->len - n_shown),
        TRUE);
}

/* What was recognised live may be in the recording's log already. */
static void
merge_events (GArray *log, const GArray *events, gdouble reach_samples)
{
  guint first = 0;
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    gboolean known = FALSE;
    while (first < log->len
           && g_array_index (log, EpEvent, first).sample < event->sample - reach_samples)
      first++;
    for (guint k = first;
         k < log->len && g_array_index (log, EpEvent, k).sample <= event->sample + reach_samples;
         k++)
      known = known || g_strcmp0 (g_array_index (log, EpEvent, k).text, event->text) == 0;
    if (!known)
      ep_events_add (log, event->sample, event->kind, event->text);
  }
}

typedef struct {
  const EpProgress *whole;
  gdouble start;
} ProgressThird;

static gboolean
report_third (gdouble fraction, gpointer data)
{
  const ProgressThird *third = data;
  return ep_progress_step (third->whole, third->start + MIN (fraction, 1) / 3, NULL);
}

EpReport *
ep_report_new (const EpReportRequest *request, const EpProgress *progress, GError **error)
{
  EpRecording *recording = request->recording;
  ProgressThird third = { progress, 0 };
  const EpProgress part = { report_third, &third };
  g_autoptr (EpEdits) edits
      = request->edits != NULL ? ep_edits_ref (request->edits) : ep_edits_new ();
  g_autoptr (GArray) beats = request->beats != NULL
                                 ? g_array_ref ((GArray *) request->beats)
                                 : ep_scan_beats (recording, request->setup, edits, &part, error);
  g_auto (EpScanned) scan = { 0 };
  third.start = 1.0 / 3;
  if (beats == NULL || !ep_scan_pacing (recording, request->setup, beats, &scan, &part, error))
    return NULL;
  g_autoptr (GArray) episodes = ep_scan_episodes (recording, request->setup, &part, error);
  if (episodes == NULL)
    return NULL;
  GArray *recognised = scan.pacing.events;
  ep_episodes_log (episodes, recording->stream->rate_hz, recognised);
  ep_findings_take_episodes (&scan.pacing.summary, episodes);
  g_autoptr (GArray) log = g_array_copy (recording->events);
  merge_events (log, edits->events, 0);
  merge_events (log, recognised, SAME_EVENT_S * recording->stream->rate_hz);

  const EpPatient *patient = edits->has_patient ? &edits->patient : &recording->patient;
  g_autoptr (EpReport) self = ep_report_new_blank (
      request->paper,
      ep_text_printf ("%s   %s", ep_text_or_empty (patient->name), ep_text_or_empty (patient->id)),
      recording->stream->simulated);
  g_autofree char *own_folder = g_path_get_dirname (ep_text_or_empty (recording->path));
  const EpDraft draft = { &self->pages,
                          recording,
                          request->setup,
                          edits,
                          beats,
                          episodes,
                          log,
                          &scan.pacing.summary,
                          request->folder != NULL ? request->folder : own_folder,
                          request->palette,
                          &part };
  third.start = 2.0 / 3;
  add_front (&draft, patient);
  if (!ep_draft_add_measurements (&draft, error) || !ep_draft_add_strips (&draft, error)
      || !ep_draft_add_maps (&draft, error)
      || !ep_draft_add_survey (&draft, request->survey, &self->simulated, error))
    return NULL;
  ep_draft_add_pictures (&draft);
  g_autofree char *damage = ep_recording_describe_damage (recording);
  ep_pages_heading (&self->pages, _ ("Damage"));
  if (damage != NULL)
    ep_pages_paragraph (&self->pages, ep_text_printf (_ ("In this recording, %s."), damage), FALSE);
  add_log (&draft);
  return g_steal_pointer (&self);
}

EpReport *
ep_report_new_blank (EpPaper paper, const char *subject, gboolean simulated)
{
  EpReport *self = g_new (EpReport, 1);
  *self = (EpReport){ .paper = paper, .subject = ep_text (subject), .simulated = simulated };
  ep_pages_init (&self->pages, paper);
  return self;
}

EpPages *
ep_report_pages (EpReport *self)
{
  return &self->pages;
}

void
ep_report_free (EpReport *self)
{
  ep_pages_clear (&self->pages);
  g_free (self);
}

guint
ep_report_n_pages (const EpReport *self)
{
  return self->pages.surfaces->len;
}

void
ep_report_paint_page (const EpReport *self, cairo_t *cr, guint page)
{
  const EpTheme *theme = ep_theme (FALSE);
  const gdouble width_pt = self->pages.width_pt;
  const gdouble foot_pt = self->pages.height_pt + 6;
  g_autofree char *number
      = g_strdup_printf (_ ("Page %u of %u"), page + 1, ep_report_n_pages (self));
  cairo_save (cr);
  cairo_translate (cr, EP_MARGIN_PT, EP_MARGIN_PT);
  cairo_set_source_surface (cr, self->pages.surfaces->pdata[page], 0, 0);
  cairo_paint (cr);
  ep_paint_colour (cr, theme->warning, 1);
  if (self->simulated)
    ep_paint_text (cr, width_pt, 0, (EpTextStyle){ 12, 1, 0, TRUE }, _ ("SIMULATED"));
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, 0, 2, (EpTextStyle){ EP_TEXT_PT, 0, 0, FALSE, 0.8 * width_pt }, self->subject);
  ep_paint_text (cr, width_pt, foot_pt, (EpTextStyle){ 8, 1, 0 }, number);
  ep_paint_text (cr, 0, foot_pt, (EpTextStyle){ 8, 0, 0, FALSE, 0.85 * width_pt },
                 _ ("Epicard is not a certified medical device. Check automatic measurements "
                    "against the traces."));
  cairo_restore (cr);
}

gboolean
ep_report_write (const EpReport *self, const char *path, gboolean overwrite, GError **error)
{
  g_autoptr (EpOutput) output = ep_output_new (path, overwrite, error);
  if (output == NULL)
    return FALSE;
  gdouble width_pt, height_pt;
  ep_paper_size (self->paper, &width_pt, &height_pt);
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  cairo_surface_t *surface
      = cairo_pdf_surface_create_for_stream (ep_paint_collect, bytes, width_pt, height_pt);
  cairo_pdf_surface_set_metadata (surface, CAIRO_PDF_METADATA_CREATOR, "Epicard " EP_VERSION);
  cairo_t *cr = cairo_create (surface);
  for (guint page = 0; page < ep_report_n_pages (self); page++) {
    ep_report_paint_page (self, cr, page);
    cairo_show_page (cr);
  }
  cairo_status_t status = cairo_status (cr);
  cairo_destroy (cr);
  cairo_surface_finish (surface);
  status = status != CAIRO_STATUS_SUCCESS ? status : cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  if (status != CAIRO_STATUS_SUCCESS)
    return ep_fail (error, EP_ERROR_IO, "%s: the report could not be drawn: %s", path,
                    cairo_status_to_string (status));
  return ep_output_append (output, bytes->data, bytes->len, error)
         && ep_output_publish (output, error);
}

gboolean
ep_report_save (const char *path, const EpReportRequest *request, gboolean overwrite,
                const EpProgress *progress, GError **error)
{
  /* A name that will not do is told before the long work, not after it. */
  g_autoptr (EpOutput) trial = ep_output_new (path, overwrite, error);
  g_autoptr (EpReport) self = trial != NULL ? ep_report_new (request, progress, error) : NULL;
  return self != NULL && ep_report_write (self, path, overwrite, error);
}
