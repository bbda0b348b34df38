/* An entry is a deflated GVariant: the damaged stretches, two arrays of structs, and log entries. A
 * file of the cache holds one entry, and a session a dictionary of them by their keys. */
#include "scan/saved.h"

#include "core/debug-log.h"
#include "scan/keys.h"
#include "store/cache.h"
#include "store/session/session.h"

#include <libdeflate.h>

#define ENTRY_TYPE "(ayayaya(dss))"
#define SESSION_TYPE "a{say}"
#define MOST_ENTRY_BYTES (1 << 30)
#define DEFLATE_RATIO 1032 /* the most that there is */
/* Checking more than this would take as long as a new scan, which serves the visible part first. */
#define MOST_CHECKED_BYTES 4e9

enum { DAMAGE, ROWS, EXTRA, EVENTS };

void
ep_scanned_clear (EpScanned *self)
{
  g_clear_pointer (&self->beats, g_array_unref);
  g_clear_pointer (&self->readings, g_array_unref);
  g_clear_pointer (&self->pacing.events, g_array_unref);
  g_clear_pointer (&self->pacing.stimuli, g_array_unref);
}

void
ep_pacing_take (EpPacingFound *pacing, const EpProtocols *protocols, const GArray *events)
{
  pacing->events = g_array_copy ((GArray *) events);
  pacing->stimuli = g_array_copy ((GArray *) ep_protocols_stimuli (protocols));
  pacing->summary = *ep_protocols_summary (protocols);
}

static GVariant *
bytes_of (const GArray *rows)
{
  return g_variant_new_fixed_array (G_VARIANT_TYPE_BYTE, rows->data,
                                    (gsize) rows->len * g_array_get_element_size ((GArray *) rows),
                                    1);
}

/* @pacing may be NULL. The entry starts with its size before deflating. */
static GBytes *
make_entry (EpRecording *recording, const GArray *rows, const EpPacingFound *pacing)
{
  g_auto (GVariantBuilder) events = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("a(dss)"));
  for (guint i = 0; pacing != NULL && i < pacing->events->len; i++) {
    const EpEvent *event = &g_array_index (pacing->events, EpEvent, i);
    g_variant_builder_add (&events, "(dss)", event->sample, event->kind, event->text);
  }
  g_mutex_lock (&recording->damage_mutex);
  GVariant *damage = bytes_of (recording->damaged);
  g_mutex_unlock (&recording->damage_mutex);
  GVariant *extra
      = g_variant_new_fixed_array (G_VARIANT_TYPE_BYTE, pacing != NULL ? &pacing->summary : NULL,
                                   pacing != NULL ? sizeof pacing->summary : 0, 1);
  g_autoptr (GVariant) entry = g_variant_ref_sink (
      g_variant_new ("(@ay@ay@aya(dss))", damage, bytes_of (rows), extra, &events));
  const guint64 size = g_variant_get_size (entry);
  struct libdeflate_compressor *compressor = libdeflate_alloc_compressor (1);
  const gsize room = libdeflate_gzip_compress_bound (compressor, size);
  guint8 *packed = g_malloc (sizeof size + room);
  memcpy (packed, &size, sizeof size);
  const gsize used = libdeflate_gzip_compress (compressor, g_variant_get_data (entry), size,
                                               packed + sizeof size, room);
  libdeflate_free_compressor (compressor);
  return g_bytes_new_take (packed, sizeof size + used);
}

static GVariant *
read_entry (GBytes *bytes)
{
  gsize length = 0;
  const guint8 *packed = bytes != NULL ? g_bytes_get_data (bytes, &length) : NULL;
  guint64 size = 0;
  if (packed == NULL || length <= sizeof size)
    return NULL;
  memcpy (&size, packed, sizeof size);
  g_autofree guint8 *plain
      = size <= MIN (DEFLATE_RATIO * length, MOST_ENTRY_BYTES) ? g_try_malloc (size) : NULL;
  if (plain == NULL)
    return NULL;
  struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor ();
  const gboolean sound = libdeflate_gzip_decompress (decompressor, packed + sizeof size,
                                                     length - sizeof size, plain, size, NULL)
                         == LIBDEFLATE_SUCCESS;
  libdeflate_free_decompressor (decompressor);
  g_autoptr (GBytes) content = g_bytes_new_take (g_steal_pointer (&plain), size);
  return sound ? g_variant_ref_sink (
             g_variant_new_from_bytes (G_VARIANT_TYPE (ENTRY_TYPE), content, FALSE))
               : NULL;
}

