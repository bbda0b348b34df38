/* A window without the window: it does to a workspace what the lines on its input say, and answers
 * each with a line of JSON once all edits are saved. The words of a line are separated by tabs. */
#include "engine/workspace.h"
#include "sources/remote/remote.h"

#include <stdio.h>

#define HISTORY_S 0.2

static EpWorkspace *workspace;

static void
open_workspace (EpOpenRequest request)
{
  g_autoptr (GError) error = NULL;
  g_clear_pointer (&workspace, ep_workspace_free);
  request.history_s = HISTORY_S;
  request.budget_bytes = 1 << 24;
  workspace = ep_workspace_open (&request, NULL, &error);
  g_assert_no_error (error);
  while (ep_recording_extent (workspace->recording).end == 0)
    g_usleep (1000);
}

static EpPatient
patient_of (char **words)
{
  return (EpPatient){ .name = ep_text (words[0]), .id = ep_text (words[1]) };
}

/* The last sample of a file, or the newest of a source. */
static gdouble
here (void)
{
  return (gdouble) ep_recording_extent (workspace->recording).end - 1;
}

static void
edit (char **words)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (workspace->edits);
  if (g_str_equal (words[0], "caliper")) {
    g_array_append_vals (edits->calipers,
                         &(EpCaliper){ here (), here (), 0, NAN, ep_text (words[1]) }, 1);
  } else if (g_str_equal (words[0], "mark")) {
    ep_edits_set_mark (edits, here (), 0, here (), workspace->recording->stream->rate_hz);
  } else {
    g_assert_cmpstr (words[0], ==, "rename-lead");
    g_clear_pointer (&edits->setup, ep_setup_unref);
    edits->setup = ep_setup_copy (workspace->setup);
    ep_setup_lead (edits->setup, (guint) g_ascii_strtoull (words[1], NULL, 10))->name
        = ep_text (words[2]);
  }
  ep_workspace_edit (workspace, edits, FALSE);
}

static JsonArray *
read_last_channel (char **words)
{
  const EpSpan span
      = { g_ascii_strtoll (words[0], NULL, 10), g_ascii_strtoll (words[1], NULL, 10) };
  const guint width = workspace->recording->stream->n_channels;
  const guint last = width - 1;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) ep_span_length (span) * width);
  g_assert_true (ep_recording_read_channels (workspace->recording, span, &last, 1, rows, NULL));
  JsonArray *counts = json_array_new ();
  for (gint64 n = 0; n < ep_span_length (span); n++)
    json_array_add_int_element (counts, rows[n * width + last].count);
  return counts;
}

static void
obey (char **words, JsonObject *answer)
{
  const char *verb = words[0];
  if (g_str_equal (verb, "source")) { /* SPEC STUDIES NAME ID */
    open_workspace ((EpOpenRequest){
        .source = words[1], .studies_folder = words[2], .patient = patient_of (words + 3) });
  } else if (g_str_equal (verb, "join")) { /* SPEC STUDY */
    open_workspace ((EpOpenRequest){ .source = words[1], .study = words[2] });
  } else if (g_str_equal (verb, "file")) {
    open_workspace ((EpOpenRequest){ .path = words[1] });
  } else if (g_str_equal (verb, "record")) { /* [FIRST_SAMPLE] */
    ep_workspace_record (workspace, NULL,
                         words[1][0] != '\0' ? g_ascii_strtoll (words[1], NULL, 10)
                                             : ep_workspace_record_start (workspace));
    while (ep_workspace_poll (workspace), workspace->recorder != NULL && !workspace->reviewable)
      g_usleep (1000);
  } else if (g_str_equal (verb, "stop")) {
    ep_workspace_stop_recording (workspace);
    while (ep_workspace_poll (workspace), workspace->recorder != NULL)
      g_usleep (1000);
  } else if (g_str_equal (verb, "drug")) {
    ep_workspace_log (workspace,
                      workspace->acquisition != NULL ? ep_workspace_now (workspace) : here (),
                      EP_EVENT_DRUG, words[1]);
  } else if (g_str_equal (verb, "patient")) {
    const EpPatient patient = patient_of (words + 1);
    json_object_set_boolean_member (answer, "asked",
                                    ep_workspace_is_renamed_by (workspace, &patient));
    ep_workspace_correct_patient (workspace, &patient);
  } else if (g_str_equal (verb, "server-next-patient")) {
    const EpPatient patient = patient_of (words + 1);
    ep_remote_next_patient (ep_acquisition_source (workspace->acquisition), &patient);
  } else if (g_str_equal (verb, "undo") || g_str_equal (verb, "redo")) {
    (verb[0] == 'u' ? ep_workspace_undo : ep_workspace_redo) (workspace);
  } else if (g_str_equal (verb, "read")) {
    json_object_set_array_member (answer, "counts", read_last_channel (words + 1));
  } else if (!g_str_equal (verb, "look")) {
    edit (words);
  }
}

static void
describe (JsonObject *answer)
{
  EpSaveState state;
  while (state = ep_edits_worker_state (workspace->edits_worker),
         !state.saved && state.problem == NULL)
    g_usleep (500);
  ep_workspace_poll (workspace);
  const EpRemoteState server
      = workspace->acquisition != NULL
            ? ep_remote_state (ep_acquisition_source (workspace->acquisition))
            : (EpRemoteState){ 0 };
  const EpSpan extent = ep_recording_extent (workspace->recording);
  json_object_set_object_member (answer, "edits", ep_edits_to_json (workspace->edits));
  json_object_set_array_member (answer, "log",
                                ep_fields_write_list (ep_event_fields, workspace->events));
  json_object_set_string_member (answer, "problem", state.problem);
  json_object_set_string_member (answer, "study", state.study);
  json_object_set_int_member (answer, "start", extent.start);
  json_object_set_int_member (answer, "end", extent.end);
  json_object_set_boolean_member (answer, "in_control", server.in_control);
  json_object_set_boolean_member (answer, "next_patient", server.next_patient);
}

int
main (void)
{
  for (char line[4096]; fgets (line, sizeof line, stdin) != NULL;) {
    g_auto (GStrv) words = g_strsplit (g_strdelimit (line, "\n", '\t'), "\t", -1);
    g_autoptr (JsonObject) answer = json_object_new ();
    if (workspace != NULL)
      ep_workspace_poll (workspace);
    obey (words, answer);
    describe (answer);
    g_autofree char *text = ep_json_print (answer, FALSE);
    puts (text);
    fflush (stdout);
  }
  g_clear_pointer (&workspace, ep_workspace_free);
  return 0;
}
