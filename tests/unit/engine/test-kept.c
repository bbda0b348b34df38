/* What the operator has kept, taken or left out stays right when the rules change. */
#include "activation/kept-beat.h"
#include "engine/map-worker.h"
#include "engine/workspace.h"
#include "mapping/probe-points.h"
#include "support/simulated.h"
#include "support/support.h"

/* The limit only ends a test that has failed. */
#define POLL_UNTIL(workspace, condition)                                                           \
  for (const gint64 deadline = g_get_monotonic_time () + 120 * G_USEC_PER_SEC;                     \
       ep_workspace_poll (workspace), !(condition); g_usleep (2000))                               \
  g_assert_cmpint (g_get_monotonic_time (), <, deadline)

static EpEdits *
stored_and_read (const EpEdits *edits, const EpStream *stream)
{
  g_autoptr (JsonObject) object = ep_edits_to_json (edits);
  g_autofree char *text = ep_json_print (object, TRUE);
  g_autoptr (JsonObject) parsed = ep_json_parse (text, NULL);
  return ep_edits_from_json (parsed, stream, NULL);
}

static void
a_kept_beat_is_as_it_was_seen (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("wpw,pathway=95", 2.5));
  g_autoptr (EpBeat) seen = simulated_mark (run, 1, NULL, EP_MARK_ACTIVATION);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  /* As an older analysis might have placed it. */
  const guint moved = (guint) seen->earliest;
  seen->marks[moved].lat_ms -= 5;
  seen->marks[moved].sample -= 10;
  const EpKeptBeat kept
      = { seen->time.sample, "Baseline", ep_kept_beat_describe (seen, run->setup, edits) };
  g_array_append_val (edits->kept, kept);
  edits->setup = ep_setup_copy (run->setup);
  edits->setup->rules.chamber = EP_CHAMBER_ATRIUM;
  edits->setup->rules.threshold_mv = 100;
  g_array_set_size (edits->points, 1);
  const guint corrected = moved + 1;
  ep_edits_set_mark (edits, kept.sample, corrected, kept.sample - 200, 2000);

  g_autoptr (EpEdits) later = stored_and_read (edits, run->recording->stream);
  const EpKeptBeat *found = ep_kept_beat_at (later, kept.sample + 50, 2000);
  g_autoptr (EpEdits) own = ep_kept_beat_edits (found, run->recording->stream, later);
  g_autoptr (EpBeat) beat
      = ep_kept_beat_restore (found, run->recording, own, EP_MARK_ACTIVATION, NULL);
  g_assert_true (own->setup->rules.chamber == EP_CHAMBER_VENTRICLE && own->points->len == 0);
  for (guint i = 0; i < beat->n_marks; i++) {
    g_assert_cmpint (beat->marks[i].status, ==,
                     i == corrected ? EP_STATUS_MANUAL : seen->marks[i].status);
    if (i != corrected && ep_status_is_mapped (beat->marks[i].status))
      g_assert_cmpfloat_with_epsilon (beat->marks[i].sample, seen->marks[i].sample, 1e-6);
  }
  g_assert_cmpint (beat->earliest, ==, corrected);
}

static void
a_probe_point_follows_the_reference (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("wpw,pathway=95,probe=200", 9));
  const gint probe = ep_setup_find (run->setup, "Probe");
  g_autoptr (EpBeat) beat = simulated_mark (run, 7, NULL, EP_MARK_ACTIVATION);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  EpProbePoint point = { beat->time.sample, .lat_ms = beat->marks[probe].lat_ms,
                         .reference = ep_probe_reference (run->setup) };
  g_array_append_val (edits->points, point);
  point.beat_sample = -50000; /* of an earlier session */
  g_array_append_val (edits->points, point);
  g_autoptr (EpEdits) same = ep_probe_points_retime (run->recording, run->setup, edits, NULL);
  g_assert_cmpmem (same->points->data, 2 * sizeof point, edits->points->data, 2 * sizeof point);

  run->setup->rules.reference = g_array_index (ep_setup_array (run->setup, 0)->leads, gint, 18);
  g_autoptr (GArray) beats = ep_beats_detect (run->recording, run->setup,
                                              ep_recording_extent (run->recording), NULL, NULL);
  const gdouble reference
      = g_array_index (beats, EpBeatTime, ep_beats_nearest (beats, beat->time.sample)).sample;
  g_assert_cmpfloat (fabs (reference - beat->time.sample), >, 10);
  g_autoptr (GArray) known = g_array_new (FALSE, FALSE, sizeof point);
  for (guint pass = 0; pass < 2; pass++) {
    g_autoptr (EpEdits) timed = ep_probe_points_retime (run->recording, run->setup, edits, known);
    g_assert_cmpuint (timed->points->len, ==, 1);
    g_assert_cmpfloat_with_epsilon (g_array_index (timed->points, EpProbePoint, 0).lat_ms,
                                    (beat->marks[probe].sample - reference) / 2, 0.1);
  }
}

