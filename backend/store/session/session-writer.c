#include "store/edits-file.h"
#include "store/session/seal.h"
#include "store/session/session-private.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <sys/statvfs.h>

#define WRITE_BEHIND_BYTES (4 << 20)
#define UNSYNCED_BYTES (128 << 20)
/* Of a limited file, this is left for the last chunks, and the last entries of the log. */
#define SPARE_BYTES (4 << 20)
/* A chunk's record head, its checksum and its entry in the index take less than this. */
#define CHUNK_OVERHEAD_BYTES 128
#define CACHED_BYTES (128 << 20)
/* A backlog is packed only if that takes less than this, so that it adds little to what a power
 * failure can cost. */
#define MOST_PACKING_DELAY_US 150000
#define TIMED_CHUNKS 8

/* A sync has a thread, so that a backlog can be written while the disk flushes. While there is one,
 * only it changes the members. */
typedef struct {
  GThread *thread;
  const EpFile *file;
  gint64 end_offset;
  gint64 n_samples;
  GError *error;
  _Atomic gint64 durable_samples; /* anybody's */
} Sync;

struct EpSessionWriter {
  EpOutput *output;
  EpSessionFlags flags;
  EpJournal *journal;
  EpRecording *review;
  EpRecordHead *chunk; /* the one being filled */
  gint64 chunk_rows;
  EpPacking packing;
  EpPacker *packer;   /* NULL without packing */
  gdouble packing_us; /* that a chunk has taken of late, on the clock */
  gint64 backlog_samples;
  gint64 next_sample;
  gint64 filled_sample;    /* the end of the rows in the chunk; past the journal's while any wait */
  gint64 committed_sample; /* `filled_sample` at the last commit */
  gint64 behind_offset;    /* up to here the disk has been asked to start writing */
  gint64 limit_bytes;
  gboolean write_failed;
  Sync sync;
};

static gboolean
publish (EpSessionWriter *self, GError **error)
{
  return ep_output_publish (self->output, error)
         && ep_edits_set_aside (self->output->file->path, error);
}

EpSessionWriter *
ep_session_create (const char *path, const EpSessionDescription *description, EpSessionFlags flags,
                   GError **error)
{
  g_autoptr (EpSessionWriter) self = g_new0 (EpSessionWriter, 1);
  EpJournalHead journal_head = { 0 };
  EpPatientSlot slot = { 0 };
  self->flags = flags;
  self->output = ep_output_new (path, (flags & EP_SESSION_OVERWRITE) != 0, error);
  g_autoptr (GBytes) header
      = self->output != NULL ? ep_header_make (description, &journal_head, &slot, error) : NULL;
  if (header == NULL
      || !ep_output_append (self->output, g_bytes_get_data (header, NULL),
                            g_bytes_get_size (header), error))
    return NULL;
  ep_file_lock (self->output->file, TRUE);
  self->journal = ep_journal_new (self->output->file, self->output->size);
  self->journal->patient_slot = slot;
  self->packing = description->packing;
  if (self->packing != EP_PACK_NONE) {
    self->journal->filters = EP_FILTERS_PACKED;
    self->packer = ep_packer_new (&journal_head.tables[EP_TABLE_SIGNALS]);
  }
  self->limit_bytes = ep_file_size_limit (self->output->file);
  if (!ep_journal_put_head (self->journal, &journal_head, error)
      || (!(flags & EP_SESSION_WHOLE_OR_NOT) && !publish (self, error)))
    return NULL;
  self->review = ep_session_follow (self->journal, description);
  self->chunk_rows = journal_head.tables[EP_TABLE_SIGNALS].chunk_rows;
  self->chunk = ep_record_new (ep_table_chunk_bytes (&journal_head.tables[EP_TABLE_SIGNALS]));
  return g_steal_pointer (&self);
}

void
ep_session_writer_free (EpSessionWriter *self)
{
  g_clear_pointer (&self->sync.thread, g_thread_join);
  if (self->output != NULL) {
    ep_file_lock (self->output->file, FALSE);
    ep_output_free (self->output);
  }
  g_clear_pointer (&self->journal, ep_journal_unref);
  g_clear_pointer (&self->review, ep_recording_unref);
  g_clear_pointer (&self->packer, ep_packer_free);
  g_clear_error (&self->sync.error);
  g_free (self->chunk);
  g_free (self);
}

static gboolean
note (EpSessionWriter *self, gboolean written)
{
  self->write_failed |= !written;
  return written;
}

static gpointer
run_sync (gpointer data)
{
  Sync *sync = data;
  if (!ep_file_sync (sync->file, &sync->error))
    return NULL;
  atomic_store (&sync->durable_samples, sync->n_samples);
  /* Hours of signal would otherwise push everything else out of the page cache. */
  if (sync->end_offset > CACHED_BYTES)
    posix_fadvise (sync->file->fd, 0, sync->end_offset - CACHED_BYTES, POSIX_FADV_DONTNEED);
  return NULL;
}

