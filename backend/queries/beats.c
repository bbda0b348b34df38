#include "beats/detector.h"
#include "queries/call.h"
#include "scan/scan.h"

static void
list_beat (EpCall *call, const EpInput *input, const GArray *beats, guint index, gboolean details)
{
  const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, index);
  const gdouble rate_hz = input->recording->stream->rate_hz;
  call->number (call, index + 1, 0);
  call->number (call, beat->sample / rate_hz, 6);
  call->number (call, beat->cycle_ms, 3);
  if (details) {
    call->number (call, beat->shape >= 0 ? beat->shape + 1.0 : (gdouble) NAN, 0);
    call->number (call, beat->stimulus_sample / rate_hz, 6);
    call->number (call, ep_beat_is_excluded (beats, index, input->edits, rate_hz), 0);
  }
  call->end_row (call);
}

gboolean
ep_query_beats (EpCall *call, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *channel = NULL;
  gboolean details = FALSE;
  const GOptionEntry entries[] = {
    { "channel", 0, 0, G_OPTION_ARG_STRING, &channel,
      N_ ("Listen to this lead alone, or to \"all\" electrograms"), "NAME" },
    { "details", 0, 0, G_OPTION_ARG_NONE, &details,
      N_ ("Add each beat's shape, its pacing spike and whether it is left out") },
    { 0 },
  };
  if (!call->parse (call, entries, &input, error) || !call->open (call, &input, error)
      || !ep_input_set_reference (&input, channel, error))
    return FALSE;
  g_autoptr (GArray) beats
      = ep_scan_beats (input.recording, input.setup, input.edits, call->progress, error);
  if (beats == NULL)
    return FALSE;
  ep_call_header (call, details ? "#beat,time_s,cycle_ms,shape,stimulus_s,#excluded"
                                : "#beat,time_s,cycle_ms");
  for (guint i = 0; i < beats->len; i++)
    list_beat (call, &input, beats, i, details);
  if (beats->len == 0)
    ep_call_warn (call, "%s: no beat was found", input.recording->path);
  return TRUE;
}
