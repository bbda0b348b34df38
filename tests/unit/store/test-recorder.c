#include "engine/recorder.h"
#include "ramp.h"
#include "sources/sources.h"
#include "store/file.h"
#include "store/session/session.h"

#define WIDTH 4

/* A device that is unplugged from sample 130 to 1000, and falls silent for good at 1110. */
static gboolean
poll_unplugged (EpSource *source, EpSink *sink, GError **error)
{
  static const EpSpan runs[] = { { 0, 130 }, { 1000, 1110 } };
  static gsize n_sent;
  if (n_sent == G_N_ELEMENTS (runs)) {
    g_usleep (1000);
    return TRUE;
  }
  const EpSpan run = runs[n_sent++];
  g_autofree EpSample *rows = ramp_rows (run.start, (guint) ep_span_length (run), WIDTH);
  sink->write (sink, &(EpBlock){ run.start, (guint) ep_span_length (run), rows });
  sink->event (sink, run.start + 5, EP_EVENT_TRIGGER, "7");
  return TRUE;
}

static EpRecording *
finish (EpRecorder *recorder, const char *path)
{
  ep_recorder_stop (recorder);
  while (!ep_recorder_state (recorder).ended)
    g_usleep (200);
  g_assert_null (ep_recorder_error (recorder));
  EpRecording *recording = ep_session_open (path, NULL);
  g_assert_true (recording != NULL && recording->complete);
  return recording;
}

static void
test_unplugging (void)
{
  static const EpSourceOps ops = { .poll = poll_unplugged };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  EpSource *source = ep_source_new (sizeof *source, &ops);
  source->stream = ep_stream_new (WIDTH, 1000, NULL);
  g_autoptr (EpAcquisition) acquisition = ep_acquisition_new (source, 1, 1 << 20);
  g_autoptr (EpRecorder) recorder
      = ep_recorder_start (acquisition, &(EpRecorderPlan){ .path = path, .first_sample = 100 });
  ep_acquisition_start (acquisition);
  /* The last samples reach the disk although their chunk is never filled. */
  while (ep_recorder_state (recorder).durable_samples < 1010)
    g_usleep (1000);
  EpRecorderPart part;
  g_assert_true (ep_recorder_take_part (recorder, &part));
  g_autoptr (EpRecording) review = part.review;
  g_assert_cmpint (ep_recording_extent (review).end, ==, 1010);
  assert_ramp (review, (EpSpan){ 900, 1010 }, 100);
  g_autoptr (EpRecording) recording = finish (recorder, path);
  const EpSpan gap = { 30, 900 };
  g_assert_cmpmem (recording->gaps->data, recording->gaps->len * sizeof gap, &gap, sizeof gap);
  g_assert_cmpuint (recording->events->len, ==, 2);
  g_assert_cmpstr (g_array_index (recording->events, EpEvent, 0).kind, ==, EP_EVENT_GAP);
  g_assert_cmpfloat (g_array_index (recording->events, EpEvent, 1).sample, ==, 905);
  assert_ramp (recording, (EpSpan){ 0, 1010 }, 100);
}

static guint
count_entries (const char *folder)
{
  g_auto (GStrv) paths = ep_folder_list (folder, "", NULL);
  return g_strv_length (paths);
}

/* The sanitizers watch the memory. */
static void
test_starts_and_stops (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpAcquisition) acquisition
      = ep_acquisition_new (ep_sources_open ("sim:ramp,channels=4,rate=2000", NULL), 600, 64 << 20);
  ep_acquisition_start (acquisition);
  const guint n_open = count_entries ("/proc/self/fd");
  for (guint i = 0; i < 200; i++) {
    const gint64 now = ep_ring_span (ep_acquisition_ring (acquisition)).end;
    const EpRecorderPlan plan
        = { .path = path, .overwrite = TRUE, .first_sample = MAX (now - 700, 0) };
    g_autoptr (EpRecorder) recorder = ep_recorder_start (acquisition, &plan);
    g_autoptr (EpRecording) recording = finish (recorder, path);
    g_assert_true (recording->n_samples >= now - plan.first_sample && recording->gaps->len == 0);
    assert_ramp (recording, ep_recording_extent (recording), plan.first_sample);
  }
  g_assert_cmpuint (count_entries ("/proc/self/fd"), ==, n_open);
  g_assert_cmpuint (count_entries (folder), ==, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/recorder/an-unplugged-device-is-a-gap", test_unplugging);
  g_test_add_func ("/recorder/200-starts-and-stops-leak-nothing", test_starts_and_stops);
  return g_test_run ();
}
