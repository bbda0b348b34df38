#include "store/session/seal.h"
#include "store/session/session-private.h"

#include <fcntl.h>
#include <zlib.h>

#define LIBRARY_CHUNK_ROWS 256
#define MOST_IDLE 8

typedef struct {
  EpUnpacker *unpacker;
  gconstpointer thread; /* that used it last */
} Idle;

/* One that has the chunk of @sample already; or else this thread's own, which leaves other threads
 * the chunks that they are working through. */
static EpUnpacker *
borrow_unpacker (EpSession *self, gint64 sample)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->idle_mutex);
  gint chosen = self->idle->len >= MOST_IDLE ? 0 : -1;
  for (guint i = 0; i < self->idle->len; i++) {
    const Idle *idle = &g_array_index (self->idle, Idle, i);
    const gboolean has_it
        = ep_unpacker_chunk (idle->unpacker).first_row == sample - sample % self->chunk_rows;
    if (has_it || idle->thread == g_thread_self ())
      chosen = (gint) i;
    if (has_it)
      break;
  }
  if (chosen < 0)
    return ep_unpacker_new (&self->journal->head.tables[EP_TABLE_SIGNALS]);
  EpUnpacker *unpacker = g_array_index (self->idle, Idle, chosen).unpacker;
  g_array_remove_index (self->idle, (guint) chosen);
  return unpacker;
}

static void
return_unpacker (EpSession *self, EpUnpacker *unpacker)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->idle_mutex);
  g_array_append_vals (self->idle, &(Idle){ unpacker, g_thread_self () }, 1);
}

/* Gives @unpacker the chunk that starts at @first_row, and sets *@found to whether there is one. */
static gboolean
load_chunk (EpSession *self, EpReadPath path, EpUnpacker *unpacker, gint64 first_row,
            gboolean *found, GError **error)
{
  EpChunk chunk = ep_unpacker_chunk (unpacker);
  if (path == EP_READ_BY_JOURNAL)
    chunk = ep_journal_find_chunk (self->journal, first_row);
  else if (chunk.first_row != first_row
           && !ep_seal_find_chunk (self->journal->file, self->root_offset, first_row, &chunk.offset,
                                   error))
    return FALSE;
  *found = FALSE;
  if (chunk.offset < (gint64) sizeof (EpRecordHead) || chunk.offset >= EP_UNSEALED)
    return TRUE;
  if (!ep_unpacker_load (unpacker, self->journal, chunk.offset, error))
    return FALSE;
  *found = ep_unpacker_chunk (unpacker).first_row == first_row;
  return TRUE;
}

gboolean
ep_session_replay (EpSession *self, GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->parent.mutex);
  if (self->read_path == EP_READ_BY_INDEX && !ep_journal_replay (self->journal, error))
    return FALSE;
  self->read_path = EP_READ_BY_JOURNAL;
  return TRUE;
}

static gboolean
is_all_gap (const EpSession *self, EpSpan part)
{
  return ep_span_length (ep_recording_next_run (&self->parent, part)) == 0;
}

/* Fails with EP_ERROR_DAMAGED where the chunk of @part is damaged. */
static gboolean
find_rows (EpSession *self, EpUnpacker *unpacker, EpSpan part, gboolean *found, GError **error)
{
  const gint64 first_row = part.start - part.start % self->chunk_rows;
  if (self->read_path == EP_READ_BY_INDEX) {
    if (load_chunk (self, EP_READ_BY_INDEX, unpacker, first_row, found, NULL)
        && (*found || is_all_gap (self, part)))
      return TRUE;
    /* The fault may be the index's, and the journal knows where every chunk lies. */
    if (!ep_session_replay (self, error))
      return FALSE;
  }
  return load_chunk (self, EP_READ_BY_JOURNAL, unpacker, first_row, found, error)
         && (*found || !self->parent.complete || is_all_gap (self, part)
             || ep_fail (error, EP_ERROR_DAMAGED, "a chunk is missing"));
}