/* After a failed sync nobody knows what the disk holds, and a second one would not say so. */
static gboolean
await_sync (EpSessionWriter *self, GError **error)
{
  g_clear_pointer (&self->sync.thread, g_thread_join);
  if (self->sync.error != NULL) {
    g_propagate_error (error, g_error_copy (self->sync.error));
    return FALSE;
  }
  self->journal->synced_offset = MAX (self->journal->synced_offset, self->sync.end_offset);
  return TRUE;
}

static gboolean
start_sync (EpSessionWriter *self, GError **error)
{
  const EpJournal *journal = self->journal;
  Sync *sync = &self->sync;
  if (!await_sync (self, error))
    return FALSE;
  if (journal->synced_offset == journal->end_offset)
    return TRUE;
  sync->file = journal->file;
  sync->end_offset = journal->end_offset;
  sync->n_samples = journal->n_samples;
  sync->thread = g_thread_try_new ("sync", run_sync, sync, NULL);
  if (sync->thread == NULL)
    run_sync (sync);
  return TRUE;
}

static EpSample *
row_in_chunk (const EpSessionWriter *self, gint64 row)
{
  return (EpSample *) ep_record_payload (self->chunk) + row * self->review->stream->n_channels;
}

void
ep_session_set_backlog (EpSessionWriter *self, gint64 n_samples)
{
  self->backlog_samples = n_samples;
}

/* The chunk as it is to be stored. */
static EpRecordHead *
pack_chunk (EpSessionWriter *self)
{
  const gint64 n_waiting = self->backlog_samples / self->chunk_rows;
  if (self->packer == NULL || (gdouble) n_waiting * self->packing_us > MOST_PACKING_DELAY_US)
    return self->chunk;
  const gint64 start_us = g_get_monotonic_time ();
  EpRecordHead *record = ep_packer_pack (self->packer, self->chunk, self->packing);
  self->packing_us
      += ((gdouble) (g_get_monotonic_time () - start_us) - self->packing_us) / TIMED_CHUNKS;
  return record;
}

/* Writes the chunk if rows wait in it. One that is not full is written again later, elsewhere. */
static gboolean
flush_chunk (EpSessionWriter *self, GError **error)
{
  EpJournal *journal = self->journal;
  if (self->filled_sample == journal->n_samples)
    return TRUE;
  const gint64 n_rows = (self->filled_sample - 1) % self->chunk_rows + 1;
  ep_stream_fill_missing (self->review->stream, row_in_chunk (self, n_rows),
                          (gsize) (self->chunk_rows - n_rows));
  if (!note (self, ep_journal_put_chunk (
                       journal, pack_chunk (self),
                       (EpSpan){ self->filled_sample - n_rows, self->filled_sample }, error)))
    return FALSE;
  /* The disk then works while the next chunks are made, and a commit has little to wait for. */
  const gint64 whole = journal->end_offset / WRITE_BEHIND_BYTES * WRITE_BEHIND_BYTES;
  if (whole > self->behind_offset)
    sync_file_range (journal->file->fd, self->behind_offset, whole - self->behind_offset,
                     SYNC_FILE_RANGE_WRITE);
  self->behind_offset = whole;
  /* A backlog comes faster than real time, and is not left to pile up until the next commit. */
  return journal->end_offset - self->sync.end_offset < UNSYNCED_BYTES || start_sync (self, error);
}

static gboolean
skip_to (EpSessionWriter *self, gint64 sample, GError **error)
{
  const EpGapRow gap = { self->next_sample, sample - self->next_sample };
  const gint64 first_row = sample - sample % self->chunk_rows;
  if (gap.samples <= 0)
    return TRUE;
  if ((self->filled_sample <= first_row && !flush_chunk (self, error))
      || !note (self, ep_journal_put_row (self->journal, EP_TABLE_GAPS, &gap, error)))
    return FALSE;
  const gint64 from = MAX (self->next_sample, first_row);
  ep_stream_fill_missing (self->review->stream, row_in_chunk (self, from - first_row),
                          (gsize) (sample - from));
  self->next_sample = sample;
  return TRUE;
}

