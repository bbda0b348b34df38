#include "store/session/journal.h"

#include "store/session/checksum.h"

#include <zlib.h>

#define MAGIC "EpRecord"
#define MAGIC_BYTES 8
#define SEARCH_BYTES (1 << 20)

EpTableShape
ep_table_shape (EpTable table)
{
  static const EpTableShape shapes[EP_N_TABLES] = {
    [EP_TABLE_GAPS] = { sizeof (EpGapRow), 64 },
    [EP_TABLE_EVENTS] = { sizeof (EpEventRow), 16 },
    [EP_TABLE_BEATS] = { sizeof (EpBeatTime), 256 },
  };
  return shapes[table];
}

EpJournal *
ep_journal_new (EpFile *file, gint64 offset)
{
  EpJournal *self = g_atomic_rc_box_new0 (EpJournal);
  self->file = ep_file_ref (file);
  self->start_offset = self->end_offset = offset;
  self->chunks = g_array_new (FALSE, FALSE, sizeof (EpChunk));
  for (EpTable table = EP_TABLE_GAPS; table < EP_N_TABLES; table++)
    self->rows[table] = g_array_new (FALSE, TRUE, ep_table_shape (table).row_bytes);
  g_mutex_init (&self->mutex);
  return self;
}

EpJournal *
ep_journal_ref (EpJournal *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_journal (gpointer data)
{
  EpJournal *self = data;
  ep_file_unref (self->file);
  g_array_unref (self->chunks);
  for (EpTable table = EP_TABLE_GAPS; table < EP_N_TABLES; table++)
    g_array_unref (self->rows[table]);
  g_mutex_clear (&self->mutex);
}

void
ep_journal_unref (EpJournal *self)
{
  g_atomic_rc_box_release_full (self, clear_journal);
}

static gsize
record_bytes (gsize payload_bytes)
{
  return sizeof (EpRecordHead) + payload_bytes + EP_SUM_BYTES;
}

EpRecordHead *
ep_record_new (gsize payload_bytes)
{
  EpRecordHead *record = g_malloc0 (record_bytes (payload_bytes));
  record->payload_bytes = (guint32) payload_bytes;
  return record;
}

static guint32
head_crc (const EpRecordHead *head)
{
  return (guint32) crc32 (0, (const Bytef *) head, offsetof (EpRecordHead, crc));
}

static gboolean
head_is_sound (const EpRecordHead *head, gint64 offset)
{
  return head->offset == offset && head->crc == head_crc (head);
}

static gboolean
put (EpJournal *self, guint32 table, EpRecordHead *record, GError **error)
{
  char *payload = ep_record_payload (record);
  memcpy (record->magic, MAGIC, MAGIC_BYTES);
  record->offset = self->end_offset;
  record->synced = self->synced_offset;
  record->table = (guint16) table;
  record->payload_sum = ep_fletcher32 (payload, record->payload_bytes);
  record->crc = head_crc (record);
  memcpy (payload + record->payload_bytes, &record->payload_sum, EP_SUM_BYTES);
  if (!ep_file_write (self->file, record->offset, record, record_bytes (record->payload_bytes),
                      error))
    return FALSE;
  self->end_offset += (gint64) record_bytes (record->payload_bytes);
  return TRUE;
}

static gboolean
put_copy (EpJournal *self, guint32 table, gconstpointer payload, gsize size, GError **error)
{
  g_autofree EpRecordHead *record = ep_record_new (size);
  memcpy (ep_record_payload (record), payload, size);
  return put (self, table, record, error);
}

gboolean
ep_journal_put_head (EpJournal *self, const EpJournalHead *journal_head, GError **error)
{
  self->head = *journal_head;
  g_autofree EpRecordHead *record = ep_record_new (sizeof *journal_head);
  memcpy (ep_record_payload (record), journal_head, sizeof *journal_head);
  record->filters = (guint16) self->filters;
  return put (self, EP_RECORD_JOURNAL_HEAD, record, error);
}

gboolean
ep_journal_put_row (EpJournal *self, EpTable table, gconstpointer row, GError **error)
{
  gsize size = ep_table_shape (table).row_bytes;
  /* A packed session leaves out the zeros at a row's end, which are most of an event. */
  while (self->filters != 0 && size > 1 && ((const char *) row)[size - 1] == '\0')
    size--;
  if (!put_copy (self, table, row, size, error))
    return FALSE;
  g_array_append_vals (self->rows[table], row, 1);
  return TRUE;
}

gboolean
ep_journal_put_patient (EpJournal *self, const EpPatient *patient, GError **error)
{
  g_autofree char *text = ep_patient_slot_fill (patient, (gsize) self->patient_slot.size);
  if (!put_copy (self, EP_RECORD_PATIENT, text, strlen (text) + 1, error))
    return FALSE;
  self->has_patient = TRUE;
  self->patient = *patient;
  return TRUE;
}

static void
take_patient (EpJournal *self, EpRecordHead *record)
{
  g_autofree char *text = g_strndup (ep_record_payload (record), record->payload_bytes);
  g_autoptr (JsonObject) object = ep_json_parse (text, NULL);
  self->has_patient |= object != NULL;
  ep_fields_read (ep_patient_fields, object, &self->patient);
}

static void
take_row (EpJournal *self, EpRecordHead *record)
{
  GArray *rows = self->rows[record->table];
  const gsize end = (gsize) rows->len * g_array_get_element_size (rows);
  g_array_set_size (rows, rows->len + 1);
  memcpy (rows->data + end, ep_record_payload (record), record->payload_bytes);
}

static void
index_chunk (EpJournal *self, const EpRecordHead *head)
{
  const EpChunk chunk = ep_chunk_of (head);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (head->span.start < self->n_samples)
    g_array_set_size (self->chunks, self->chunks->len - 1);
  g_array_append_val (self->chunks, chunk);
  self->n_samples = head->span.end;
}

gboolean
ep_journal_put_chunk (EpJournal *self, EpRecordHead *record, EpSpan span, GError **error)
{
  record->span = span;
  if (!put (self, EP_TABLE_SIGNALS, record, error))
    return FALSE;
  index_chunk (self, record);
  return TRUE;
}

static gboolean
head_fits (const EpJournal *self, const EpRecordHead *head)
{
  if (head->table >= EP_N_TABLES)
    return head->table == EP_RECORD_PATIENT && head->payload_bytes > 0
           && head->payload_bytes <= self->patient_slot.size;
  const EpTableShape *shape = &self->head.tables[head->table];
  const EpSpan span = head->span;
  if (head->table != EP_TABLE_SIGNALS)
    return head->payload_bytes > 0 && head->payload_bytes <= ep_table_shape (head->table).row_bytes;
  const gboolean sized = head->filters == 0 ? head->payload_bytes == ep_table_chunk_bytes (shape)
                                            : head->payload_bytes < ep_table_chunk_bytes (shape)
                                                  && (head->filters & EP_FILTER_DEFLATE) != 0;
  return sized && (head->filters & ~self->filters) == 0 && span.start >= 0
         && span.start % shape->chunk_rows == 0 && span.end > span.start
         && span.end - span.start <= shape->chunk_rows && span.end < EP_MAX_SAMPLES;
}

static gboolean
fail_checksum (const EpJournal *self, gint64 offset, GError **error)
{
  return ep_fail (error, EP_ERROR_DAMAGED, "%s: wrong checksum at byte %lld", self->file->path,
                  (long long) offset);
}

static gboolean
payload_is_sound (EpRecordHead *record)
{
  const char *payload = ep_record_payload (record);
  return record->payload_sum == ep_fletcher32 (payload, record->payload_bytes)
         && memcmp (payload + record->payload_bytes, &record->payload_sum, EP_SUM_BYTES) == 0;
}

/* Reads the record at @offset into @record, whose `payload_bytes` say what size it must have. */
static gboolean
get (const EpJournal *self, gint64 offset, EpRecordHead *record, GError **error)
{
  const guint32 size = record->payload_bytes;
  return ep_file_read (self->file, offset, record, record_bytes (size), error)
         && ((head_is_sound (record, offset) && record->payload_bytes == size
              && payload_is_sound (record))
             || fail_checksum (self, offset, error));
}

gboolean
ep_journal_get_chunk (const EpJournal *self, gint64 offset, EpRecordHead *record, GError **error)
{
  if (!ep_file_read (self->file, offset, record, sizeof *record, error))
    return FALSE;
  if (!head_is_sound (record, offset) || record->table != EP_TABLE_SIGNALS
      || !head_fits (self, record))
    return fail_checksum (self, offset, error);
  return ep_file_read (self->file, offset + (gint64) sizeof *record, ep_record_payload (record),
                       record->payload_bytes + EP_SUM_BYTES, error)
         && (payload_is_sound (record) || fail_checksum (self, offset, error));
}

gboolean
ep_journal_put_scan (EpJournal *self, GBytes *scan, GError **error)
{
  const gint64 offset = self->end_offset;
  if (!put_copy (self, EP_RECORD_SCAN, g_bytes_get_data (scan, NULL), g_bytes_get_size (scan),
                 error))
    return FALSE;
  self->scan_offset = offset;
  return TRUE;
}

GBytes *
ep_journal_get_scan (const EpJournal *self, gint64 offset)
{
  EpRecordHead head;
  if (offset <= 0 || offset >= self->file->size
      || !ep_file_read (self->file, offset, &head, sizeof head, NULL)
      || !head_is_sound (&head, offset) || head.table != EP_RECORD_SCAN
      || head.payload_bytes > MIN (self->file->size - offset, EP_MAX_SCAN_BYTES))
    return NULL;
  g_autofree EpRecordHead *record = ep_record_new (head.payload_bytes);
  return get (self, offset, record, NULL)
             ? g_bytes_new (ep_record_payload (record), head.payload_bytes)
             : NULL;
}

gboolean
ep_journal_get_head (EpJournal *self, guint n_channels)
{
  g_autofree EpRecordHead *record = ep_record_new (sizeof (EpJournalHead));
  if (self->start_offset <= 0 || self->start_offset > self->file->size
      || !get (self, self->start_offset, record, NULL))
    return FALSE;
  memcpy (&self->head, ep_record_payload (record), sizeof self->head);
  self->filters = record->filters & EP_FILTERS_PACKED;
  self->end_offset = self->start_offset + (gint64) record_bytes (sizeof (EpJournalHead));
  gboolean sound = TRUE;
  for (EpTable table = 0; table < EP_N_TABLES; table++) {
    const EpTableShape *shape = &self->head.tables[table];
    const guint64 last = (guint64) MAX (self->start_offset - 8, 0);
    sound
        = sound
          && shape->row_bytes
                 == (table == EP_TABLE_SIGNALS ? 4 * n_channels : ep_table_shape (table).row_bytes)
          && shape->chunk_rows > 0 && ep_table_chunk_bytes (shape) <= EP_MAX_CHUNK_BYTES
          && (guint64) shape->length_offset < last && (guint64) shape->index_offset < last;
  }
  return sound;
}

/* Moves *@offset to the next place that has the magic word, or to the end of the file. */
static gboolean
seek_magic (const EpFile *file, gint64 *offset, GError **error)
{
  g_autofree char *bytes = g_malloc (SEARCH_BYTES + MAGIC_BYTES);
  for (++*offset; *offset < file->size; *offset += SEARCH_BYTES) {
    const gsize size = (gsize) MIN (file->size - *offset, SEARCH_BYTES + MAGIC_BYTES);
    if (!ep_file_read (file, *offset, bytes, size, error))
      return FALSE;
    const char *found = memmem (bytes, size, MAGIC, MAGIC_BYTES);
    if (found != NULL) {
      *offset += found - bytes;
      break;
    }
  }
  return TRUE;
}

static gboolean
list_heads (const EpJournal *self, GArray *heads, GError **error)
{
  EpRecordHead head;
  for (gint64 offset = self->end_offset; offset + (gint64) sizeof head <= self->file->size;) {
    if (!ep_file_read (self->file, offset, &head, sizeof head, error))
      return FALSE;
    if (head_is_sound (&head, offset) && head_fits (self, &head)) {
      g_array_append_val (heads, head);
      offset += (gint64) record_bytes (head.payload_bytes);
    } else if (!seek_magic (self->file, &offset, error))
      return FALSE;
  }
  return TRUE;
}

/* Only a chunk that the disk had not confirmed can be torn, so only those are read. */
static gboolean
take_record (EpJournal *self, const EpRecordHead *head, gint64 synced, GError **error)
{
  if (head->table != EP_TABLE_SIGNALS || head->offset >= synced) {
    g_autofree EpRecordHead *record = ep_record_new (head->payload_bytes);
    g_autoptr (GError) cause = NULL;
    if (!get (self, head->offset, record, &cause))
      return cause->code == EP_ERROR_DAMAGED
             || ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message);
    if (head->table == EP_RECORD_PATIENT)
      take_patient (self, record);
    else if (head->table != EP_TABLE_SIGNALS)
      take_row (self, record);
  }
  if (head->table != EP_TABLE_SIGNALS || head->span.end <= self->n_samples)
    return TRUE;
  const EpGapRow hole = { self->n_samples, head->span.start - self->n_samples };
  if (hole.samples > 0)
    g_array_append_val (self->rows[EP_TABLE_GAPS], hole);
  index_chunk (self, head);
  return TRUE;
}

