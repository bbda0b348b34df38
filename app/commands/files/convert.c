#include "activation/beat.h"
#include "activation/marker.h"
#include "app/options/input.h"
#include "beats/detector.h"
#include "formats/export.h"
#include "store/file.h"

/* How far into the range a MAT file's beat is looked for. */
#define BEAT_SEARCH_S 15

/* A name may itself hold commas ("CS 1,2"), so the longest one that fits is taken. */
static gboolean
choose_channels (const EpSetup *setup, const char *list, GArray *channels, GError **error)
{
  while (*list != '\0') {
    g_autofree char *name = g_strdup (list);
    while (ep_setup_find (setup, name) < 0 && strchr (name, ',') != NULL)
      *strrchr (name, ',') = '\0';
    const gint lead = ep_setup_require (setup, name, error);
    if (lead < 0)
      return FALSE;
    g_array_append_val (channels, lead);
    list += strlen (name);
    list += *list == ',';
  }
  return channels->len > 0 || ep_fail (error, EP_ERROR_USAGE, "--channels needs at least one name");
}

static gboolean
choose_span (const EpRecording *recording, const char *from, const char *to, EpSpan *span,
             GError **error)
{
  gdouble from_s = 0;
  gdouble to_s = 1e9;
  if (!ep_input_seconds ("--from", from, &from_s, error)
      || !ep_input_seconds ("--to", to, &to_s, error))
    return FALSE;
  const gdouble rate_hz = recording->stream->rate_hz;
  *span
      = (EpSpan){ (gint64) ceil (from_s * rate_hz - 1e-3), (gint64) ceil (to_s * rate_hz - 1e-3) };
  return span->start < span->end
         || ep_fail (error, EP_ERROR_USAGE, "--to must be at least one sample after --from");
}

typedef struct {
  EpDetector *detector;
  GArray *beats;
} Search;

static gboolean
detect (const EpBlock *block, gpointer data, GError **error)
{
  ep_detector_push (((Search *) data)->detector, block, ((Search *) data)->beats);
  return TRUE;
}

/* Sets *@marks to the activations of the first beat in @span, and then its recoveries; or to NULL.
 */
static gboolean
mark_first_beat (const EpInput *input, EpSpan span, gdouble **marks, GError **error)
{
  const EpStream *stream = input->recording->stream;
  g_autoptr (EpDetector) detector = ep_detector_new (stream, input->setup);
  g_autoptr (GArray) detected = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  const EpSpan searched = { span.start - llround (EP_DETECTOR_WARM_UP_S * stream->rate_hz),
                            span.start + llround (BEAT_SEARCH_S * stream->rate_hz) };
  if (!ep_recording_scan (input->recording, searched, detect, &(Search){ detector, detected }, NULL,
                          error))
    return FALSE;
  ep_detector_finish (detector, detected);
  g_autoptr (GArray) beats = ep_beats_with_edits (detected, input->edits, stream->rate_hz);
  for (guint i = 0; i < beats->len; i++) {
    const EpBeatTime *time = &g_array_index (beats, EpBeatTime, i);
    if (time->sample < (gdouble) span.start || time->sample >= (gdouble) span.end
        || ep_beat_is_excluded (beats, i, input->edits, stream->rate_hz))
      continue;
    g_autoptr (EpMarker) marker = ep_marker_new (input->recording, input->setup);
    g_autoptr (EpBeat) beat
        = ep_marker_mark (marker, time, input->edits, EP_MARK_REPOLARISATION, error);
    *marks = g_new (gdouble, 2 * stream->n_channels);
    for (guint c = 0; beat != NULL && c < stream->n_channels; c++) {
      const gboolean mapped = ep_status_is_mapped (beat->marks[c].status);
      (*marks)[c] = mapped ? beat->marks[c].sample : (gdouble) NAN;
      (*marks)[stream->n_channels + c]
          = mapped ? beat->marks[c].repolarisation_sample : (gdouble) NAN;
    }
    return beat != NULL;
  }
  return TRUE;
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { .needs_every_sample = TRUE };
  g_autofree char *names = NULL;
  g_autofree char *from = NULL;
  g_autofree char *to = NULL;
  g_autofree gdouble *marks = NULL;
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GArray) channels = g_array_new (FALSE, FALSE, sizeof (guint));
  EpExport request = { .progress = ep_command_progress (), .warnings = warnings };
  const GOptionEntry entries[] = {
    { "channels", 0, 0, G_OPTION_ARG_STRING, &names, N_ ("Only these channels, in this order"),
      "A,B" },
    { "from", 0, 0, G_OPTION_ARG_STRING, &from, N_ ("Start at this time"), "S" },
    { "to", 0, 0, G_OPTION_ARG_STRING, &to, N_ ("End before this time"), "S" },
    { "anonymize", 0, 0, G_OPTION_ARG_NONE, &request.anonymize,
      N_ ("Leave out the patient, dates and typed text"), NULL },
    { "compress", 0, 0, G_OPTION_ARG_NONE, &request.compress, N_ ("Pack a session, without loss"),
      NULL },
    { "force", 0, 0, G_OPTION_ARG_NONE, &request.overwrite, N_ ("Replace an existing file"), NULL },
    { NULL },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 2, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error)
      || !choose_span (input.recording, from, to, &request.span, error)
      || (names != NULL && !choose_channels (input.setup, names, channels, error))
      || (ep_path_has_extension (operands[1], ".mat")
          && !mark_first_beat (&input, request.span, &marks, error)))
    return FALSE;
  request.channels = (const guint *) channels->data;
  request.n_channels = channels->len;
  request.setup = input.setup;
  request.edits = input.edits;
  request.activation_samples = marks;
  request.repolarisation_samples = marks != NULL ? marks + input.setup->n_channels : NULL;
  ep_command_catch_signals ();
  if (!ep_formats_export (input.recording, operands[1], &request, error))
    return FALSE;
  for (guint i = 0; i < warnings->len; i++)
    ep_command_warn ("%s", (const char *) warnings->pdata[i]);
  return TRUE;
}

const EpCommand ep_command_convert
    = { "convert", "IN OUT [--channels A,B] [--from S] [--to S] [--anonymize] [--compress]",
        N_ ("Convert to .h5, .csv, .edf, .bdf, .hea or .mat, unfiltered"), run };
