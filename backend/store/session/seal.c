/* The structures here are the "version 1 B-tree" and "version 0 superblock" of the HDF5 File Format
 * Specification, which every version of the library reads. */
#include "store/session/seal.h"

#include "store/session/checksum.h"

#include <zlib.h>

#define NODE_CHILDREN 64
#define NODE_HEAD_WORDS 3
/* A key is a size and one offset more than the dataset's rank; a child's address follows it. */
#define ENTRY_WORDS(rank) ((rank) + 3)
#define NODE_WORDS(rank) (NODE_HEAD_WORDS + (NODE_CHILDREN + 1) * ENTRY_WORDS (rank) - 1)
#define NODE_SIGNATURE G_GINT64_CONSTANT (0x0145455254) /* "TREE", and 1 for chunks */
#define NO_ADDRESS (-1)
#define MAX_LEVELS 12

static gboolean
append (EpJournal *self, gconstpointer data, gsize size, GError **error)
{
  self->end_offset += (gint64) size;
  return ep_file_write (self->file, self->end_offset - (gint64) size, data, size, error);
}

/* The first word of a chunk's key: its stored size, and the mask of the filters that it skipped. */
static gint64
size_word (const EpJournal *self, EpTable table, const EpChunk *chunk)
{
  const gint64 skipped = table == EP_TABLE_SIGNALS ? self->filters & ~chunk->filters : 0;
  return (chunk->payload_bytes + EP_SUM_BYTES) | skipped << 32;
}

/* Writes the nodes that hold @children, and lists them in @nodes. */
static gboolean
write_level (EpJournal *self, EpTable table, gint64 level, const GArray *children, gint64 end_row,
             GArray *nodes, GError **error)
{
  const guint rank = table == EP_TABLE_SIGNALS ? 2 : 1;
  const gint64 node_bytes = (gint64) sizeof (gint64) * NODE_WORDS (rank);
  for (guint first = 0; first < children->len; first += NODE_CHILDREN) {
    const EpChunk *child = &g_array_index (children, EpChunk, first);
    const gint64 n_children = MIN (children->len - first, NODE_CHILDREN);
    const gboolean last = first + n_children == children->len;
    const EpChunk node
        = { child->first_row, self->end_offset, child->payload_bytes, child->filters };
    gint64 words[NODE_WORDS (2)] = { NODE_SIGNATURE | level << 40 | n_children << 48,
                                     first > 0 ? node.offset - node_bytes : NO_ADDRESS,
                                     last ? NO_ADDRESS : node.offset + node_bytes };
    gint64 *entry = words + NODE_HEAD_WORDS;
    for (gint64 i = 0; i < n_children; i++, entry += ENTRY_WORDS (rank)) {
      entry[0] = size_word (self, table, &child[i]);
      entry[1] = child[i].first_row;
      entry[ENTRY_WORDS (rank) - 1] = child[i].offset;
    }
    entry[0] = last ? 0 : size_word (self, table, &child[n_children]);
    entry[1] = last ? end_row : child[n_children].first_row;
    if (!append (self, words, (gsize) node_bytes, error))
      return FALSE;
    g_array_append_val (nodes, node);
  }
  return TRUE;
}

static gboolean
write_index (EpJournal *self, EpTable table, GArray *chunks, gint64 *root_offset, GError **error)
{
  *root_offset = NO_ADDRESS;
  if (chunks->len == 0)
    return TRUE;
  const gint64 end_row = g_array_index (chunks, EpChunk, chunks->len - 1).first_row
                         + self->head.tables[table].chunk_rows;
  g_autoptr (GArray) children = g_array_ref (chunks);
  for (gint64 level = 0; level == 0 || children->len > 1; level++) {
    g_autoptr (GArray) below = children;
    children = g_array_new (FALSE, FALSE, sizeof (EpChunk));
    if (!write_level (self, table, level, below, end_row, children, error))
      return FALSE;
  }
  *root_offset = g_array_index (children, EpChunk, 0).offset;
  return TRUE;
}

