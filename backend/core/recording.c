#include "core/recording.h"

#define BLOCK_WORDS 65536
#define MOST_DAMAGED_LISTED 10

gpointer
ep_recording_new (gsize size, const EpRecordingOps *ops)
{
  EpRecording *recording = g_atomic_rc_box_alloc0 (size);
  recording->ops = ops;
  recording->format = ep_text ("");
  recording->path = recording->id = recording->study_id = recording->stamp = ep_text ("");
  recording->complete = TRUE;
  recording->patient = ep_patient_empty ();
  recording->gaps = g_array_new (FALSE, TRUE, sizeof (EpSpan));
  recording->events = g_array_new (FALSE, TRUE, sizeof (EpEvent));
  recording->beats = g_array_new (FALSE, TRUE, sizeof (EpBeatTime));
  recording->warnings = g_ptr_array_new_with_free_func (g_free);
  recording->damaged = g_array_new (FALSE, TRUE, sizeof (EpSpan));
  g_mutex_init (&recording->damage_mutex);
  g_mutex_init (&recording->mutex);
  g_mutex_init (&recording->check_mutex);
  return recording;
}

EpRecording *
ep_recording_ref (EpRecording *recording)
{
  return g_atomic_rc_box_acquire (recording);
}

static void
clear_recording (gpointer data)
{
  EpRecording *recording = data;
  if (recording->ops->clear != NULL)
    recording->ops->clear (recording);
  g_clear_pointer (&recording->stream, ep_stream_unref);
  g_clear_pointer (&recording->setup, ep_setup_unref);
  g_clear_pointer (&recording->edits, ep_edits_unref);
  g_array_unref (recording->gaps);
  g_array_unref (recording->events);
  g_array_unref (recording->beats);
  g_ptr_array_unref (recording->warnings);
  g_array_unref (recording->damaged);
  g_mutex_clear (&recording->damage_mutex);
  g_mutex_clear (&recording->mutex);
  g_mutex_clear (&recording->check_mutex);
}

void
ep_recording_unref (EpRecording *recording)
{
  g_atomic_rc_box_release_full (recording, clear_recording);
}

typedef struct {
  EpRecording parent;
  EpSample *rows;
} InMemory;

static gboolean
read_memory (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
             EpSample *rows, GError **error)
{
  const gsize width = recording->stream->n_channels;
  memcpy (rows, ((InMemory *) recording)->rows + (gsize) span.start * width,
          (gsize) ep_span_length (span) * width * sizeof *rows);
  return TRUE;
}

static void
clear_memory (EpRecording *recording)
{
  g_free (((InMemory *) recording)->rows);
}

EpRecording *
ep_recording_new_from_rows (const EpStream *stream, EpSample *rows, gint64 n_samples)
{
  static const EpRecordingOps ops = { .read = read_memory, .clear = clear_memory };
  InMemory *self = ep_recording_new (sizeof *self, &ops);
  self->parent.stream = ep_stream_ref (stream);
  self->parent.n_samples = n_samples;
  self->rows = rows;
  return &self->parent;
}

void
ep_recording_warn (EpRecording *recording, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *warning = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  g_ptr_array_add (recording->warnings, g_utf8_make_valid (warning, -1));
}

gboolean
ep_recording_note_damage (EpRecording *recording, EpSpan span)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&recording->damage_mutex);
  GArray *damaged = recording->damaged;
  guint place = 0;
  while (place < damaged->len && g_array_index (damaged, EpSpan, place).end < span.start)
    place++;
  while (place < damaged->len && g_array_index (damaged, EpSpan, place).start <= span.end) {
    const EpSpan touched = g_array_index (damaged, EpSpan, place);
    span = (EpSpan){ MIN (span.start, touched.start), MAX (span.end, touched.end) };
    g_array_remove_index (damaged, place);
  }
  g_array_insert_val (damaged, place, span);
  return recording->damage_is_gap;
}

