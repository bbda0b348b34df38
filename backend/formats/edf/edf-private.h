/* An EDF or BDF file that is open: its header in edf-header.c, its records in edf.c. */
#pragma once

#include "formats/common/reader.h"

typedef struct {
  gint64 offset; /* within a record */
  gint64 n_samples;
} EpEdfSignal;

typedef struct {
  EpRecording parent;
  EpFile *file;
  guint word_bytes;
  gboolean discontinuous;
  gint64 header_bytes;
  gint64 record_bytes;
  gint64 record_samples; /* of the fastest signal */
  gint64 n_records;
  GArray *signals; /* EpEdfSignal, for each channel */
  GArray *notes;   /* EpEdfSignal, for each signal of annotations */
  GArray *filters; /* EpFilter, for each channel */
  GArray *runs;    /* EpRun */
  GByteArray *buffer;
} EpEdf;

gboolean ep_edf_read_header (EpEdf *self, const EpOpenOptions *options, GError **error);

/* Up to @width @bytes, trimmed. They are UTF-8, or else Latin-1. */
char *ep_edf_text (const char *bytes, gsize width);
