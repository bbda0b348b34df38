#include "app/options/input.h"
#include "store/session/recover.h"

#include <stdio.h>

static gboolean
ignore_block (const EpBlock *block, gpointer data, GError **error)
{
  return TRUE;
}

/* Other formats are only read to their end. */
static gboolean
read_through (EpRecording *recording, GError **error)
{
  if (!ep_recording_scan (recording, ep_recording_extent (recording), ignore_block, NULL,
                          ep_command_progress (), error))
    return FALSE;
  if (!recording->complete)
    return ep_fail (error, EP_ERROR_DAMAGED, "%s: the file is cut short", recording->path);
  fprintf (stderr, _ ("%s: every sample can be read, but only a session has checksums to verify\n"),
           recording->path);
  return TRUE;
}

static gboolean
check_session (const EpRecording *recording, const char *path, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  g_autoptr (GArray) damaged = ep_session_verify (path, ep_command_progress (), error);
  if (damaged == NULL)
    return FALSE;
  if (damaged->len == 0) {
    fprintf (stderr, _ ("%s: all %.3f s match their checksums\n"), path,
             (gdouble) recording->n_samples / rate_hz);
    return TRUE;
  }
  puts ("from_s,to_s,status");
  for (guint i = 0; i < damaged->len; i++) {
    const EpSpan span = g_array_index (damaged, EpSpan, i);
    printf ("%.6f,%.6f,damaged\n", (gdouble) span.start / rate_hz, (gdouble) span.end / rate_hz);
  }
  const EpSpan first = g_array_index (damaged, EpSpan, 0);
  return ep_fail (error, EP_ERROR_DAMAGED,
                  "%s: damaged from %.6f to %.6f s (range 1 of %u); restore it from a back-up, or "
                  "keep the rest with `epicard convert --from S --to S`",
                  path, (gdouble) first.start / rate_hz, (gdouble) first.end / rate_hz,
                  damaged->len);
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { .needs_every_sample = TRUE };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, ep_input_entries (&input), NULL, 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error))
    return FALSE;
  return g_str_equal (input.recording->format, "session")
             ? check_session (input.recording, operands[0], error)
             : read_through (input.recording, error);
}

const EpCommand ep_command_verify
    = { "verify", "FILE", N_ ("Check every checksum, and list the damaged ranges"), run };
