/* The threads behind the window, without the window. */
#include "engine/map-worker.h"
#include "engine/trace-feed.h"
#include "engine/workspace.h"
#include "support/support.h"

#define PATIENCE_US (120 * G_USEC_PER_SEC)

/* The limit only ends a test that has failed. */
#define POLL_UNTIL(workspace, condition)                                                           \
  for (const gint64 deadline = g_get_monotonic_time () + PATIENCE_US;                              \
       ep_workspace_poll (workspace), !(condition); g_usleep (2000))                               \
  g_assert_cmpint (g_get_monotonic_time (), <, deadline)

static EpWorkspace *
open_workspace (EpOpenRequest request)
{
  g_autoptr (GError) error = NULL;
  request.budget_bytes = 1 << 28;
  EpWorkspace *workspace = ep_workspace_open (&request, NULL, &error);
  g_assert_no_error (error);
  return workspace;
}

static gint64
end_of (EpWorkspace *workspace)
{
  return ep_recording_extent (workspace->recording).end;
}

static gboolean
has_beat (EpMapWorker *map_worker, gdouble sample)
{
  g_autoptr (EpMapResults) results = ep_map_worker_results (map_worker);
  return results != NULL && results->beat != NULL
         && fabs (results->beat->time.sample - sample) < 10;
}

static EpMapGoal
goal_of (const EpWorkspace *workspace)
{
  return (EpMapGoal){ workspace->setup,
                      workspace->edits,
                      .now_sample = INFINITY,
                      .other_sample = NAN,
                      .shape_sample = NAN,
                      .n_maps = 1,
                      .maps[0].request = { EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN } };
}

static guint
compare_with_replay (const GPtrArray *live, const char *path, gint64 first_sample)
{
  EpWorkspace *replay = open_workspace ((EpOpenRequest){ .path = path });
  POLL_UNTIL (replay,
              ep_beat_worker_searched (replay->beat_worker, replay->setup) == end_of (replay));
  EpMapWorker *map_worker = ep_map_worker_new (replay->recording, replay->beat_worker, NULL);
  const gdouble tenth_ms = replay->recording->stream->rate_hz / 10000;
  guint n_compared = 0;
  for (guint i = 0; i < live->len; i++) {
    const EpMarked *marked = live->pdata[i];
    EpMapGoal goal = goal_of (replay);
    goal.beat_sample = marked->time.sample - (gdouble) first_sample;
    if (goal.beat_sample < 50000 * tenth_ms
        || goal.beat_sample > (gdouble) end_of (replay) - 5000 * tenth_ms)
      continue;
    ep_map_worker_set_goal (map_worker, &goal);
    POLL_UNTIL (replay, has_beat (map_worker, goal.beat_sample));
    g_autoptr (EpMapResults) results = ep_map_worker_results (map_worker);
    for (guint lead = 0; lead < marked->n_marks; lead++) {
      const EpMark *mark = &results->beat->marks[lead];
      g_assert_cmpint (mark->status, ==, marked->marks[lead].status);
      if (!ep_status_is_mapped (mark->status))
        continue;
      g_assert_cmpfloat_with_epsilon (mark->sample + (gdouble) first_sample,
                                      marked->marks[lead].sample, tenth_ms);
      g_assert_cmpfloat_with_epsilon (mark->lat_ms, marked->marks[lead].lat_ms, 0.1);
      n_compared++;
    }
  }
  ep_map_worker_free (map_worker);
  ep_workspace_free (replay);
  return n_compared;
}

static void
a_replay_gives_the_marks_of_the_live_run (gconstpointer source)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "session.h5", NULL);
  EpWorkspace *live = open_workspace ((EpOpenRequest){ .source = source, .history_s = 1 });
  const gint64 second = (gint64) live->recording->stream->rate_hz;
  EpMapWorker *map_worker = ep_map_worker_new (live->recording, live->beat_worker, NULL);
  EpMapGoal goal = goal_of (live);
  goal.following = TRUE;
  POLL_UNTIL (live, end_of (live) > 2 * second);
  const gint64 first_sample = ep_workspace_record_start (live);
  g_assert_cmpint (first_sample, >, 0);
  ep_workspace_record (live, path, first_sample);
  POLL_UNTIL (live, (ep_map_worker_set_goal (map_worker, &goal),
                     end_of (live) > first_sample + 8 * second));
  ep_workspace_stop_recording (live);
  POLL_UNTIL (live, live->recorder == NULL);
  g_autoptr (EpMapResults) results = ep_map_worker_results (map_worker);
  ep_map_worker_free (map_worker);
  ep_workspace_free (live);
  g_assert_cmpuint (compare_with_replay (results->marked, path, first_sample), >, 40);
}

