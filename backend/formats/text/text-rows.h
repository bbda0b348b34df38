/* A recording whose samples are the rows of a table of text. It is read once to check and index it,
 * and again where samples are asked for. */
#pragma once

#include "formats/common/reader.h"
#include "formats/text/text.h"

typedef struct {
  const char *format;
  guint first_column; /* of the channels */
  guint n_channels;
  /* The column of each channel, rising, where they do not stand together; otherwise NULL. */
  const guint *columns;
  guint n_remarks;  /* columns after the channels, which are not read */
  gint time_column; /* -1 for none; it may lie among the channels */
  gdouble time_to_s;
  gboolean must_rise; /* rows out of order are refused instead of sorted */
  gdouble rate_hz;    /* where the header states it */
  EpSampleType sample_type;

  /* For a format that itself says where its rows lie, at `rate_hz`. It is called once for each row,
   * in order, while the file is opened. @sample comes as the one after the last row's, and may be
   * raised. */
  gboolean (*follow) (gpointer data, const EpTextReader *text, gint64 *sample, GError **error);
  gpointer data;
  /* With `follow`, where some rows are headers, which take no sample. May be NULL. */
  gboolean (*is_header) (const EpTextReader *text);
} EpTextTable;

/* Takes @text, whose next row is the first of the samples. */
EpRecording *ep_text_rows_open (EpTextReader *text, const EpTextTable *table,
                                const EpOpenOptions *options, GError **error);

/* Warns where @recording has not the @n_promised samples that its header's @field states. */
void ep_text_rows_expect (EpRecording *recording, const char *field, gdouble n_promised);

/* Splits `key: value` or `key = value`, in place, with or without a spreadsheet's quotes and
 * padding. Returns the value, or NULL where @line has another key. */
char *ep_text_value_of (char *line, const char *key);
