/* Usage: bench-nearfield SOURCE SECONDS OUT.h5
 * Follows a source as the window does, with windows of 20 ms, while it records them. Prints as JSON
 * each measured beat's time, and how long after its window's end it was ready to be drawn. */
#include "engine/nearfield-monitor.h"
#include "engine/workspace.h"

#include <stdio.h>

#define LOOK_US 1000
#define POLL_US 100000

typedef struct {
  GString *times;
  GString *ages;
  gint64 last_end;
} Seen;

static void
take_view (Seen *seen, const EpNearfieldView *view, const EpStream *stream)
{
  const gdouble now_ms = (gdouble) (g_get_real_time () - stream->start_time_us) / 1000;
  for (guint i = 0; i < view->trend->len; i++) {
    const EpNearfieldBeat *beat = &g_array_index (view->trend, EpNearfieldBeat, i);
    const char *comma = seen->times->len > 0 ? ", " : "";
    if (beat->window.end <= seen->last_end || beat->status != EP_NEARFIELD_OK)
      continue;
    seen->last_end = beat->window.end;
    g_string_append_printf (seen->times, "%s%.6f", comma, beat->time_s);
    g_string_append_printf (seen->ages, "%s%.2f", comma,
                            now_ms - 1000 * (gdouble) beat->window.end / stream->rate_hz);
  }
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_assert (argc == 4);
  EpWorkspace *workspace = ep_workspace_open (&(EpOpenRequest){ .source = argv[1] }, NULL, &error);
  g_assert_no_error (error);
  const EpStream *stream = workspace->recording->stream;
  const gdouble seconds = g_ascii_strtod (argv[2], NULL);
  g_autoptr (EpSetup) setup = ep_setup_copy (workspace->setup);
  setup->rules.nearfield.before_ms = setup->rules.nearfield.after_ms = 10;
  const EpNearfieldRule rule = ep_nearfield_rule_of (setup);
  ep_workspace_set_setup (workspace, setup, NULL);
  ep_workspace_set_nearfield (workspace, &(EpNearfieldPlan){ .windows_only = TRUE });
  ep_workspace_record (workspace, argv[3], 0);
  EpNearfieldMonitor *monitor
      = ep_nearfield_monitor_new (workspace->recording, stream, &rule, NULL);
  Seen seen = { g_string_new (NULL), g_string_new (NULL) };
  for (gint64 scanned = 0, polled_us = 0; (gdouble) scanned < seconds * stream->rate_hz;
       g_usleep (LOOK_US)) {
    g_autoptr (EpNearfieldView) view = ep_nearfield_monitor_take (monitor);
    if (view != NULL && view->problem != NULL)
      g_error ("%s", view->problem);
    if (view != NULL) {
      take_view (&seen, view, stream);
      scanned = view->scanned;
    }
    if (g_get_monotonic_time () - polled_us > POLL_US) {
      ep_workspace_poll (workspace);
      g_assert_no_error (workspace->record_error);
      polled_us = g_get_monotonic_time ();
    }
  }
  printf ("{\"lost\": %" G_GINT64_FORMAT ", \"times_s\": [%s], \"ages_ms\": [%s]}\n",
          ep_recorder_state (workspace->recorder).lost_samples, seen.times->str, seen.ages->str);
  g_string_free (seen.times, TRUE);
  g_string_free (seen.ages, TRUE);
  ep_nearfield_monitor_free (monitor);
  ep_workspace_free (workspace);
  return 0;
}