static GArray *
rows_of (GVariant *entry, gsize part, guint row_bytes)
{
  g_autoptr (GVariant) bytes = g_variant_get_child_value (entry, part);
  return g_array_append_vals (g_array_new (FALSE, FALSE, row_bytes), g_variant_get_data (bytes),
                              (guint) (g_variant_get_size (bytes) / row_bytes));
}

static char *
cache_key (const EpRecording *recording, const char *key)
{
  return g_strconcat (recording->stamp, " ", key, NULL);
}

static gboolean
read_through (EpRecording *recording, const EpProgress *progress)
{
  const guint most = ep_stream_block_samples (recording->stream);
  const gint64 end = recording->n_samples;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * recording->stream->n_channels);
  for (EpSpan run = ep_recording_next_run (recording, (EpSpan){ 0, end }); run.start < run.end;
       run = ep_recording_next_run (recording, (EpSpan){ run.end, end })) {
    run.end = MIN (run.end, run.start + most);
    if (!ep_recording_read_channels (recording, run, (const guint[]){ 0 }, 1, rows, NULL)
        || !ep_progress_step (progress, (gdouble) run.end / (gdouble) end, NULL))
      return FALSE;
  }
  return TRUE;
}

static gboolean
has_met_damage (EpRecording *recording)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&recording->damage_mutex);
  return recording->damaged->len > 0;
}

/* Whether every sample of @recording is known to be sound. */
static gboolean
is_sound (EpRecording *recording, const EpProgress *check)
{
  g_autofree char *key = cache_key (recording, "sound");
  g_autoptr (GBytes) known = ep_cache_get (key);
  if (known != NULL || check == NULL
      || (gdouble) recording->n_samples * recording->stream->n_channels * sizeof (EpSample)
             > MOST_CHECKED_BYTES)
    return known != NULL;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&recording->check_mutex);
  recording->checked = recording->checked || read_through (recording, check);
  if (!recording->checked || has_met_damage (recording))
    return FALSE;
  g_autoptr (GBytes) yes = g_bytes_new_static ("yes", 3);
  ep_cache_put (key, yes);
  return TRUE;
}

static GVariant *
find_in_session (EpRecording *recording, const char *key, const EpProgress *check)
{
  gboolean untouched = FALSE;
  g_autoptr (GBytes) stored = ep_session_read_scan (recording, &untouched);
  if (stored == NULL)
    return NULL;
  g_autoptr (GVariant) entries = g_variant_ref_sink (
      g_variant_new_from_bytes (G_VARIANT_TYPE (SESSION_TYPE), stored, FALSE));
  g_autoptr (GVariant) found = g_variant_lookup_value (entries, key, G_VARIANT_TYPE_BYTESTRING);
  if (found == NULL || !(untouched || is_sound (recording, check)))
    return NULL;
  g_autoptr (GBytes) bytes = g_variant_get_data_as_bytes (found);
  return read_entry (bytes);
}

/* Takes @key. */
static GVariant *
find (EpRecording *recording, char *key, const EpProgress *check)
{
  g_autofree char *taken = key;
  if (recording->stamp[0] == '\0' || g_strcmp0 (g_getenv ("EPICARD_RESCAN"), "1") == 0)
    return NULL;
  g_autofree char *name = cache_key (recording, taken);
  g_autoptr (GBytes) cached = ep_cache_get (name);
  GVariant *entry = read_entry (cached);
  if (entry == NULL) {
    entry = find_in_session (recording, taken, check);
    ep_debug (EP_DEBUG_FILES, entry != NULL ? "scan: stored in the session" : "scan: not saved");
    return entry;
  }
  ep_debug (EP_DEBUG_FILES, "scan: in the cache");
  g_autoptr (GArray) damaged = rows_of (entry, DAMAGE, sizeof (EpSpan));
  for (guint i = 0; i < damaged->len; i++)
    ep_recording_note_damage (recording, g_array_index (damaged, EpSpan, i));
  return entry;
}

/* An entry is input like any other: what would lead a reader astray is checked. */
static gboolean
lies_within (const EpRecording *recording, gdouble sample)
{
  const gdouble margin = recording->stream->rate_hz;
  return sample > -margin && sample < (gdouble) recording->n_samples + margin;
}

gboolean
ep_saved_beats (EpRecording *recording, const EpSetup *setup, const EpProgress *check,
                EpScanned *scan)
{
  g_autoptr (GVariant) entry = find (recording, ep_beats_key (recording, setup), check);
  g_autoptr (GArray) beats = entry != NULL ? rows_of (entry, ROWS, sizeof (EpBeatTime)) : NULL;
  for (guint i = 0; beats != NULL && i < beats->len; i++) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (!lies_within (recording, beat->sample) || isinf (beat->cycle_ms)
        || !(isnan (beat->stimulus_sample) || lies_within (recording, beat->stimulus_sample)))
      return FALSE;
  }
  return (scan->beats = g_steal_pointer (&beats)) != NULL;
}