static gboolean
read_by_library (EpSession *self, EpSpan span, EpSample *rows)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->parent.mutex);
  return ep_hdf_read_rows (self->signals, self->parent.stream, span, rows);
}

static gboolean
read_part (EpSession *self, EpSpan part, const guint *channels, guint n_channels, EpSample *rows,
           GError **error)
{
  if (self->read_path == EP_READ_BY_LIBRARY)
    return read_by_library (self, part, rows)
           || ep_fail (error, EP_ERROR_DAMAGED, "a chunk cannot be read");
  EpUnpacker *unpacker = borrow_unpacker (self, part.start);
  gboolean found = FALSE;
  const gboolean sound = find_rows (self, unpacker, part, &found, error);
  if (sound && found)
    ep_unpacker_copy (unpacker, part, channels, n_channels, rows);
  else if (sound)
    ep_stream_fill_missing (self->parent.stream, rows, (gsize) ep_span_length (part));
  return_unpacker (self, unpacker);
  return sound;
}

/* Damage costs the chunk of @part, and no more. */
static gboolean
pass_damage (EpSession *self, EpSpan part, EpSample *rows, GError **error)
{
  EpRecording *recording = &self->parent;
  const gdouble rate_hz = recording->stream->rate_hz;
  const gint64 first_row = part.start - part.start % self->chunk_rows;
  const EpSpan chunk
      = { first_row, MIN (first_row + self->chunk_rows, MAX (recording->n_samples, part.end)) };
  ep_stream_fill_missing (recording->stream, rows, (gsize) ep_span_length (part));
  return ep_recording_note_damage (recording, chunk)
         || ep_fail (error, EP_ERROR_DAMAGED,
                     "%s: the samples from %.6f to %.6f s are damaged; `epicard verify` lists all "
                     "such ranges",
                     recording->path, (gdouble) chunk.start / rate_hz,
                     (gdouble) chunk.end / rate_hz);
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  EpSession *self = (EpSession *) recording;
  /* The library unpacks a whole chunk for each read, and its chunks may be long. */
  if (self->read_path == EP_READ_BY_LIBRARY && read_by_library (self, span, rows))
    return TRUE;
  for (EpSpan part = { span.start, span.start }; part.end < span.end; part.start = part.end) {
    part.end = MIN ((part.start / self->chunk_rows + 1) * self->chunk_rows, span.end);
    EpSample *out = rows + (part.start - span.start) * recording->stream->n_channels;
    g_autoptr (GError) cause = NULL;
    if (read_part (self, part, channels, n_channels, out, &cause))
      continue;
    if (cause->code != EP_ERROR_DAMAGED)
      return ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message);
    if (!pass_damage (self, part, out, error))
      return FALSE;
  }
  return TRUE;
}

static void
clear (EpRecording *recording)
{
  EpSession *self = (EpSession *) recording;
  ep_hid_clear (&self->signals);
  g_clear_pointer (&self->journal, ep_journal_unref);
  for (guint i = 0; i < self->idle->len; i++)
    ep_unpacker_free (g_array_index (self->idle, Idle, i).unpacker);
  g_array_unref (self->idle);
  g_mutex_clear (&self->idle_mutex);
}

static EpSession *
session_new (const EpRecordingOps *ops, const char *path)
{
  EpSession *self = ep_recording_new (sizeof *self, ops);
  self->parent.format = ep_text ("session");
  self->parent.path = ep_text (path);
  self->idle = g_array_new (FALSE, FALSE, sizeof (Idle));
  g_mutex_init (&self->idle_mutex);
  return self;
}

static EpSpan
growing_extent (EpRecording *recording)
{
  return (EpSpan){ 0, ep_journal_length (((EpSession *) recording)->journal) };
}

