#include "ep-study/intervals.h"
#include "core/in-order.h"
#include "queries/call.h"
#include "scan/scan.h"

/* The columns of the intervals from this one on, and of the landmarks, come after all others. */
#define FIRST_LATE_INTERVAL EP_INTERVAL_PR

static const struct {
  const char *key;
  EpLandmarkKind kind;
} times[] = { { "p_onset_s", EP_LANDMARK_P },
              { "qrs_onset_s", EP_LANDMARK_QRS_ON },
              { "qrs_end_s", EP_LANDMARK_QRS_OFF },
              { "t_end_s", EP_LANDMARK_T_END } };

static void
list_beat (EpCall *call, const EpInput *input, guint index, const EpIntervals *beat,
           gboolean details)
{
  call->number (call, index + 1, 0);
  call->number (call, beat->beat_sample / input->recording->stream->rate_hz, 6);
  g_autoptr (GString) unusual = g_string_new ("");
  for (guint i = 0; i < EP_N_INTERVALS; i++) {
    if (i < FIRST_LATE_INTERVAL)
      call->number (call, beat->ms[i], 1);
    if (ep_interval_is_unusual (&input->setup->rules, i, beat->ms[i]))
      g_string_append_printf (unusual, unusual->len > 0 ? " %s" : "%s", ep_interval_info (i)->name);
  }
  call->number (call, beat->paced, 0);
  if (details) {
    call->number (call, beat->systolic, 1);
    call->number (call, beat->diastolic, 1);
    call->number (call, beat->mean, 1);
    call->text (call, unusual->str);
  }
  for (guint i = FIRST_LATE_INTERVAL; i < EP_N_INTERVALS; i++)
    call->number (call, beat->ms[i], 1);
  for (gsize i = 0; i < G_N_ELEMENTS (times); i++)
    call->number (call, beat->landmarks[times[i].kind].sample / input->recording->stream->rate_hz,
                  6);
  g_autofree char *reasons = ep_intervals_explain (beat);
  call->text (call, ep_conduction_name (beat->conduction));
  if (details)
    call->text (call, reasons);
  call->end_row (call);
}

typedef struct {
  EpCall *call;
  const EpInput *input;
  const GArray *beats;
  const GArray *episodes;
  gboolean details;
} Listing;

static gpointer
measure_beat (gpointer data, guint index, guint thread, GError **error)
{
  const Listing *self = data;
  const EpInput *input = self->input;
  g_autofree EpIntervals *beat = g_new (EpIntervals, 1);
  if (!ep_intervals_measure (input->recording, input->setup, self->beats, index, input->edits, beat,
                             error))
    return NULL;
  ep_intervals_heed_rhythm (beat, self->episodes);
  return g_steal_pointer (&beat);
}

static gboolean
take_beat (gpointer data, guint index, gpointer result, GError **error)
{
  const Listing *self = data;
  g_autofree EpIntervals *beat = result;
  list_beat (self->call, self->input, index, beat, self->details);
  return TRUE;
}

static gboolean
list_beats (Listing *self, GError **error)
{
  EpCall *call = self->call;
  ep_call_columns (call, "#beat,time_s");
  for (guint i = 0; i < FIRST_LATE_INTERVAL; i++)
    ep_call_columns (call, ep_interval_info (i)->key);
  ep_call_columns (call,
                   self->details ? "#paced,systolic,diastolic,mean_pressure,$unusual" : "#paced");
  for (guint i = FIRST_LATE_INTERVAL; i < EP_N_INTERVALS; i++)
    ep_call_columns (call, ep_interval_info (i)->key);
  for (gsize i = 0; i < G_N_ELEMENTS (times); i++)
    ep_call_columns (call, times[i].key);
  ep_call_header (call, self->details ? "$conduction,$reasons" : "$conduction");
  return ep_in_order (&(EpInOrder){ measure_beat, take_beat, g_free }, self, self->beats->len,
                      error);
}

static gboolean
list_protocols (const Listing *self, GError **error)
{
  EpCall *call = self->call;
  const EpInput *input = self->input;
  g_auto (EpScanned) scan = { 0 };
  if (!ep_scan_pacing (input->recording, input->setup, self->beats, &scan, call->progress, error))
    return FALSE;
  GArray *events = scan.pacing.events;
  ep_episodes_log (self->episodes, input->recording->stream->rate_hz, events);
  ep_call_header (call, "time_s,$kind,$text");
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    call->number (call, event->sample / input->recording->stream->rate_hz, 6);
    call->text (call, event->kind);
    call->text (call, event->text);
    call->end_row (call);
  }
  return TRUE;
}

gboolean
ep_query_intervals (EpCall *call, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *reference = NULL;
  gboolean details = FALSE;
  gboolean protocols = FALSE;
  const GOptionEntry entries[] = {
    { "reference", 0, 0, G_OPTION_ARG_STRING, &reference, N_ ("Find the beats on this lead"),
      "NAME" },
    { "details", 0, 0, G_OPTION_ARG_NONE, &details,
      N_ ("Add the blood pressure, which intervals are out of range, and why any is empty") },
    { "protocols", 0, 0, G_OPTION_ARG_NONE, &protocols,
      N_ ("List pacing trains, what they measure and episodes of arrhythmia instead") },
    { 0 },
  };
  if (!call->parse (call, entries, &input, error) || !call->open (call, &input, error)
      || !ep_input_set_reference (&input, reference, error))
    return FALSE;
  g_autoptr (GArray) beats
      = ep_scan_beats (input.recording, input.setup, input.edits, call->progress, error);
  if (beats == NULL)
    return FALSE;
  if (beats->len == 0)
    ep_call_warn (call, "%s: no beat was found", input.recording->path);
  else if (!ep_intervals_possible (input.setup))
    ep_call_warn (call, "%s has no surface ECG and no His lead: only cycles are measured",
                  input.recording->path);
  g_autoptr (GArray) episodes
      = ep_scan_episodes (input.recording, input.setup, call->progress, error);
  if (episodes == NULL)
    return FALSE;
  Listing listing = { call, &input, beats, episodes, details };
  return protocols ? list_protocols (&listing, error) : list_beats (&listing, error);
}
