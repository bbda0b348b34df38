/* What turns a journal into an ordinary HDF5 file: the B-trees that index its chunks, and the few
 * words of the header that point to them. */
#pragma once

#include "store/session/journal.h"

/* Where the superblock states the size of the file. Until the session is sealed that is
 * EP_UNSEALED, so that other programs refuse the file rather than cut it to its header. */
#define EP_END_OFFSET 40
#define EP_UNSEALED (G_GINT64_CONSTANT (1) << 62)

/* Appends the indices and points the header to them. The offset of the scan, if there is one, ends
 * the file. One last write of eight bytes makes the change; until then the session still opens from
 * its journal. */
gboolean ep_journal_seal (EpJournal *self, gint64 n_samples, GError **error);

/* Sets *@offset to that of the chunk of signals that starts at @first_row, or to -1, from the
 * index at @root_offset. */
gboolean ep_seal_find_chunk (const EpFile *file, gint64 root_offset, gint64 first_row,
                             gint64 *offset, GError **error);

/* Whether the index of signals at @root_offset is well formed, and leads to every chunk that the
 * replayed journal has. */
gboolean ep_seal_index_is_sound (EpJournal *self, gint64 root_offset);

/* Puts the words of @header that sealing sets back as they were before. */
void ep_seal_unseal_header (guint8 *header, const EpJournalHead *journal_head);