gboolean
ep_session_append (EpSessionWriter *self, const EpBlock *block, GError **error)
{
  g_return_val_if_fail (block->start >= self->next_sample, FALSE);
  const gint64 width = self->review->stream->n_channels;
  const gint64 end = block->start + block->n_samples;
  if (block->n_samples == 0)
    return TRUE;
  if (end >= EP_MAX_SAMPLES)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of 2^53 samples",
                    self->review->path);
  if (!skip_to (self, block->start, error))
    return FALSE;
  while (self->next_sample < end) {
    const gint64 row = self->next_sample % self->chunk_rows;
    const gint64 n_rows = MIN (self->chunk_rows - row, end - self->next_sample);
    memcpy (row_in_chunk (self, row), block->rows + (self->next_sample - block->start) * width,
            (gsize) (n_rows * width) * sizeof (EpSample));
    self->filled_sample = self->next_sample += n_rows;
    if (row + n_rows == self->chunk_rows && !flush_chunk (self, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
ep_session_add_event (EpSessionWriter *self, const EpEvent *event, GError **error)
{
  const char *text = ep_text_or_empty (event->text);
  const char *kind = ep_text_or_empty (event->kind)[0] != '\0' ? event->kind : EP_EVENT_NOTE;
  do {
    EpEventRow row = { .sample = event->sample };
    gsize length = strnlen (text, sizeof row.text - 1);
    while (length > sizeof row.text - 5 && (text[length] & 0xc0) == 0x80)
      length--;
    g_strlcpy (row.kind, kind, sizeof row.kind);
    memcpy (row.text, text, length);
    if (!note (self, ep_journal_put_row (self->journal, EP_TABLE_EVENTS, &row, error)))
      return FALSE;
    text += length;
    kind = "";
  } while (*text != '\0');
  return TRUE;
}

gboolean
ep_session_add_beat (EpSessionWriter *self, const EpBeatTime *beat, GError **error)
{
  return note (self, ep_journal_put_row (self->journal, EP_TABLE_BEATS, beat, error));
}

gboolean
ep_session_set_patient (EpSessionWriter *self, const EpPatient *patient, GError **error)
{
  return note (self, ep_journal_put_patient (self->journal, patient, error));
}

gint64
ep_session_size_limit (const EpSessionWriter *self)
{
  return self->limit_bytes;
}

gboolean
ep_session_has_room (const EpSessionWriter *self, guint n_samples)
{
  const EpJournal *journal = self->journal;
  gint64 size = journal->end_offset + SPARE_BYTES
                + (gint64) n_samples * journal->head.tables[EP_TABLE_SIGNALS].row_bytes
                + (journal->chunks->len + n_samples / self->chunk_rows) * CHUNK_OVERHEAD_BYTES;
  for (EpTable table = EP_TABLE_GAPS; table < EP_N_TABLES; table++)
    size += 2 * (gint64) journal->rows[table]->len * journal->head.tables[table].row_bytes;
  return size < self->limit_bytes;
}

static gboolean
sync_journal (EpSessionWriter *self, GError **error)
{
  return start_sync (self, error) && await_sync (self, error);
}

gboolean
ep_session_commit (EpSessionWriter *self, GError **error)
{
  const gboolean overdue = self->committed_sample > self->journal->n_samples;
  self->committed_sample = self->filled_sample;
  return (!overdue || flush_chunk (self, error)) && sync_journal (self, error);
}

gboolean
ep_session_flush (EpSessionWriter *self, GError **error)
{
  return self->write_failed || flush_chunk (self, error);
}

gboolean
ep_session_add_scan (EpSessionWriter *self, GBytes *scan, GError **error)
{
  const EpJournal *journal = self->journal;
  const gint64 size = (gint64) g_bytes_get_size (scan);
  const gint64 n_rows = size / journal->head.tables[EP_TABLE_SIGNALS].row_bytes + 1;
  /* The index must not find its room taken. A scan that is not stored is made again. */
  if (!self->write_failed && size <= EP_MAX_SCAN_BYTES && ep_session_has_room (self, (guint) n_rows)
      && ep_session_free_bytes (self)
             > size + SPARE_BYTES + (gint64) journal->chunks->len * CHUNK_OVERHEAD_BYTES)
    return ep_journal_put_scan (self->journal, scan, error);
  return TRUE;
}

gboolean
ep_session_close (EpSessionWriter *self, gint64 n_samples, GError **error)
{
  g_autoptr (GError) cause = NULL;
  if (!self->write_failed && flush_chunk (self, &cause))
    skip_to (self, n_samples, &cause);
  const gint64 length = self->write_failed ? self->journal->n_samples : self->next_sample;
  const gboolean sealed = sync_journal (self, cause == NULL ? &cause : NULL)
                          && ep_journal_seal (self->journal, length, cause == NULL ? &cause : NULL);
  if (sealed)
    atomic_store (&self->sync.durable_samples, length);
  if (sealed && self->journal->scan_offset > 0)
    ep_session_mark_closed (self->output->file);
  ep_file_lock (self->output->file, FALSE);
  if (cause != NULL) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  return !(self->flags & EP_SESSION_WHOLE_OR_NOT) || publish (self, error);
}

gint64
ep_session_durable_samples (const EpSessionWriter *self)
{
  return atomic_load (&self->sync.durable_samples);
}

gint64
ep_session_free_bytes (const EpSessionWriter *self)
{
  struct statvfs disk;
  return fstatvfs (self->output->file->fd, &disk) == 0 ? (gint64) (disk.f_bavail * disk.f_frsize)
                                                       : -1;
}

EpRecording *
ep_session_review (const EpSessionWriter *self)
{
  return ep_recording_ref (self->review);
}
