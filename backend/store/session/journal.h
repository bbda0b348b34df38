/* The journal of a session: checksummed records, only ever appended, behind an HDF5 header.
 *
 * libhdf5 updates a file in place, under one lock for the whole process, and does not come back
 * from a failed write. So it makes and reads the header, and the samples go past it: each record of
 * them holds one HDF5 chunk, and closing the session only has to index those where they lie. */
#pragma once

#include "core/event.h"
#include "store/session/patient-slot.h"

G_STATIC_ASSERT (G_BYTE_ORDER == G_LITTLE_ENDIAN);

/* The datasets that grow. */
typedef enum {
  EP_TABLE_SIGNALS,
  EP_TABLE_GAPS,
  EP_TABLE_EVENTS,
  EP_TABLE_BEATS,
  EP_N_TABLES,
} EpTable;

typedef struct {
  gint64 start;
  gint64 samples;
} EpGapRow;

/* A row with an empty kind carries on the text of the one before. */
typedef struct {
  gdouble sample;
  char kind[16];
  char text[232];
} EpEventRow;

typedef struct {
  guint32 row_bytes;
  guint32 chunk_rows;
  gint64 length_offset; /* where the header states its number of rows, */
  gint64 index_offset;  /* and the address of its index */
} EpTableShape;

/* The first record. */
typedef struct {
  EpTableShape tables[EP_N_TABLES];
  guint64 header_crc; /* of the header as it was made */
} EpJournalHead;

/* The filters that a chunk has passed before Fletcher-32, in the order of HDF5's filter mask. */
typedef enum {
  EP_FILTER_SHUFFLE = 1 << 0,
  EP_FILTER_DEFLATE = 1 << 1,
  EP_FILTERS_PACKED = EP_FILTER_SHUFFLE | EP_FILTER_DEFLATE,
} EpFilters;

/* Then come the payload and its Fletcher-32. */
typedef struct {
  char magic[8];
  gint64 offset;   /* its own */
  gint64 synced;   /* the disk held the file up to here when this was written */
  EpSpan span;     /* the samples of a chunk; its later rows are padding */
  guint16 table;   /* an EpTable, or one of the three below */
  guint16 filters; /* EpFilters: of a chunk; in the journal's head, those that /signals has */
  guint32 payload_bytes;
  guint32 payload_sum; /* again, since Fletcher-32 passes a run of zeros that takes in the sum */
  guint32 crc;         /* of the members above */
} EpRecordHead;

#define EP_RECORD_JOURNAL_HEAD EP_N_TABLES
#define EP_RECORD_PATIENT (EP_N_TABLES + 1) /* the new content of the patient's slot */
#define EP_RECORD_SCAN (EP_N_TABLES + 2)    /* the last record, where there is one */

G_STATIC_ASSERT (sizeof (EpRecordHead) == 56 && sizeof (EpJournalHead) == 104);
G_STATIC_ASSERT (sizeof (EpEventRow) == 256 && sizeof (EpBeatTime) == 32);

#define EP_MAX_CHUNK_BYTES (1 << 20)
#define EP_MAX_SCAN_BYTES (256 << 20)
#define EP_SUM_BYTES 4
/* Positions on the sample clock are doubles. */
#define EP_MAX_SAMPLES (G_GINT64_CONSTANT (1) << 53)

typedef struct {
  gint64 first_row;
  gint64 offset; /* of the payload */
  guint32 payload_bytes;
  EpFilters filters;
} EpChunk;

/* Reference-counted. One thread appends; others may only look up chunks and the length. */
typedef struct {
  EpFile *file;
  gint64 start_offset;
  gint64 end_offset;
  gint64 synced_offset;
  gint64 scan_offset; /* of the scan that has been put, or 0 */
  EpJournalHead head;
  EpFilters filters; /* those that a chunk of signals may have passed; set before the head is put.
 With any, the chunks of the other tables are all deflated. */
  EpPatientSlot patient_slot;
  gboolean has_patient; /* newer than the one in the header */
  EpPatient patient;
  GArray *rows[EP_N_TABLES]; /* of each table but the signals */
  GMutex mutex;              /* for the two below; never held over a disk access */
  GArray *chunks;            /* EpChunk, sorted */
  gint64 n_samples;
} EpJournal;

/* An empty journal that starts at @offset of @file. */
EpJournal *ep_journal_new (EpFile *file, gint64 offset);
EpJournal *ep_journal_ref (EpJournal *self);
void ep_journal_unref (EpJournal *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpJournal, ep_journal_unref)

/* The shape of any table but the signals, without its offsets. */
EpTableShape ep_table_shape (EpTable table);

static inline gsize
ep_table_chunk_bytes (const EpTableShape *shape)
{
  return (gsize) shape->row_bytes * shape->chunk_rows;
}

/* A buffer for a record, zeroed but for the size of its payload. Free it with g_free(). */
EpRecordHead *ep_record_new (gsize payload_bytes);

static inline gpointer
ep_record_payload (EpRecordHead *record)
{
  return record + 1;
}

static inline EpChunk
ep_chunk_of (const EpRecordHead *head)
{
  return (EpChunk){ head->span.start, head->offset + (gint64) sizeof *head, head->payload_bytes,
                    (EpFilters) head->filters };
}

/* Each of these changes nothing in @self where it fails. */
gboolean ep_journal_put_head (EpJournal *self, const EpJournalHead *journal_head, GError **error);
gboolean ep_journal_put_row (EpJournal *self, EpTable table, gconstpointer row, GError **error);
gboolean ep_journal_put_patient (EpJournal *self, const EpPatient *patient, GError **error);
gboolean ep_journal_put_scan (EpJournal *self, GBytes *scan, GError **error);

/* The payload of the scan at @offset; NULL where there is no sound one. Any thread. */
GBytes *ep_journal_get_scan (const EpJournal *self, gint64 offset);

/* Appends the chunk in @record, which holds @span. It may replace the last one. */
gboolean ep_journal_put_chunk (EpJournal *self, EpRecordHead *record, EpSpan span, GError **error);

/* Reads the record of signals at @offset into @record, which has room for a plain chunk. Fails with
 * EP_ERROR_DAMAGED where it is none, or does not match its checksums. Any thread. */
gboolean ep_journal_get_chunk (const EpJournal *self, gint64 offset, EpRecordHead *record,
                               GError **error);

/* Reads the journal's head; FALSE where there is none for rows of @n_channels. */
gboolean ep_journal_get_head (EpJournal *self, guint n_channels);

/* Takes in every whole record after the journal's head. Whatever is missing between them becomes a
 * gap. */
gboolean ep_journal_replay (EpJournal *self, GError **error);

/* The chunk that starts at @first_row; its offset is -1 where there is none. Any thread. */
EpChunk ep_journal_find_chunk (EpJournal *self, gint64 first_row);
gint64 ep_journal_length (EpJournal *self);

/* Sorts and joins the rows of the gaps, cuts them to @n_samples, and returns them as EpSpans. */
GArray *ep_journal_merge_gaps (EpJournal *self, gint64 n_samples);
