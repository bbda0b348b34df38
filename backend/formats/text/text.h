/* The one reader of text: signal CSV, layouts, site lists, profiles and vendor exports. It streams,
 * and takes files as people and spreadsheets save them. */
#pragma once

#include "store/file.h"

typedef struct EpTextReader EpTextReader;

/* Where a line starts. */
typedef struct {
  gint64 offset;
  gint64 line;
} EpTextPlace;

/* Finds the encoding, and from the first lines the separator and the decimal mark. Fails with
 * EP_ERROR_FOREIGN on a file that is not text. */
EpTextReader *ep_text_open (const char *path, GError **error);
EpTextReader *ep_text_open_file (EpFile *file, GError **error);
void ep_text_free (EpTextReader *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpTextReader, ep_text_free)

const char *ep_text_path (const EpTextReader *self);

/* Finds the separator and the decimal mark again, from the next lines: for a table that follows a
 * long preamble. */
void ep_text_detect (EpTextReader *self);

/* The next line that is not blank, trimmed and in UTF-8, which the caller may change until the next
 * call. NULL at the end of the file or after a failure: see ep_text_check(). */
char *ep_text_next_line (EpTextReader *self);

/* Reads the next row that has a cell with something in it, passing over `#` comments. FALSE at the
 * end of the file or after a failure: see ep_text_check(). */
gboolean ep_text_next_row (EpTextReader *self);

/* Fails where reading has failed. */
gboolean ep_text_check (const EpTextReader *self, GError **error);

/* The row's cells, trimmed and unquoted; "" past the last. */
guint ep_text_n_cells (const EpTextReader *self);
const char *ep_text_cell (const EpTextReader *self, guint column);

/* The number of cells up to the last that is not empty. */
guint ep_text_n_filled (const EpTextReader *self);

/* Whether the last line read had a line end. */
gboolean ep_text_line_ended (const EpTextReader *self);

/* Whether a line was not Unicode, and was taken as Windows-1252. */
gboolean ep_text_guessed_encoding (const EpTextReader *self);

/* Where the last line or row started; seeking there reads it again. */
EpTextPlace ep_text_place (const EpTextReader *self);
void ep_text_seek (EpTextReader *self, EpTextPlace place);

/* Reads @text, written with the file's decimal mark. "" and "NaN" give NaN. */
gboolean ep_text_parse_number (const EpTextReader *self, const char *text, gdouble *value);

/* The same for a cell, failing with its line and column. */
gboolean ep_text_number (const EpTextReader *self, guint column, gdouble *value, GError **error);

/* Sets @error to "PATH, line N: ..." and returns FALSE; @format is translated here. */
gboolean ep_text_fail (const EpTextReader *self, GError **error, EpErrorCode code,
                       const char *format, ...) G_GNUC_PRINTF (4, 5);

/* Puts "PATH, line N: " before @error, and returns FALSE. */
gboolean ep_text_locate (const EpTextReader *self, GError **error);

/* Tables with named columns. */

/* Splits `II (mV)` or `x [cm]`. Without brackets @unit is "". */
void ep_heading_split (const char *heading, EpText *name, EpText *unit);

typedef struct {
  const char *names; /* in lower case, with `|` between other spellings: "channel|electrode" */
  gboolean required;
  gboolean is_length; /* it may state a unit: `x_mm`, `X (mm)`, `x [cm]` */
  gint index;         /* set to its column, or -1 */
  gdouble to_mm;      /* set for a length; 1 where no unit is stated */
} EpTextColumn;

/* Passes over any title, up to the first row that has every required column, and over a row of
 * units under that. */
gboolean ep_text_find_columns (EpTextReader *self, EpTextColumn *columns, guint n_columns,
                               GError **error);

/* The cell of @column in the current row; "" where the table has no such column. */
const char *ep_text_column_text (const EpTextReader *self, const EpTextColumn *column);

/* The number there, in mm if it is a length. An empty cell is NaN, or a failure where the column is
 * required. */
gboolean ep_text_column_number (const EpTextReader *self, const EpTextColumn *column,
                                gdouble *value, GError **error);

/* Fails where the row has a cell past @width, as decimal commas between commas give. */
gboolean ep_text_check_width (const EpTextReader *self, guint width, GError **error);

/* The number at the start of @text, such as ".5Hz" or "0,5 Hz"; 0 where there is none. */
gdouble ep_text_leading_number (const char *text);
