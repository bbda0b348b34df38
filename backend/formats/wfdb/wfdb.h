/* What the parts of WFDB share. */
#pragma once

#include "core/recording.h"

/* The symbol of each code, at its index. */
#define EP_WFDB_SYMBOLS " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r"

/* The codes of the MIT annotation format. */
enum { EP_WFDB_NOTE = 22, EP_WFDB_SKIP = 59, EP_WFDB_AUX = 63 };

/* Adds the annotations in @path to the events of @recording, with a warning where it is damaged.
 * Their times count frames of @frame_samples, unless the file states its own resolution. */
void ep_wfdb_read_annotations (EpRecording *recording, const char *path, guint frame_samples);

/* wfdb-words.c. The bits that a sample takes; 0 for a format that is not read. */
guint ep_wfdb_format_bits (guint format);
/* How many bytes hold the first @n_words, and the other way round. */
gint64 ep_wfdb_bytes_for (guint format, gint64 n_words);
gint64 ep_wfdb_words_in (guint format, gint64 n_bytes);
/* The count of the @word-th sample from @bytes, or EP_COUNT_MISSING. */
gint32 ep_wfdb_decode (guint format, const guint8 *bytes, gsize word);
