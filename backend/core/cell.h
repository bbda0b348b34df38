/* Text in a CSV cell. */
#pragma once

#include "core/base.h"

/* @text as a cell: quoted where it needs to be, and behind an apostrophe where a spreadsheet would
 * take it for a formula. */
char *ep_cell_quote (const char *text);

/* @text without the apostrophe that ep_cell_quote() may have put before it. */
const char *ep_cell_unguard (const char *text);

/* The finite @value with @decimals digits after the point, at most 9, and with no sign where those
 * are all zero. */
#define EP_CELL_NUMBER_BYTES 328
void ep_cell_format_number (gdouble value, gint decimals, char digits[EP_CELL_NUMBER_BYTES]);

/* Appends a row. Each letter of @types is a cell: `s` for text, `d` for a double (empty if NaN). */
void ep_cells_append_row (GString *text, const char *types, ...);