gboolean
ep_saved_readings (EpRecording *recording, const EpSetup *setup, gint lead, const EpProgress *check,
                   EpScanned *scan)
{
  g_autoptr (GVariant) entry = find (recording, ep_readings_key (recording, setup, lead), check);
  g_autoptr (GArray) readings = entry != NULL ? rows_of (entry, ROWS, sizeof (EpRhythm)) : NULL;
  for (guint i = 0; readings != NULL && i < readings->len; i++) {
    const EpRhythm *rhythm = &g_array_index (readings, EpRhythm, i);
    if (rhythm->state > EP_RHYTHM_NOISE || !lies_within (recording, (gdouble) rhythm->sample))
      return FALSE;
  }
  return (scan->readings = g_steal_pointer (&readings)) != NULL;
}

gboolean
ep_saved_pacing (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                 const EpProgress *check, EpScanned *scan)
{
  g_autoptr (GVariant) entry = find (recording, ep_pacing_key (recording, setup, beats), check);
  g_autoptr (GArray) summary
      = entry != NULL ? rows_of (entry, EXTRA, sizeof (EpProtocolSummary)) : NULL;
  if (summary == NULL || summary->len != 1)
    return FALSE;
  EpPacingFound *pacing = &scan->pacing;
  pacing->summary = g_array_index (summary, EpProtocolSummary, 0);
  EpCurves *curves = &pacing->summary.curves;
  curves->n = MIN (curves->n, EP_MAX_CURVES);
  for (guint i = 0; i < curves->n; i++)
    curves->each[i].n_points = MIN (curves->each[i].n_points, EP_MAX_CURVE_POINTS);
  pacing->stimuli = rows_of (entry, ROWS, sizeof (EpNamedStimulus));
  pacing->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  g_autoptr (GVariant) events = g_variant_get_child_value (entry, EVENTS);
  for (gsize i = 0; i < g_variant_n_children (events); i++) {
    EpEvent event;
    g_variant_get_child (events, i, "(d&s&s)", &event.sample, &event.kind, &event.text);
    if (lies_within (recording, event.sample))
      ep_events_add (pacing->events, event.sample, event.kind, event.text);
  }
  return TRUE;
}

typedef void (*KeepFunc) (const EpRecording *recording, const char *key, GBytes *entry,
                          gpointer data);

static void
keep_parts (const EpScanned *scan, EpRecording *recording, const EpSetup *setup, gint lead,
            const GArray *beats, KeepFunc keep, gpointer data)
{
  const GArray *const rows[] = { scan->beats, scan->readings, scan->pacing.stimuli };
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++) {
    if (rows[i] == NULL)
      continue;
    g_autofree char *key = i == 0   ? ep_beats_key (recording, setup)
                           : i == 1 ? ep_readings_key (recording, setup, lead)
                                    : ep_pacing_key (recording, setup, beats);
    g_autoptr (GBytes) entry = make_entry (recording, rows[i], i == 2 ? &scan->pacing : NULL);
    keep (recording, key, entry, data);
  }
}

static void
keep_in_cache (const EpRecording *recording, const char *key, GBytes *entry, gpointer data)
{
  g_autofree char *name = cache_key (recording, key);
  ep_cache_put (name, entry);
}

void
ep_scan_save (const EpScanned *scan, EpRecording *recording, const EpSetup *setup, gint lead,
              const GArray *beats)
{
  if (recording->stamp[0] != '\0')
    keep_parts (scan, recording, setup, lead, beats, keep_in_cache, NULL);
}

static void
keep_in_dictionary (const EpRecording *recording, const char *key, GBytes *entry, gpointer entries)
{
  g_variant_builder_add (entries, "{s@ay}", key,
                         g_variant_new_from_bytes (G_VARIANT_TYPE_BYTESTRING, entry, TRUE));
}

GBytes *
ep_scan_for_session (const EpScanned *scan, EpRecording *recording, const EpSetup *setup)
{
  g_auto (GVariantBuilder) builder = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE (SESSION_TYPE));
  keep_parts (scan, recording, setup, EP_REFERENCE_AUTO, scan->beats, keep_in_dictionary, &builder);
  g_autoptr (GVariant) entries = g_variant_ref_sink (g_variant_builder_end (&builder));
  return g_variant_get_data_as_bytes (entries);
}