gboolean
ep_journal_replay (EpJournal *self, GError **error)
{
  g_autoptr (GArray) heads = g_array_new (FALSE, FALSE, sizeof (EpRecordHead));
  if (!list_heads (self, heads, error))
    return FALSE;
  const gint64 synced
      = heads->len > 0 ? g_array_index (heads, EpRecordHead, heads->len - 1).synced : 0;
  for (EpTable table = EP_TABLE_GAPS; table < EP_N_TABLES; table++)
    g_array_set_size (self->rows[table], 0);
  for (guint i = 0; i < heads->len; i++)
    if (!take_record (self, &g_array_index (heads, EpRecordHead, i), synced, error))
      return FALSE;
  self->end_offset = self->file->size;
  return TRUE;
}

static gint
compare_starts (gconstpointer first, gconstpointer second)
{
  return (*(const gint64 *) first > *(const gint64 *) second)
         - (*(const gint64 *) first < *(const gint64 *) second);
}

GArray *
ep_journal_merge_gaps (EpJournal *self, gint64 n_samples)
{
  GArray *rows = self->rows[EP_TABLE_GAPS];
  GArray *gaps = g_array_new (FALSE, TRUE, sizeof (EpSpan));
  g_array_sort (rows, compare_starts);
  for (guint i = 0; i < rows->len; i++) {
    const EpGapRow *row = &g_array_index (rows, EpGapRow, i);
    if (row->start >= 0 && row->start < n_samples && row->samples > 0)
      ep_spans_append (
          gaps, (EpSpan){ row->start, row->start + MIN (row->samples, n_samples - row->start) });
  }
  g_array_set_size (rows, gaps->len);
  for (guint i = 0; i < gaps->len; i++) {
    const EpSpan gap = g_array_index (gaps, EpSpan, i);
    g_array_index (rows, EpGapRow, i) = (EpGapRow){ gap.start, ep_span_length (gap) };
  }
  return gaps;
}

EpChunk
ep_journal_find_chunk (EpJournal *self, gint64 first_row)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  guint index = 0;
  return g_array_binary_search (self->chunks, &first_row, compare_starts, &index)
             ? g_array_index (self->chunks, EpChunk, index)
             : (EpChunk){ -1, -1 };
}

gint64
ep_journal_length (EpJournal *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  return self->n_samples;
}