EpRecording *
ep_session_follow (EpJournal *journal, const EpSessionDescription *description)
{
  static const EpRecordingOps ops = { read_span, clear, growing_extent };
  EpSession *self = session_new (&ops, journal->file->path);
  self->journal = ep_journal_ref (journal);
  self->read_path = EP_READ_BY_JOURNAL;
  self->parent.stream = ep_stream_ref (description->stream);
  self->parent.setup = ep_setup_ref (description->setup);
  self->parent.patient = description->patient;
  self->parent.complete = FALSE;
  self->chunk_rows = journal->head.tables[EP_TABLE_SIGNALS].chunk_rows;
  return &self->parent;
}

static void
take_events (EpRecording *recording, const GArray *rows)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint i = 0; i < rows->len;) {
    const EpEventRow *first = &g_array_index (rows, EpEventRow, i);
    g_autofree char *kind = g_strndup (first->kind, sizeof first->kind);
    g_string_truncate (text, 0);
    do {
      const char *piece = g_array_index (rows, EpEventRow, i).text;
      g_string_append_len (text, piece, (gssize) strnlen (piece, sizeof first->text));
    } while (++i < rows->len && g_array_index (rows, EpEventRow, i).kind[0] == '\0');
    if (fabs (first->sample) < (gdouble) EP_MAX_SAMPLES)
      ep_events_add (recording->events, first->sample, kind, text->str);
  }
}

static void
take_tables (EpSession *self)
{
  EpRecording *recording = &self->parent;
  g_array_unref (recording->gaps);
  recording->gaps = ep_journal_merge_gaps (self->journal, recording->n_samples);
  take_events (recording, self->journal->rows[EP_TABLE_EVENTS]);
  const GArray *beats = self->journal->rows[EP_TABLE_BEATS];
  gdouble last = -1;
  for (guint i = 0; i < beats->len; i++) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (beat->sample > last && beat->sample < (gdouble) recording->n_samples) {
      g_array_append_vals (recording->beats, beat, 1);
      last = beat->sample;
    }
  }
}

/* Checks the header against the journal's head, and notes how it was sealed. */
static gboolean
check_header (EpSession *self, GError **error)
{
  const EpJournal *journal = self->journal;
  const gsize size = (gsize) journal->start_offset;
  g_autofree guint8 *header = g_try_malloc0 (MAX (size, EP_END_OFFSET + sizeof (gint64)));
  if (header == NULL)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of this computer's memory",
                    self->parent.path);
  if (!ep_file_read (journal->file, 0, header, size, error))
    return FALSE;
  memcpy (&self->root_offset, header + journal->head.tables[EP_TABLE_SIGNALS].index_offset,
          sizeof self->root_offset);
  /* Sealing writes the patient, and a crash may have torn that. */
  self->patient_is_sound = ep_patient_slot_blank (&journal->patient_slot, header, size);
  ep_seal_unseal_header (header, &journal->head);
  self->header_changed = crc32_z (0, header, size) != journal->head.header_crc
                         || (self->was_sealed && !self->patient_is_sound);
  return TRUE;
}

static void
warn_unfinished (EpSession *self)
{
  EpRecording *recording = &self->parent;
  const gdouble length_s = (gdouble) recording->n_samples / recording->stream->rate_hz;
  if (ep_file_is_locked (self->journal->file))
    ep_recording_warn (recording, "%s: it is still being recorded; this is its first %.3f s",
                       recording->path, length_s);
  else if (self->was_sealed)
    ep_recording_warn (recording,
                       "%s: the file is cut short or its index is damaged, and %.3f s are whole; "
                       "copy it again, or keep those with `epicard recover`",
                       recording->path, length_s);
  else
    ep_recording_warn (recording,
                       "%s: the recording was interrupted after %.3f s; `epicard recover` makes it "
                       "an ordinary HDF5 file",
                       recording->path, length_s);
}

