/* What the parts of WFDB share. */
#pragma once

#include "core/recording.h"

/* The symbol of each code, at its index. */
#define EP_WFDB_SYMBOLS " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r"

/* The codes of the MIT annotation format. */
enum { EP_WFDB_NOTE = 22, EP_WFDB_SKIP = 59, EP_WFDB_AUX = 63 };

/* Adds to the events of @recording those of one annotation file beside @header: that of @annotator,
 * or where that is NULL the reference labels, or else another; never one named in @signal_files. It
 * warns of those left out, and of damage. Their times count frames of @frame_samples, unless the
 * file states its own resolution. */
gboolean ep_wfdb_add_annotations (EpRecording *recording, const char *header, const char *annotator,
                                  GPtrArray *signal_files, guint frame_samples, GError **error);

/* wfdb-words.c. The bits that a sample takes; 0 for a format that is not read. */
guint ep_wfdb_format_bits (guint format);
/* How many bytes hold the first @n_words, and the other way round. */
gint64 ep_wfdb_bytes_for (guint format, gint64 n_words);
gint64 ep_wfdb_words_in (guint format, gint64 n_bytes);
/* The count of the @word-th sample from @bytes, or EP_COUNT_MISSING. */
gint32 ep_wfdb_decode (guint format, const guint8 *bytes, gsize word);
