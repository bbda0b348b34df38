#include "scan/scan.h"

#include "beats/detector.h"
#include "rhythm/episodes.h"
#include "scan/scanner.h"

/* The protocols read the file a second time, which on a faster stream is no small extra. */
#define MOST_SAMPLES_PER_S_FOR_EXTRAS 1e6

static const EpProgress *
as_check (const EpProgress *progress)
{
  static const EpProgress silent = { 0 };
  return progress != NULL ? progress : &silent;
}

/* The second core has time for the other parts, so they are found too, where they can share the
 * beats. */
static gboolean
scan_anew (EpRecording *recording, const EpSetup *setup, gint lead, EpScanParts parts,
           EpScanned *scan, const EpProgress *progress, GError **error)
{
  const EpStream *stream = recording->stream;
  if (recording->stamp[0] != '\0' && ep_scanner_shares_beats (recording, setup, lead))
    parts |= EP_SCAN_BEATS | EP_SCAN_READINGS;
  if (recording->stamp[0] != '\0' && (parts & EP_SCAN_BEATS)
      && stream->rate_hz * stream->n_channels <= MOST_SAMPLES_PER_S_FOR_EXTRAS)
    parts |= EP_SCAN_PACING;
  g_autoptr (EpScanner) scanner = ep_scanner_new (recording, setup, lead, parts);
  if (!ep_scanner_finish (scanner, scan, progress, error))
    return FALSE;
  ep_scan_save (scan, recording, setup, lead, scan->beats);
  return TRUE;
}

GArray *
ep_scan_beats (EpRecording *recording, const EpSetup *setup, const EpEdits *edits,
               const EpProgress *progress, GError **error)
{
  g_auto (EpScanned) scan = { 0 };
  return ep_saved_beats (recording, setup, as_check (progress), &scan)
                 || scan_anew (recording, setup, EP_REFERENCE_AUTO, EP_SCAN_BEATS, &scan, progress,
                               error)
             ? ep_beats_with_edits (scan.beats, edits, recording->stream->rate_hz)
             : NULL;
}

GArray *
ep_scan_readings (EpRecording *recording, const EpSetup *setup, gint lead,
                  const EpProgress *progress, GError **error)
{
  g_auto (EpScanned) scan = { 0 };
  return ep_saved_readings (recording, setup, lead, as_check (progress), &scan)
                 || scan_anew (recording, setup, lead, EP_SCAN_READINGS, &scan, progress, error)
             ? g_steal_pointer (&scan.readings)
             : NULL;
}

GArray *
ep_scan_episodes (EpRecording *recording, const EpSetup *setup, const EpProgress *progress,
                  GError **error)
{
  g_autoptr (GArray) readings
      = ep_scan_readings (recording, setup, EP_REFERENCE_AUTO, progress, error);
  return readings != NULL
             ? ep_episodes_find (readings, recording->stream->rate_hz, setup->rules.species)
             : NULL;
}

gboolean
ep_scan_pacing (EpRecording *recording, const EpSetup *setup, const GArray *beats, EpScanned *scan,
                const EpProgress *progress, GError **error)
{
  if (ep_saved_pacing (recording, setup, beats, as_check (progress), scan))
    return TRUE;
  g_autoptr (EpProtocols) protocols = ep_protocols_new (recording, setup);
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  const gint64 end = recording->n_samples;
  for (gboolean more = TRUE; more;)
    if (!ep_protocols_step (protocols, beats, end, TRUE, events, &more, error)
        || !ep_progress_step (
            progress, (gdouble) ep_protocols_reached (protocols) / (gdouble) MAX (end, 1), error))
      return FALSE;
  ep_pacing_take (&scan->pacing, protocols, events);
  ep_scan_save (&(EpScanned){ .pacing = scan->pacing }, recording, setup, EP_REFERENCE_AUTO, beats);
  return TRUE;
}
