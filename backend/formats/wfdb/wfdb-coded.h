/* Signal files in which a sample has no fixed place or no meaning of its own: FLAC, and the first
 * differences of format 8. */
#pragma once

#include "store/file.h"

typedef struct EpWfdbCoded EpWfdbCoded;

/* A subtype starts with this. */
struct EpWfdbCoded {
  /* Fills @words with the counts of @frames, which lie within the file, as an uncoded file has
   * them: frame by frame, and within a frame signal by signal. */
  gboolean (*read) (EpWfdbCoded *coded, EpSpan frames, gint32 *words, GError **error);
  void (*free) (EpWfdbCoded *coded);
  gint64 n_frames;
};

/* One of the signals that share such a file. */
typedef struct {
  guint frame_samples;
  gint32 first_count; /* where its differences start from */
} EpWfdbShare;

static inline gboolean
ep_wfdb_is_flac (guint format)
{
  return format == 508 || format == 516 || format == 524;
}

/* Each takes an array of EpWfdbShare. @offset counts samples in FLAC, and bytes in format 8. */
EpWfdbCoded *ep_wfdb_flac_open (EpFile *file, guint bits, gint64 offset, const GArray *shares,
                                GError **error);
EpWfdbCoded *ep_wfdb_differences_open (EpFile *file, gint64 offset, const GArray *shares);