static void
a_session_is_reviewed_from_its_start_while_it_is_recorded (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "session.h5", NULL);
  EpWorkspace *live
      = open_workspace ((EpOpenRequest){ .source = "sim:ramp,channels=3,rate=1000,speed=max" });
  EpRing *ring = ep_acquisition_ring (live->acquisition);
  const gint place = ep_acquisition_hold (live->acquisition, ep_ring_span (ring).end);
  const gint64 first = ep_ring_span (ring).end;
  ep_workspace_record (live, path, first);
  POLL_UNTIL (live, live->reviewable);
  ep_acquisition_release (live->acquisition, place);
  POLL_UNTIL (live, ep_ring_span (ring).start > first + 2000
                        && ep_recorder_state (live->recorder).durable_samples > 2000);

  const EpTraceOrder order = { live->setup, { 2 }, 1, 1, { first + 100, first + 600 } };
  EpSample rows[500 * 3];
  g_assert_true (ep_recording_read (live->recording, order.columns, rows, NULL));
  for (guint i = 0; i < G_N_ELEMENTS (rows); i++)
    g_assert_cmpint (rows[i].count, ==, test_ramp_count (order.columns.start + i / 3, i % 3));
  EpTraceFeed *feed = ep_trace_feed_new (live->recording, NULL);
  EpColumn columns[500];
  ep_trace_feed_order (feed, &order);
  POLL_UNTIL (live, ep_span_length (ep_trace_feed_take (feed, &order, columns)) == 500);
  g_assert_true (isfinite (columns[0].first) && isfinite (columns[499].second));
  ep_trace_feed_free (feed);
  ep_workspace_free (live);
}

static void
edits_are_undone_and_reach_the_session_on_its_own_clock (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "session.h5", NULL);
  EpWorkspace *live = open_workspace ((EpOpenRequest){ .source = "sim:ramp,channels=3,rate=1000" });
  POLL_UNTIL (live, end_of (live) > 500);
  ep_workspace_record (live, path, 200);
  for (guint lead = 0; lead < 3; lead++) {
    g_autoptr (EpEdits) edits = ep_edits_copy (live->edits);
    ep_edits_set_mark (edits, 400, lead, 410 + lead, 1000);
    ep_workspace_edit (live, edits, lead == 2);
  }
  ep_workspace_correct_patient (live, &(EpPatient){ .name = ep_text ("Doe") });
  g_assert_true (ep_workspace_undo (live));
  g_assert_cmpuint (live->edits->marks->len, ==, 1);
  g_assert_true (ep_workspace_undo (live) && !ep_workspace_undo (live) && ep_workspace_redo (live));
  /* It is closed at once, perhaps before the file is there. */
  ep_workspace_free (live);

  EpWorkspace *replay = open_workspace ((EpOpenRequest){ .path = path });
  g_assert_cmpuint (replay->edits->marks->len, ==, 1);
  g_assert_cmpfloat (g_array_index (replay->edits->marks, EpMarkEdit, 0).sample, ==, 210);
  g_assert_cmpstr (ep_workspace_patient (replay)->name, ==, "Doe");
  ep_workspace_free (replay);
}

static void
a_reviewer_and_the_live_window_follow_each_other (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  EpWorkspace *live = open_workspace (
      (EpOpenRequest){ .source = "sim:ramp,channels=3,rate=1000", .studies_folder = folder });
  ep_workspace_log (live, 0, EP_EVENT_DRUG, "heparin");
  ep_workspace_record (live, NULL, 0);
  POLL_UNTIL (live, ep_recorder_state (live->recorder).durable_samples > 0);
  EpWorkspace *review = open_workspace (
      (EpOpenRequest){ .path = g_array_index (live->sessions, EpRecordedSession, 0).path });
  ep_workspace_correct_patient (review, &(EpPatient){ .name = "Doe" });
  ep_workspace_log (review, 10, EP_EVENT_NOTE, "seen");
  POLL_UNTIL (live, live->edits->events->len == 2
                        && g_str_equal (ep_workspace_patient (live)->name, "Doe"));
  ep_workspace_stop_recording (live);
  g_assert_true (ep_workspace_undo (live));
  POLL_UNTIL (review,
              review->edits->events->len == 1
                  && g_array_index (review->edits->events, EpEvent, 0).text == ep_text ("seen"));
  ep_workspace_free (live);
  ep_workspace_free (review);
}