/* Gathers the rows of @table, which lie one to a record, into chunks. */
static gboolean
write_table (EpJournal *self, EpTable table, gint64 *root_offset, GError **error)
{
  const EpTableShape *shape = &self->head.tables[table];
  const GArray *rows = self->rows[table];
  const gsize size = ep_table_chunk_bytes (shape);
  g_autoptr (GArray) chunks = g_array_new (FALSE, FALSE, sizeof (EpChunk));
  for (gsize first = 0; first < rows->len; first += shape->chunk_rows) {
    g_autofree guint8 *plain = g_malloc0 (size + EP_SUM_BYTES);
    g_autofree guint8 *packed
        = self->filters != 0 ? g_malloc (compressBound (size) + EP_SUM_BYTES) : NULL;
    guint8 *bytes = packed != NULL ? packed : plain;
    uLongf n_bytes = packed != NULL ? compressBound (size) : size;
    memcpy (plain, rows->data + first * shape->row_bytes,
            MIN (size, (rows->len - first) * shape->row_bytes));
    if (packed != NULL && compress (packed, &n_bytes, plain, size) != Z_OK)
      return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of this computer's memory",
                      self->file->path);
    const EpChunk chunk = { (gint64) first, self->end_offset, (guint32) n_bytes };
    const guint32 sum = ep_fletcher32 (bytes, n_bytes);
    memcpy (bytes + n_bytes, &sum, sizeof sum);
    if (!append (self, bytes, n_bytes + EP_SUM_BYTES, error))
      return FALSE;
    g_array_append_val (chunks, chunk);
  }
  return write_index (self, table, chunks, root_offset, error);
}

static gboolean
put_word (const EpJournal *self, gint64 offset, gint64 word, GError **error)
{
  return ep_file_write (self->file, offset, &word, sizeof word, error);
}

gboolean
ep_journal_seal (EpJournal *self, gint64 n_samples, GError **error)
{
  gint64 roots[EP_N_TABLES];
  g_array_unref (ep_journal_merge_gaps (self, n_samples));
  /* A sealed file that was cut must not pass for whole as it grows back to its stated size. */
  if (!put_word (self, EP_END_OFFSET, EP_UNSEALED, error) || !ep_file_sync (self->file, error))
    return FALSE;
  if (self->has_patient
      && !ep_patient_slot_write (&self->patient_slot, self->file, &self->patient, error))
    return FALSE;
  for (EpTable table = 0; table < EP_N_TABLES; table++) {
    const EpTableShape *shape = &self->head.tables[table];
    const gboolean signals = table == EP_TABLE_SIGNALS;
    if (!(signals ? write_index (self, table, self->chunks, &roots[table], error)
                  : write_table (self, table, &roots[table], error))
        || !put_word (self, shape->length_offset, signals ? n_samples : self->rows[table]->len,
                      error)
        || !put_word (self, shape->index_offset, roots[table], error))
      return FALSE;
  }
  if (self->scan_offset > 0 && !append (self, &self->scan_offset, sizeof self->scan_offset, error))
    return FALSE;
  return ep_file_sync (self->file, error) && put_word (self, EP_END_OFFSET, self->end_offset, error)
         && ep_file_sync (self->file, error);
}

gboolean
ep_seal_find_chunk (const EpFile *file, gint64 root_offset, gint64 first_row, gint64 *offset,
                    GError **error)
{
  *offset = root_offset;
  for (guint depth = 0; *offset != NO_ADDRESS; depth++) {
    gint64 words[NODE_WORDS (2)] = { 0 };
    if (*offset >= 0 && *offset < file->size
        && !ep_file_read (file, *offset, words, sizeof words, error))
      return FALSE;
    const gint64 n_children = words[0] >> 48;
    if ((words[0] & 0xffffffffff) != NODE_SIGNATURE || n_children < 1 || n_children > NODE_CHILDREN
        || depth == MAX_LEVELS)
      return ep_fail (error, EP_ERROR_DAMAGED, "%s: the index is damaged", file->path);
    const gint64 *entry = words + NODE_HEAD_WORDS;
    for (gint64 i = 1; i < n_children && entry[ENTRY_WORDS (2) + 1] <= first_row; i++)
      entry += ENTRY_WORDS (2);
    const gboolean leaf = (words[0] >> 40 & 0xff) == 0;
    *offset = leaf && entry[1] != first_row ? NO_ADDRESS : entry[ENTRY_WORDS (2) - 1];
    if (leaf)
      break;
  }
  return TRUE;
}

