/* EDF, EDF+, BDF and BDF+: the data records and their annotations. */
#include "formats/edf/edf.h"
#include "formats/edf/edf-private.h"

#define WHOLE_RECORD_BYTES (8 << 20)
#define MAX_NOTE_BYTES (1 << 20)

/* Another digit than 0, in a header whose date and time stand where they should. */
static gboolean
has_odd_version (const guint8 *bytes)
{
  return g_ascii_isdigit (bytes[0]) && bytes[7] == ' ' && bytes[170] == '.' && bytes[173] == '.'
         && bytes[178] == '.' && bytes[181] == '.';
}

static gboolean
recognise (const EpFileHead *head)
{
  return memcmp (head->bytes, "\377BIOSEMI", 8) == 0
         || ((memcmp (head->bytes, "0       ", 8) == 0 || has_odd_version (head->bytes))
             && memchr (head->bytes, '\n', EP_EDF_HEADER_BYTES) == NULL);
}

static gboolean
load (EpEdf *self, gint64 offset, gint64 size, GError **error)
{
  g_byte_array_set_size (self->buffer, (guint) size + 1);
  self->buffer->data[size] = 0;
  return ep_file_read (self->file, offset, self->buffer->data, (gsize) size, error);
}

/* Reads the rows @part of the record at @offset. A slower signal holds each of its values. */
static gboolean
read_record (EpEdf *self, gint64 offset, EpSpan part, EpSample *rows, GError **error)
{
  const guint width = self->signals->len;
  const gboolean whole = self->record_bytes <= WHOLE_RECORD_BYTES
                         && 8 * ep_span_length (part) >= self->record_samples;
  if (whole && !load (self, offset, self->record_bytes, error))
    return FALSE;
  for (guint c = 0; c < width; c++) {
    const EpEdfSignal *signal = &g_array_index (self->signals, EpEdfSignal, c);
    const gint64 first = part.start * signal->n_samples / self->record_samples;
    const gint64 last = (part.end - 1) * signal->n_samples / self->record_samples;
    const gint64 skipped = signal->offset + first * self->word_bytes;
    if (!whole && !load (self, offset + skipped, (last + 1 - first) * self->word_bytes, error))
      return FALSE;
    const guint8 *bytes = self->buffer->data + (whole ? skipped : 0);
    for (gint64 n = part.start; n < part.end; n++) {
      const gint64 own = (signal->n_samples == self->record_samples
                              ? n
                              : n * signal->n_samples / self->record_samples)
                         - first;
      rows[(n - part.start) * width + c].count = self->word_bytes == 2
                                                     ? ep_little_endian (bytes + 2 * own, 2)
                                                     : ep_little_endian (bytes + 3 * own, 3);
    }
  }
  return TRUE;
}