static EpWorkspace *
open_live (const char *source)
{
  EpWorkspace *live = ep_workspace_open (
      &(EpOpenRequest){ .source = source, .history_s = 25, .budget_bytes = 1 << 28 }, NULL, NULL);
  g_assert_nonnull (live);
  return live;
}

static const EpBeatTime *
beat_of (const EpWorkspace *live, guint index)
{
  return &g_array_index (live->beats, EpBeatTime, index);
}

/* The simulator makes every third beat so. */
static gboolean
is_ectopic (guint index)
{
  return index % 3 == 2;
}

/* Lets an unpaced source run on to about @sample, where it waits, and waits for its beats. */
static void
run_to (EpWorkspace *live, gint place, gint64 sample)
{
  const gint64 capacity = ep_ring_capacity (ep_acquisition_ring (live->acquisition));
  ep_acquisition_advance (live->acquisition, place, sample - capacity);
  POLL_UNTIL (live, ep_beat_worker_searched (live->beat_worker, live->setup) >= sample - 1000);
  ep_workspace_poll (live);
}

/* Whichever beat the new detector meets first gets its first number. */
static void
a_shape_stays_left_out_when_the_reference_changes (void)
{
  EpWorkspace *live = open_live ("sim:rings,ectopic=3,speed=max");
  const gint place = ep_acquisition_hold (live->acquisition, 0);
  gint64 sample = ep_recording_extent (live->recording).end + 40 * 2000;
  run_to (live, place, sample);
  const guint example = 5;
  g_autoptr (EpEdits) edits = ep_edits_copy (live->edits);
  g_array_append_vals (edits->excluded_shapes, &(EpBeatEdit){ beat_of (live, example)->sample }, 1);
  ep_workspace_edit (live, edits, FALSE);
  for (guint round = 0; round < 8; round++) {
    run_to (live, place, sample += 40 * 2000 + 700 * round);
    g_autoptr (EpSetup) setup = ep_setup_copy (live->setup);
    ep_setup_lead (setup, (guint) ep_detector_reference_lead (setup))->external_gain *= 1.01;
    ep_workspace_set_setup (live, setup, NULL);
    run_to (live, place, sample);
    run_to (live, place, sample += 10 * 2000);
    for (guint i = 2; i < live->beats->len; i++)
      g_assert_cmpint (ep_beat_is_excluded (live->beats, i, live->edits, 2000), ==, is_ectopic (i));
  }
  ep_workspace_free (live);
}

static guint
count_mapped (EpMapWorker *worker, const EpEdits *edits)
{
  g_autoptr (EpMapResults) results = ep_map_worker_results (worker);
  if (results == NULL || results->beat == NULL || results->edits->kept->len != edits->kept->len
      || results->edits->calipers->len != edits->calipers->len)
    return G_MAXUINT;
  guint count = 0;
  for (guint i = 0; i < results->beat->n_marks; i++)
    count += ep_status_is_mapped (results->beat->marks[i].status) ? 1 : 0;
  return results->maps[0] != NULL && results->maps[0]->earliest >= 0 ? count : 0;
}

/* An unpaced source then keeps what it makes from *@first_sample on. */
static gint
hold_from_now (EpWorkspace *live, gint64 *first_sample)
{
  const gint place = ep_acquisition_hold (live->acquisition, 0);
  *first_sample = ep_recording_extent (live->recording).end;
  ep_acquisition_advance (live->acquisition, place, *first_sample);
  return place;
}