/* Checks the words of a node that Epicard's own search passes over, but other programs rely on.
 * @level is -1 for the root, and @keys are the first row of the node and the row after it. */
static gboolean
node_is_sound (EpJournal *self, gint64 offset, gint64 level, EpSpan keys, gboolean last)
{
  gint64 words[NODE_WORDS (2)];
  const gint64 node_bytes = sizeof words;
  const EpTableShape *shape = &self->head.tables[EP_TABLE_SIGNALS];
  if (offset < 0 || !ep_file_read (self->file, offset, words, sizeof words, NULL))
    return FALSE;
  const gint64 n_children = words[0] >> 48;
  const gint64 own_level = words[0] >> 40 & 0xff;
  if ((words[0] & 0xffffffffff) != NODE_SIGNATURE || n_children < 1 || n_children > NODE_CHILDREN
      || own_level > MAX_LEVELS || (words[1] != NO_ADDRESS && words[1] != offset - node_bytes)
      || words[2] != (last ? NO_ADDRESS : offset + node_bytes))
    return FALSE;
  const gint64 *entry = words + NODE_HEAD_WORDS;
  const gint64 *end = entry + n_children * ENTRY_WORDS (2);
  if (end[2] != 0 || end[3] != 0
      || (level >= 0 && (own_level != level || entry[1] != keys.start || end[1] != keys.end)))
    return FALSE;
  for (; entry < end; entry += ENTRY_WORDS (2)) {
    const EpSpan rows = { entry[1], entry[ENTRY_WORDS (2) + 1] };
    const EpChunk chunk = ep_journal_find_chunk (self, rows.start);
    /* A chunk that the journal lacks is damaged itself, which is not the index's fault. */
    if ((chunk.offset >= 0 && entry[0] != size_word (self, EP_TABLE_SIGNALS, &chunk))
        || entry[2] != 0 || entry[3] != 0 || rows.start < 0 || rows.end <= rows.start
        || rows.end % shape->chunk_rows != 0
        || (own_level > 0
            && !node_is_sound (self, entry[ENTRY_WORDS (2) - 1], own_level - 1, rows,
                               last && entry + ENTRY_WORDS (2) == end)))
      return FALSE;
  }
  return TRUE;
}

gboolean
ep_seal_index_is_sound (EpJournal *self, gint64 root_offset)
{
  for (guint i = 0; i < self->chunks->len; i++) {
    const EpChunk *chunk = &g_array_index (self->chunks, EpChunk, i);
    gint64 offset = NO_ADDRESS;
    if (!ep_seal_find_chunk (self->file, root_offset, chunk->first_row, &offset, NULL)
        || offset != chunk->offset)
      return FALSE;
  }
  return root_offset == NO_ADDRESS || node_is_sound (self, root_offset, -1, (EpSpan){ 0, 0 }, TRUE);
}

void
ep_seal_unseal_header (guint8 *header, const EpJournalHead *journal_head)
{
  const gint64 unsealed = EP_UNSEALED;
  memcpy (header + EP_END_OFFSET, &unsealed, sizeof unsealed);
  for (EpTable table = 0; table < EP_N_TABLES; table++) {
    memset (header + journal_head->tables[table].length_offset, 0, sizeof (gint64));
    memset (header + journal_head->tables[table].index_offset, 0xff, sizeof (gint64));
  }
}
