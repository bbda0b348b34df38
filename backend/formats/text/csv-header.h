/* What stands above the numbers in a signal CSV: titles, headings and a row of units. */
#pragma once

#include "formats/text/text.h"

typedef struct {
  GPtrArray *names; /* the header's cells; empty where there is none */
  GPtrArray *units; /* those of a row of units under it; likewise */
  guint width;
  gint clock_column; /* where the first row has a time of day, perhaps after a date; or -1 */
  guint n_remarks;   /* the last columns, which hold words */
  guint n_titles;    /* rows above the headings */
  gint64 first_line; /* of the numbers, from 1 */
} EpCsvHeader;

/* Fills @header, whose arrays are made and empty. Leaves @text before the first row of numbers. */
gboolean ep_csv_header_read (EpTextReader *text, EpCsvHeader *header, GError **error);

/* The name and the unit of @column. Each is "" where there is none. */
void ep_csv_header_split (const EpCsvHeader *header, guint column, EpText *name, EpText *unit);

/* Seconds per unit of a time column; 0 for a channel; -1 for a time in an unknown unit. */
gdouble ep_csv_header_time_scale (const EpCsvHeader *header, guint column);

/* Whether the heading of a time column, such as `time` or `timestamp`, comes with no unit. */
gboolean ep_csv_header_lacks_time_unit (const EpCsvHeader *header, guint column);

/* The rate that a line above the numbers seems to state, as in "Sampling rate: 500 Hz"; or 0. */
gdouble ep_csv_header_rate_hz (const EpCsvHeader *header, const char *path);