static gdouble
beat_near (const EpWorkspace *live, gint64 sample)
{
  return live->beats->len > 0
             ? beat_of (live, (guint) ep_beats_nearest (live->beats, (gdouble) sample))->sample
             : 0;
}

static void
an_edit_leaves_the_map_of_a_beat_that_has_left_the_ring (void)
{
  EpWorkspace *live = open_live ("sim:wpw,speed=max");
  gint64 first = 0;
  const gint place = hold_from_now (live, &first);
  POLL_UNTIL (live, beat_near (live, first + 20000) > first + 18000);
  EpMapWorker *worker = ep_map_worker_new (live->recording, live->beat_worker, NULL);
  EpMapGoal goal = { live->setup,
                     live->edits,
                     .beat_sample = beat_near (live, first + 12000),
                     .other_sample = NAN,
                     .shape_sample = NAN,
                     .n_maps = 1,
                     .maps[0].request = { EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN } };
  ep_map_worker_set_goal (worker, &goal);
  POLL_UNTIL (live, count_mapped (worker, goal.edits) != G_MAXUINT);
  const guint n_mapped = count_mapped (worker, goal.edits);
  g_assert_cmpuint (n_mapped, >=, 24);
  ep_acquisition_release (live->acquisition, place);
  POLL_UNTIL (live,
              (gdouble) ep_recording_extent (live->recording).start > goal.beat_sample + 2000);
  for (guint keep = 0; keep < 2; keep++) {
    g_autoptr (EpMapResults) shown = ep_map_worker_results (worker);
    g_autoptr (EpEdits) edits = ep_edits_copy (live->edits);
    if (keep)
      g_array_append_vals (
          edits->kept,
          &(EpKeptBeat){ goal.beat_sample, "",
                         ep_kept_beat_describe (shown->beat, shown->setup, shown->edits) },
          1);
    else
      g_array_set_size (edits->calipers, 1);
    goal.edits = edits;
    ep_map_worker_set_goal (worker, &goal);
    POLL_UNTIL (live, count_mapped (worker, edits) != G_MAXUINT);
    g_assert_cmpuint (count_mapped (worker, edits), ==, n_mapped);
  }
  ep_map_worker_free (worker);
  ep_workspace_free (live);
}

static void
old_beats_are_timed_again_where_the_operator_looks (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "session.h5", NULL);
  EpWorkspace *live = open_live ("sim:wpw,speed=max");
  gint64 first = 0;
  const gint place = hold_from_now (live, &first);
  ep_workspace_record (live, path, first);
  run_to (live, place, first + 60 * 2000);
  POLL_UNTIL (live, live->reviewable);
  const gdouble old_sample = beat_near (live, first + 16000);
  g_autoptr (EpSetup) setup = ep_setup_copy (live->setup);
  setup->rules.reference = g_array_index (ep_setup_array (setup, 0)->leads, gint, 18);
  g_autoptr (GArray) expected
      = ep_beats_detect (live->recording, setup, (EpSpan){ first, first + 30000 }, NULL, NULL);
  const gdouble sample
      = g_array_index (expected, EpBeatTime, ep_beats_nearest (expected, old_sample)).sample;
  g_assert_cmpfloat (fabs (sample - old_sample), >, 10);
  ep_workspace_set_setup (live, setup, NULL);
  ep_beat_worker_focus (live->beat_worker, old_sample);
  POLL_UNTIL (live, fabs (beat_near (live, (gint64) old_sample) - sample) < 0.2);
  ep_workspace_free (live);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/kept/a-kept-beat-is-as-it-was-seen", a_kept_beat_is_as_it_was_seen);
  g_test_add_func ("/kept/a-probe-point-follows-the-reference",
                   a_probe_point_follows_the_reference);
  g_test_add_func ("/kept/a-shape-stays-left-out-when-the-reference-changes",
                   a_shape_stays_left_out_when_the_reference_changes);
  g_test_add_func ("/kept/an-edit-leaves-the-map-of-a-beat-that-has-left-the-ring",
                   an_edit_leaves_the_map_of_a_beat_that_has_left_the_ring);
  g_test_add_func ("/kept/old-beats-are-timed-again-where-the-operator-looks",
                   old_beats_are_timed_again_where_the_operator_looks);
  return g_test_run ();
}
