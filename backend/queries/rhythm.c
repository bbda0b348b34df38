#include "queries/call.h"
#include "scan/scan.h"

gboolean
ep_query_rhythm (EpCall *call, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *channel = NULL;
  const GOptionEntry entries[] = {
    { "channel", 0, 0, G_OPTION_ARG_STRING, &channel,
      N_ ("Listen to this lead alone, or to \"all\" electrograms"), "NAME" },
    { 0 },
  };
  if (!call->parse (call, entries, &input, error) || !call->open (call, &input, error)
      || !ep_input_set_reference (&input, channel, error))
    return FALSE;
  g_autoptr (GArray) readings = ep_scan_readings (
      input.recording, input.setup,
      channel != NULL ? input.setup->rules.reference : EP_REFERENCE_AUTO, call->progress, error);
  if (readings == NULL)
    return FALSE;
  ep_call_header (call, "time_s,rate_bpm,$state,atrial_cycle_ms");
  for (gint64 second = 1; readings->len > 0; second++) {
    const gint64 sample
        = ep_reading_sample (second * EP_READINGS_PER_S, input.recording->stream->rate_hz);
    const EpRhythm *rhythm = ep_reading_at (readings, (gdouble) sample);
    if (sample > input.recording->n_samples || rhythm == NULL)
      break;
    call->number (call, (gdouble) second, 0);
    call->number (call, rhythm->rate_bpm, 1);
    call->text (call, ep_rhythm_state_names[rhythm->state]);
    call->number (call, rhythm->atrial_cycle_ms, 1);
    call->end_row (call);
  }
  return TRUE;
}