char *
ep_recording_describe_damage (EpRecording *recording)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&recording->damage_mutex);
  const GArray *damaged = recording->damaged;
  if (damaged->len == 0 || !recording->damage_is_gap)
    return NULL;
  const gdouble rate_hz = recording->stream->rate_hz;
  g_autoptr (GString) times = g_string_new (NULL);
  for (guint i = 0; i < MIN (damaged->len, MOST_DAMAGED_LISTED); i++) {
    const EpSpan span = g_array_index (damaged, EpSpan, i);
    g_string_append (times, i > 0 ? ", " : "");
    g_string_append_printf (times, _ ("from %.6f to %.6f s"), (gdouble) span.start / rate_hz,
                            (gdouble) span.end / rate_hz);
  }
  if (damaged->len > MOST_DAMAGED_LISTED)
    g_string_append_printf (times, _ (" and in %u more places"),
                            damaged->len - MOST_DAMAGED_LISTED);
  return g_strdup_printf (_ ("the samples %s are damaged, and are taken as a gap"), times->str);
}

EpSpan
ep_recording_extent (EpRecording *recording)
{
  return recording->ops->extent != NULL ? recording->ops->extent (recording)
                                        : (EpSpan){ 0, recording->n_samples };
}

gboolean
ep_recording_read_channels (EpRecording *recording, EpSpan span, const guint *channels,
                            guint n_channels, EpSample *rows, GError **error)
{
  const EpStream *stream = recording->stream;
  const EpSpan held = ep_span_intersect (span, ep_recording_extent (recording));
  if (ep_span_length (held) == 0) {
    ep_stream_fill_missing (stream, rows, (gsize) ep_span_length (span));
    return TRUE;
  }
  ep_stream_fill_missing (stream, rows, (gsize) (held.start - span.start));
  ep_stream_fill_missing (stream, rows + (gsize) (held.end - span.start) * stream->n_channels,
                          (gsize) (span.end - held.end));
  const gboolean serial = recording->ops->extent == NULL && !recording->ops->concurrent;
  g_autoptr (GMutexLocker) lock = serial ? g_mutex_locker_new (&recording->mutex) : NULL;
  return recording->ops->read (recording, held, channels, n_channels,
                               rows + (gsize) (held.start - span.start) * stream->n_channels,
                               error);
}

gboolean
ep_recording_read (EpRecording *recording, EpSpan span, EpSample *rows, GError **error)
{
  return ep_recording_read_channels (recording, span, NULL, 0, rows, error);
}

EpSpan
ep_recording_next_run (const EpRecording *recording, EpSpan span)
{
  const GArray *gaps = recording->gaps;
  guint low = 0;
  for (guint high = gaps->len; low < high;) {
    const guint middle = (low + high) / 2;
    if (g_array_index (gaps, EpSpan, middle).end <= span.start)
      low = middle + 1;
    else
      high = middle;
  }
  for (; low < gaps->len && g_array_index (gaps, EpSpan, low).start <= span.start; low++)
    span.start = MIN (g_array_index (gaps, EpSpan, low).end, span.end);
  if (low < gaps->len)
    span.end = MIN (span.end, g_array_index (gaps, EpSpan, low).start);
  return span;
}

gboolean
ep_recording_is_windowed (const EpRecording *recording)
{
  const GArray *events = recording->events;
  for (guint i = 0; i < events->len && g_array_index (events, EpEvent, i).sample <= 0; i++)
    if (g_str_equal (g_array_index (events, EpEvent, i).kind, EP_EVENT_WINDOWS))
      return TRUE;
  return FALSE;
}

guint
ep_stream_block_samples (const EpStream *stream)
{
  return MAX (BLOCK_WORDS / stream->n_channels, 16);
}

gboolean
ep_recording_scan (EpRecording *recording, EpSpan span, EpBlockFunc take, gpointer data,
                   const EpProgress *progress, GError **error)
{
  const guint most = ep_stream_block_samples (recording->stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * recording->stream->n_channels);
  span = ep_span_intersect (span, ep_recording_extent (recording));
  for (EpSpan run = ep_recording_next_run (recording, span); ep_span_length (run) > 0;
       run = ep_recording_next_run (recording, (EpSpan){ run.end, span.end })) {
    run.end = MIN (run.end, run.start + most);
    const EpBlock block = { run.start, (guint) ep_span_length (run), rows };
    const gdouble done = (gdouble) (run.end - span.start) / (gdouble) ep_span_length (span);
    if (!ep_recording_read (recording, run, rows, error) || !take (&block, data, error)
        || !ep_progress_step (progress, done, error))
      return FALSE;
  }
  return TRUE;
}
