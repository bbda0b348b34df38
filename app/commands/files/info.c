#include "app/options/input.h"

#include <stdio.h>

#define LISTED_EVENTS 20

static const char *const fact_names[EP_N_FACTS] = { "rate", "units", "kinds", "orientation" };
static const char *const basis_names[] = { "stated", "given", "guessed" };

static char *
time_of (const EpStream *stream, gdouble sample)
{
  return ep_stream_format_time (stream, sample, "%Y-%m-%dT%H:%M:%S%:z");
}

static gdouble
own_rate_hz (const EpStream *stream, guint channel)
{
  const gdouble native_hz = stream->channels[channel].native_rate_hz;
  return native_hz > 0 ? native_hz : stream->rate_hz;
}

static JsonObject *
add_object (JsonArray *list)
{
  JsonObject *object = json_object_new ();
  json_array_add_object_element (list, object);
  return object;
}

static JsonArray *
add_list (JsonObject *object, const char *key)
{
  JsonArray *list = json_array_new ();
  json_object_set_array_member (object, key, list);
  return list;
}

static gboolean
lies_within (const EpRecording *recording, const EpEvent *event)
{
  return event->sample >= 0 && event->sample <= (gdouble) recording->n_samples;
}

/* What was entered before the recording, or after it. */
static void
add_other_entries (JsonObject *top, const EpRecording *recording, const EpEdits *edits)
{
  JsonArray *list = NULL;
  for (guint i = 0; i < edits->events->len; i++) {
    const EpEvent *own = &g_array_index (edits->events, EpEvent, i);
    if (lies_within (recording, own))
      continue;
    list = list != NULL ? list : add_list (top, "other_entries");
    JsonObject *entry = add_object (list);
    g_autofree char *time = time_of (recording->stream, own->sample);
    json_object_set_string_member (entry, "time", time);
    json_object_set_string_member (entry, "kind", own->kind);
    json_object_set_string_member (entry, "text", own->text);
  }
}

static void
print_json (const EpRecording *recording, const EpStream *stream, const GArray *events,
            const EpEdits *edits)
{
  static const EpField channel_fields[] = {
    EP_FIELD (EpChannel, name, TEXT),
    EP_FIELD (EpChannel, unit, TEXT),
    EP_ENUM_FIELD (EpChannel, kind, ep_kind_names),
    EP_FIELD (EpChannel, group, TEXT),
    EP_FIELD (EpChannel, bad, BOOL),
    { 0 },
  };
  g_autoptr (JsonObject) top = json_object_new ();
  g_autofree char *start = time_of (stream, 0);
  json_object_set_string_member (top, "format", recording->format);
  json_object_set_double_member (top, "rate_hz", stream->rate_hz);
  json_object_set_int_member (top, "samples", recording->n_samples);
  json_object_set_boolean_member (top, "complete", recording->complete);
  json_object_set_boolean_member (top, "simulated", stream->simulated);
  json_object_set_string_member (top, "origin", stream->origin);
  json_object_set_string_member (top, "start", start);
  json_object_set_int_member (top, "stored_beats", recording->beats->len);
  json_object_set_object_member (top, "patient",
                                 ep_fields_write (ep_patient_fields, &edits->patient));
  if (edits->patient_conflict != NULL)
    json_object_set_string_member (top, "patient_conflict", edits->patient_conflict);
  if (recording->format_version > 1) {
    json_object_set_string_member (top, "recording_id", recording->id);
    json_object_set_string_member (top, "study_id", recording->study_id);
  }
  JsonObject *facts = json_object_new ();
  for (guint i = 0; i < EP_N_FACTS; i++)
    json_object_set_string_member (facts, fact_names[i], basis_names[recording->facts[i]]);
  json_object_set_object_member (top, "facts", facts);
  JsonArray *list = add_list (top, "channels");
  for (guint i = 0; i < stream->n_channels; i++) {
    JsonObject *channel = ep_fields_write (channel_fields, &stream->channels[i]);
    json_object_set_double_member (channel, "rate_hz", own_rate_hz (stream, i));
    json_array_add_object_element (list, channel);
  }
  list = add_list (top, "gaps");
  for (guint i = 0; i < recording->gaps->len; i++) {
    const EpSpan span = g_array_index (recording->gaps, EpSpan, i);
    JsonObject *gap = add_object (list);
    json_object_set_int_member (gap, "start", span.start);
    json_object_set_int_member (gap, "samples", ep_span_length (span));
  }
  list = add_list (top, "events");
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *own = &g_array_index (events, EpEvent, i);
    JsonObject *event = add_object (list);
    json_object_set_double_member (event, "time_s",
                                   round (own->sample / stream->rate_hz * 1e6) / 1e6);
    json_object_set_string_member (event, "kind", own->kind);
    json_object_set_string_member (event, "text", own->text);
  }
  add_other_entries (top, recording, edits);
  g_autofree char *text = ep_json_print (top, TRUE);
  puts (text);
}

