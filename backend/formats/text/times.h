/* Times as text files write them: units, clocks, dates, and numbers that have been rounded. */
#pragma once

#include "formats/text/text.h"

/* The seconds in a unit of time such as "ms"; 1 for "", and 0 for one that is unknown. */
gdouble ep_text_unit_to_s (const char *unit);

/* The seconds in a quantity such as "0.5 msec"; 0 where it is no time. */
gdouble ep_text_duration_s (const char *text);

/* The rate of samples @interval_s apart. It is a whole number where the interval's six digits allow
 * that: 0.333333 ms is 3000 Hz. */
gdouble ep_text_rate_hz (gdouble interval_s);

/* Whether @text is a date alone, such as `2020-01-31` or `31/1/20`. */
gboolean ep_text_is_date (const char *text);

/* The seconds in a clock's time such as `10:14:59.004`, `'[0:59.004]'` or `2020-01-31T10:14:59Z`;
 * NaN for anything else. A date counts only where its year comes first, since the others can be
 * read in two ways. */
gdouble ep_text_clock_s (const char *text);

/* Follows a column of times from row to row. Set the first two members, and zero the rest. */
typedef struct {
  guint column;
  gdouble to_s; /* for plain numbers */
  gboolean started;
  gdouble origin_s;
  gdouble last_s;
  gdouble turned_s; /* the days or hours after which its clock has started again */
  guint most_digits;
  gint finest_power; /* of ten, of the last digit in any row */
} EpTimeColumn;

/* Reads the time of the present row of @text, in seconds from the first. A column with a fixed
 * number of significant digits grows coarser as it goes: where this row is coarser than an earlier
 * one, @rounding_s is the step of its last digit, and otherwise 0. */
gboolean ep_time_column_read (EpTimeColumn *self, const EpTextReader *text, gdouble *time_s,
                              gdouble *rounding_s, GError **error);
