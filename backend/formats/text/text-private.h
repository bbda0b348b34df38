/* What the layers of the text reader share: lines in text-lines.c, cells in text-cells.c. */
#pragma once

#include "formats/text/text.h"

struct EpTextReader {
  EpFile *file;
  const char *wide_encoding; /* NULL where a code unit is a byte */
  guint unit_bytes;
  guint low_byte; /* of a code unit */
  GByteArray *window;
  gint64 window_offset;
  EpTextPlace next;
  EpTextPlace place;
  GString *line;
  gboolean ended;
  gboolean guessed;
  GError *failure;

  char separator; /* ' ' stands for any run of blanks */
  char decimal;   /* 0 where the file leaves it open whether a comma is the decimal mark */
  GString *row;
  GPtrArray *cells; /* into `row` */
};

/* Tells the encoding from the first bytes, and moves past a byte order mark. */
gboolean ep_text_find_encoding (EpTextReader *self, GError **error);

/* Puts the next line, blank or not, in `line`. */
gboolean ep_text_read_line (EpTextReader *self);

/* Trims ASCII and no-break spaces from the text between @start and @end, and terminates it. */
char *ep_text_trim (char *start, char *end);