/* Prints the line @heading with the facts that have @basis, if there are any. */
static void
print_facts (const EpRecording *recording, EpBasis basis, const char *heading)
{
  guint n_printed = 0;
  for (guint i = 0; i < EP_N_FACTS; i++)
    if (recording->facts[i] == basis)
      printf ("%s%s", n_printed++ == 0 ? heading : ", ", fact_names[i]);
  if (n_printed > 0)
    putchar ('\n');
}

static void
print_text (const EpRecording *recording, const EpStream *stream, const GArray *events,
            const EpEdits *edits)
{
  const EpPatient *patient = &edits->patient;
  const gdouble rate_hz = stream->rate_hz;
  g_autofree char *start = time_of (stream, 0);
  printf (_ ("Format:    %s (%s)\n"), recording->format, stream->origin);
  printf (_ ("Length:    %.6f s, %lld samples at %.10g Hz\n"),
          (gdouble) recording->n_samples / rate_hz, (long long) recording->n_samples, rate_hz);
  printf (_ ("Complete:  %s\nSimulated: %s\n"), recording->complete ? _ ("yes") : _ ("no"),
          stream->simulated ? _ ("yes") : _ ("no"));
  if (start != NULL)
    printf (_ ("Start:     %s\n"), start);
  if (patient->name[0] != '\0' || patient->id[0] != '\0')
    printf (_ ("Patient:   %s %s\n"), patient->name, patient->id);
  printf (_ ("Channels:  %u\n"), stream->n_channels);
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpChannel *channel = &stream->channels[i];
    printf ("  %-16s %-6s %-9s %.10g Hz%s\n", channel->name, channel->unit,
            ep_kind_names[channel->kind], own_rate_hz (stream, i),
            channel->bad ? _ (", marked bad") : "");
  }
  printf (_ ("Gaps:      %u\n"), recording->gaps->len);
  for (guint i = 0; i < recording->gaps->len; i++) {
    const EpSpan gap = g_array_index (recording->gaps, EpSpan, i);
    printf (_ ("  %.6f to %.6f s\n"), (gdouble) gap.start / rate_hz, (gdouble) gap.end / rate_hz);
  }
  printf (_ ("Events:    %u\n"), events->len);
  for (guint i = 0; i < MIN (events->len, LISTED_EVENTS); i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    printf ("  %12.6f s  %-10s %s\n", event->sample / rate_hz, event->kind, event->text);
  }
  if (events->len > LISTED_EVENTS)
    printf ("  %s\n", _ ("... --json lists them all"));
  print_facts (recording, EP_BASIS_STATED, _ ("Stated:    "));
  print_facts (recording, EP_BASIS_GIVEN, _ ("Given:     "));
  print_facts (recording, EP_BASIS_GUESSED, _ ("Guessed:   "));
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { .to_describe = TRUE };
  gboolean json = FALSE;
  const GOptionEntry entries[]
      = { { "json", 0, 0, G_OPTION_ARG_NONE, &json, N_ ("Print JSON"), NULL }, { NULL } };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error))
    return FALSE;
  if (input.kind != NULL || input.profile != NULL)
    input.recording->facts[EP_FACT_KINDS] = EP_BASIS_GIVEN;
  g_autoptr (EpStream) stream = ep_setup_describe (input.setup, input.recording->stream);
  g_autoptr (GArray) events = g_array_copy (input.recording->events);
  for (guint i = 0; i < input.edits->events->len; i++) {
    const EpEvent *event = &g_array_index (input.edits->events, EpEvent, i);
    if (lies_within (input.recording, event))
      ep_events_add (events, event->sample, event->kind, event->text);
  }
  (json ? print_json : print_text) (input.recording, stream, events, input.edits);
  return TRUE;
}

const EpCommand ep_command_info = { "info", "FILE [--json]", N_ ("Describe a recording"), run };
