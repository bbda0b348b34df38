#include "formats/text/times.h"

#include "formats/common/reader.h"

#define DIGITS "0123456789"
#define HOUR_S 3600
#define LATEST_S 1e12
#define DAYS_TO_2000 730120 /* from the year 1; a nearer origin keeps microseconds in a double */
/* With fewer, a short number is more likely exact than rounded. */
#define FEWEST_ROUNDED_DIGITS 4

gdouble
ep_text_unit_to_s (const char *unit)
{
  static const struct {
    const char *names[8];
    gdouble to_s;
  } units[] = {
    { { "", "s", "sec", "secs", "second", "seconds" }, 1 },
    { { "ms", "msec", "millisec", "millis", "millisecond", "milliseconds" }, 1e-3 },
    { { "us", "\u00b5s", "\u03bcs", "usec", "\u00b5sec" }, 1e-6 },
    { { "micros", "microsec", "microsecond", "microseconds" }, 1e-6 },
    { { "ns" }, 1e-9 },
    { { "min", "mins", "minute", "minutes" }, 60 },
    { { "h", "hrs", "hour", "hours" }, HOUR_S },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (units); i++)
    if (ep_name_index (units[i].names, unit) >= 0)
      return units[i].to_s;
  return 0;
}

gdouble
ep_text_duration_s (const char *text)
{
  return ep_text_leading_number (text) * ep_text_unit_to_s (text + strspn (text, DIGITS ".,+-eE "));
}

gdouble
ep_text_rate_hz (gdouble interval_s)
{
  const gdouble whole_hz = round (1 / interval_s);
  return fabs (whole_hz * interval_s - 1) < 5e-6 ? whole_hz : 1 / interval_s;
}

/* The length of the date at the start of @text; 0 where there is none. */
static gsize
date_length (const char *text)
{
  const gsize first = strspn (text, DIGITS);
  const char mark = text[first];
  if (first == 0 || first == 3 || first > 4 || mark == '\0' || strchr ("-/.", mark) == NULL)
    return 0;
  const gsize month = strspn (text + first + 1, DIGITS);
  const char *rest = text + first + 1 + month;
  const gsize last = month >= 1 && month <= 2 && *rest == mark ? strspn (rest + 1, DIGITS) : 0;
  return last >= 1 && last <= 4 ? (gsize) (rest + 1 + last - text) : 0;
}

gboolean
ep_text_is_date (const char *text)
{
  return *text != '\0' && text[date_length (text)] == '\0';
}

/* The seconds from 2000 to the @date, where that starts with its year; otherwise 0. */
static gdouble
date_s (const char *date)
{
  gint parts[3];
  if (strspn (date, DIGITS) != 4 || ep_reader_integers (date, parts, 3) != 3 || parts[2] > 31
      || !g_date_valid_dmy ((GDateDay) parts[2], (GDateMonth) parts[1], (GDateYear) parts[0]))
    return 0;
  GDate day = { 0 };
  g_date_set_dmy (&day, (GDateDay) parts[2], (GDateMonth) parts[1], (GDateYear) parts[0]);
  return ((gdouble) g_date_get_julian (&day) - DAYS_TO_2000) * EP_DAY_S;
}

/* Whether @text is nothing, a date or a time zone. */
static gboolean
may_follow_clock (const char *text)
{
  return text[*text == 'Z'] == '\0' || ep_text_is_date (text)
         || ((*text == '+' || *text == '-') && text[1 + strspn (text + 1, DIGITS ":")] == '\0');
}

gdouble
ep_text_clock_s (const char *text)
{
  if (strchr (text, ':') == NULL)
    return NAN;
  g_autofree char *plain
      = g_strstrip (g_strdelimit (g_strdelimit (g_strdup (text), "'[]", ' '), ",", '.'));
  const gsize date = date_length (plain);
  char *at = plain + date + strspn (plain + date, date > 0 ? "T " : "");
  gdouble time_s = 0;
  guint n_parts = 0;
  do {
    at += n_parts > 0;
    const gdouble number = g_ascii_isdigit (*at) ? g_ascii_strtod (at, &at) : (gdouble) NAN;
    if (!(number <= (n_parts++ == 0 ? 1e6 : 60)))
      return NAN;
    time_s = 60 * time_s + number;
  } while (*at == ':' && n_parts < 3);
  at += strspn (at, " ");
  if (ep_names_match (at, "am") || ep_names_match (at, "pm"))
    time_s = fmod (time_s, EP_DAY_S / 2) + (ep_names_match (at, "pm") ? EP_DAY_S / 2 : 0);
  else if (n_parts < 2 || !may_follow_clock (at))
    return NAN;
  return time_s + (date > 0 ? date_s (plain) : 0);
}

/* The step of the last digit that @number would have had with all its digits, where that is coarser
 * than the finest so far; otherwise 0. */
static gdouble
rounding_of (EpTimeColumn *self, const char *number)
{
  guint n_digits = 0;
  gint power = 0;
  gboolean in_fraction = FALSE;
  for (; *number != '\0' && *number != 'e' && *number != 'E'; number++) {
    power -= in_fraction;
    in_fraction = in_fraction || *number == '.' || *number == ',';
    n_digits += g_ascii_isdigit (*number) && (n_digits > 0 || *number != '0');
  }
  const gint64 exponent = *number != '\0' ? g_ascii_strtoll (number + 1, NULL, 10) : 0;
  power += (gint) CLAMP (exponent, -400, 400);
  self->most_digits = MAX (self->most_digits, n_digits);
  self->finest_power = MIN (self->finest_power, power);
  power -= (gint) (self->most_digits - n_digits);
  return self->most_digits >= FEWEST_ROUNDED_DIGITS && power > self->finest_power ? pow (10, power)
                                                                                  : 0;
}

/* A clock starts again at midnight, and one of minutes and seconds alone at each hour. */
static gdouble
follow_clock (EpTimeColumn *self, const char *cell, gdouble clock_s)
{
  const gdouble back_s = self->started ? self->last_s - clock_s - self->turned_s : 0;
  if (back_s > EP_DAY_S / 2 && back_s < EP_DAY_S)
    self->turned_s += EP_DAY_S;
  else if (strchr (cell, ':') == strrchr (cell, ':') && back_s > HOUR_S - 60 && back_s < HOUR_S)
    self->turned_s += HOUR_S;
  return clock_s + self->turned_s;
}

gboolean
ep_time_column_read (EpTimeColumn *self, const EpTextReader *text, gdouble *time_s,
                     gdouble *rounding_s, GError **error)
{
  const char *cell = ep_text_cell (text, self->column);
  gdouble read_s = ep_text_clock_s (cell);
  *rounding_s = 0;
  if (isfinite (read_s))
    read_s = follow_clock (self, cell, read_s);
  else if (!ep_text_number (text, self->column, &read_s, error))
    return FALSE;
  else {
    read_s *= self->to_s;
    *rounding_s = rounding_of (self, cell) * self->to_s;
  }
  if (isnan (read_s))
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "the row has no usable time; fill it in, or remove the row");
  if (fabs (read_s) >= LATEST_S)
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "the time \"%.40s\" is too large for its unit; head the column time_ms, "
                         "time_us or time_ns",
                         cell);
  if (!self->started)
    self->origin_s = read_s;
  self->started = TRUE;
  self->last_s = read_s;
  *time_s = read_s - self->origin_s;
  return TRUE;
}