static gboolean
has_event (const EpWorkspace *workspace, const char *kind, guint count)
{
  for (guint i = 0; i < workspace->events->len; i++)
    count -= count > 0 && g_str_equal (g_array_index (workspace->events, EpEvent, i).kind, kind)
                 ? 1
                 : 0;
  return count == 0;
}

static void
a_shock_is_logged_with_its_start_and_end (void)
{
  EpWorkspace *live = open_workspace ((EpOpenRequest){ .source = "sim:plaque" });
  const GArray *controls = ep_acquisition_source (live->acquisition)->controls;
  for (guint i = 0; i < controls->len; i++)
    if (g_str_equal (g_array_index (controls, EpControl, i).key, "shock"))
      ep_acquisition_set_control (live->acquisition, i, 1);
  POLL_UNTIL (live, has_event (live, EP_EVENT_SATURATION, 2));
  ep_workspace_free (live);
}

static gboolean
shows_edit (EpMapWorker *map_worker, guint lead)
{
  g_autoptr (EpMapResults) results = ep_map_worker_results (map_worker);
  return results->beat->marks[lead].status == EP_STATUS_MANUAL;
}

static void
moving_a_mark_keeps_the_scale (void)
{
  EpWorkspace *live
      = open_workspace ((EpOpenRequest){ .source = "sim:grid,channels=64,rate=1000" });
  POLL_UNTIL (live, live->beats->len >= 3);
  EpMapWorker *map_worker = ep_map_worker_new (live->recording, live->beat_worker, NULL);
  EpMapGoal goal = goal_of (live);
  goal.beat_sample = g_array_index (live->beats, EpBeatTime, 1).sample;
  ep_map_worker_set_goal (map_worker, &goal);
  POLL_UNTIL (live, has_beat (map_worker, goal.beat_sample));
  g_autoptr (EpMapResults) before = ep_map_worker_results (map_worker);
  g_autoptr (EpEdits) edits = ep_edits_copy (live->edits);
  ep_edits_set_mark (edits, goal.beat_sample, 5, goal.beat_sample + 110, 1000);
  goal.edits = edits;
  ep_map_worker_set_goal (map_worker, &goal);
  POLL_UNTIL (live, shows_edit (map_worker, 5));
  g_autoptr (EpMapResults) after = ep_map_worker_results (map_worker);
  g_assert_cmpfloat (before->maps[0]->scale.high, <, 100);
  g_assert_cmpfloat (after->maps[0]->scale.high, ==, before->maps[0]->scale.high);
  g_assert_cmpfloat (after->maps[0]->scale.step, ==, before->maps[0]->scale.step);
  ep_map_worker_free (map_worker);
  ep_workspace_free (live);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/engine/a-replay-gives-the-marks-of-the-live-run/with-ecg", "sim:wpw",
                        a_replay_gives_the_marks_of_the_live_run);
  g_test_add_data_func ("/engine/a-replay-gives-the-marks-of-the-live-run/without",
                        "sim:grid,channels=36,rate=12000",
                        a_replay_gives_the_marks_of_the_live_run);
  g_test_add_func ("/engine/a-session-is-reviewed-from-its-start-while-it-is-recorded",
                   a_session_is_reviewed_from_its_start_while_it_is_recorded);
  g_test_add_func ("/engine/edits-are-undone-and-reach-the-session-on-its-own-clock",
                   edits_are_undone_and_reach_the_session_on_its_own_clock);
  g_test_add_func ("/engine/a-reviewer-and-the-live-window-follow-each-other",
                   a_reviewer_and_the_live_window_follow_each_other);
  g_test_add_func ("/engine/a-shock-is-logged-with-its-start-and-end",
                   a_shock_is_logged_with_its_start_and_end);
  g_test_add_func ("/engine/moving-a-mark-keeps-the-scale", moving_a_mark_keeps_the_scale);
  return g_test_run ();
}