/* The index is written last, from left to right, so any loss at the end of the file shows here. */
static gboolean
index_reaches_end (EpSession *self)
{
  g_autoptr (GArray) gaps = ep_journal_merge_gaps (self->journal, self->parent.n_samples);
  const EpSpan last_gap
      = gaps->len > 0 ? g_array_index (gaps, EpSpan, gaps->len - 1) : (EpSpan){ 0, 0 };
  const gint64 last
      = (last_gap.end == self->parent.n_samples ? last_gap.start : self->parent.n_samples) - 1;
  gint64 offset = 0;
  EpRecordHead head = { 0 };
  return last < 0
         || (ep_seal_find_chunk (self->journal->file, self->root_offset,
                                 last - last % self->chunk_rows, &offset, NULL)
             && offset > 0
             && ep_file_read (self->journal->file, offset - (gint64) sizeof head, &head,
                              sizeof head, NULL)
             && head.offset == offset - (gint64) sizeof head);
}

static gboolean
choose_path (EpSession *self, hid_t file, GError **error)
{
  EpRecording *recording = &self->parent;
  EpJournal *journal = self->journal;
  const gboolean own = ep_journal_get_head (journal, recording->stream->n_channels);
  gint64 end = 0;
  if (!ep_file_read (journal->file, EP_END_OFFSET, &end, sizeof end, error))
    return FALSE;
  self->was_sealed = end != EP_UNSEALED;
  if (own && !check_header (self, error))
    return FALSE;
  haddr_t stated_size = 0;
  H5Fget_eoa (file, &stated_size);
  self->stated_samples = recording->n_samples;
  if (self->header_changed)
    ep_recording_warn (recording,
                       "%s: its description does not match its checksum: another program has "
                       "changed it, or it is damaged",
                       recording->path);
  recording->complete = self->was_sealed && stated_size <= (haddr_t) journal->file->size
                        && ep_header_read_tables (file, journal);
  if (recording->complete && (!own || self->header_changed)) {
    self->read_path = EP_READ_BY_LIBRARY;
    self->signals = H5Dopen2 (file, "signals", H5P_DEFAULT);
    self->chunk_rows = own ? journal->head.tables[EP_TABLE_SIGNALS].chunk_rows : LIBRARY_CHUNK_ROWS;
    return TRUE;
  }
  if (!own)
    return ep_fail (
        error, EP_ERROR_DAMAGED,
        "%s: the session is cut short or damaged before its first sample; copy it again",
        recording->path);
  self->chunk_rows = journal->head.tables[EP_TABLE_SIGNALS].chunk_rows;
  recording->complete = recording->complete && index_reaches_end (self);
  self->read_path = recording->complete ? EP_READ_BY_INDEX : EP_READ_BY_JOURNAL;
  return TRUE;
}

static const EpRecordingOps file_ops = { read_span, clear, .concurrent = TRUE };

const EpSession *
ep_session_of (const EpRecording *recording)
{
  return recording->ops == &file_ops ? (const EpSession *) recording : NULL;
}

EpSession *
ep_session_read (EpFile *file, GError **error)
{
  EpSession *self = session_new (&file_ops, file->path);
  g_autoptr (EpRecording) recording = &self->parent;
  g_auto (EpHid) header = ep_header_open (file->path, error);
  gint64 journal_offset = 0;
  if (header < 0 || !ep_header_read (header, recording, &journal_offset, error))
    return NULL;
  self->journal = ep_journal_new (file, journal_offset);
  self->journal->patient_slot = ep_hdf_patient_slot (header);
  if (!choose_path (self, header, error))
    return NULL;
  if (self->read_path == EP_READ_BY_JOURNAL) {
    if (!ep_journal_replay (self->journal, error))
      return NULL;
    recording->n_samples = self->journal->n_samples;
    /* The journal of a copy that is cut short may lack the last patient. */
    self->journal->has_patient &= !(self->was_sealed && self->patient_is_sound);
    if (self->journal->has_patient)
      recording->patient = self->journal->patient;
    warn_unfinished (self);
  }
  take_tables (self);
  return (EpSession *) g_steal_pointer (&recording);
}

EpRecording *
ep_session_open (const char *path, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  return file != NULL ? (EpRecording *) ep_session_read (file, error) : NULL;
}