static gboolean
read_rows (EpRecording *recording, EpSpan stored, EpSample *rows, GError **error)
{
  EpEdf *self = (EpEdf *) recording;
  for (gint64 record = stored.start / self->record_samples;
       record * self->record_samples < stored.end; record++) {
    const gint64 base = record * self->record_samples;
    const EpSpan part = ep_span_intersect ((EpSpan){ stored.start - base, stored.end - base },
                                           (EpSpan){ 0, self->record_samples });
    if (!read_record (self, self->header_bytes + record * self->record_bytes, part,
                      rows + (base + part.start - stored.start) * self->signals->len, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  return ep_runs_read (((EpEdf *) recording)->runs, recording, span, read_rows, rows, error);
}

static void
clear (EpRecording *recording)
{
  EpEdf *self = (EpEdf *) recording;
  ep_file_unref (self->file);
  g_array_unref (self->signals);
  g_array_unref (self->notes);
  g_array_unref (self->filters);
  g_array_unref (self->runs);
  g_byte_array_unref (self->buffer);
}

typedef struct {
  gdouble origin_s; /* the onset of the first record; NaN until it is read */
  gdouble record_s; /* that of the current one; likewise */
  GArray *filler;   /* EpSpan */
} Clock;

/* Takes one list: an onset, perhaps a duration, and texts. A record's first states its time. */
static void
take_list (EpRecording *recording, const char *list, Clock *clock)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  char *end = NULL;
  const gdouble onset_s = g_ascii_strtod (list, &end);
  const gdouble length_s = *end == '\025' ? g_ascii_strtod (end + 1, &end) : 0;
  if (end == list || *end != '\024' || !(fabs (onset_s) + fabs (length_s) < 1e9))
    return;
  if (isnan (clock->record_s) && end[1] == '\024')
    clock->record_s = onset_s;
  if (isnan (clock->origin_s))
    clock->origin_s = isnan (clock->record_s) ? 0 : onset_s;
  const gdouble sample = (onset_s - clock->origin_s) * rate_hz;
  g_auto (GStrv) texts = g_strsplit (end + 1, "\024", -1);
  for (gsize i = 0; texts[i] != NULL; i++)
    if (g_str_equal (texts[i], EP_EDF_FILLER) && length_s > 0)
      ep_spans_append (clock->filler,
                       (EpSpan){ llround (sample), llround (sample + length_s * rate_hz) });
    else if (texts[i][0] != '\0') {
      g_autofree char *text = ep_edf_text (texts[i], strlen (texts[i]));
      ep_events_add (recording->events, sample, EP_EVENT_ANNOTATION, text);
    }
}

static gboolean
read_notes (EpEdf *self, gint64 record, Clock *clock, GError **error)
{
  clock->record_s = NAN;
  for (guint i = 0; i < self->notes->len; i++) {
    const EpEdfSignal *signal = &g_array_index (self->notes, EpEdfSignal, i);
    const gint64 size = MIN (signal->n_samples * self->word_bytes, MAX_NOTE_BYTES);
    if (!load (self, self->header_bytes + record * self->record_bytes + signal->offset, size,
               error))
      return FALSE;
    const char *lists = (const char *) self->buffer->data;
    for (const char *list = lists; list < lists + size; list += strlen (list) + 1)
      if (*list != '\0')
        take_list (&self->parent, list, clock);
  }
  return TRUE;
}

/* A continuous file is one run, but for its filler. */
static void
place_continuous (EpEdf *self, const GArray *filler)
{
  const gint64 n_rows = self->n_records * self->record_samples;
  gint64 next = 0;
  for (guint i = 0; i < filler->len; i++) {
    const EpSpan gap
        = ep_span_intersect (g_array_index (filler, EpSpan, i), (EpSpan){ next, n_rows });
    if (ep_span_length (gap) == 0)
      continue;
    ep_runs_add (self->runs, &self->parent, next, next, gap.start - next);
    next = gap.end;
  }
  if (next < n_rows)
    ep_runs_add (self->runs, &self->parent, next, next, n_rows - next);
}

static gboolean
place_records (EpEdf *self, GError **error)
{
  EpRecording *recording = &self->parent;
  g_autoptr (GArray) filler = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  Clock clock = { NAN, NAN, filler };
  gint64 n_misplaced = 0;
  for (gint64 record = 0; self->notes->len > 0 && record < self->n_records; record++) {
    if (!read_notes (self, record, &clock, error))
      return FALSE;
    if (!self->discontinuous)
      continue;
    const gint64 start
        = isnan (clock.record_s)
              ? -1
              : llround ((clock.record_s - clock.origin_s) * recording->stream->rate_hz);
    n_misplaced += start < recording->n_samples;
    ep_runs_add (self->runs, recording, MAX (start, recording->n_samples),
                 record * self->record_samples, self->record_samples);
  }
  if (n_misplaced > 0)
    ep_recording_warn (recording,
                       "%s: the onset of %lld data records is missing or too early; each is put "
                       "after the one before",
                       self->file->path, (long long) n_misplaced);
  if (self->runs->len == 0)
    place_continuous (self, filler);
  if (recording->stream->start_time_us != 0 && !isnan (clock.origin_s))
    recording->stream->start_time_us += llround (clock.origin_s * 1e6);
  return TRUE;
}

static EpRecording *
open_edf (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  EpEdf *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  recording->path = ep_text (head->file->path);
  self->file = ep_file_ref (head->file);
  self->signals = g_array_new (FALSE, FALSE, sizeof (EpEdfSignal));
  self->notes = g_array_new (FALSE, FALSE, sizeof (EpEdfSignal));
  self->filters = g_array_new (FALSE, FALSE, sizeof (EpFilter));
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpRun));
  self->buffer = g_byte_array_new ();
  if (!ep_edf_read_header (self, options, error) || !place_records (self, error))
    return NULL;
  ep_reader_fill_units (recording, options->unit);
  ep_reader_guess_setup (recording, (const EpFilter *) self->filters->data);
  return g_steal_pointer (&recording);
}

const EpReader ep_edf_reader = { recognise, open_edf };
