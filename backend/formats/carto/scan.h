/* Goes through the lines, words and numbers of a text in memory. An export has gigabytes of them.
 */
#pragma once

#include "core/base.h"

#include <string.h>

/* What is left of a text, a line or a word. */
typedef struct {
  const char *at;
  const char *end;
} EpScan;

/* Past a byte-order mark. */
static inline EpScan
ep_scan_text (const char *text, gsize size)
{
  return (EpScan){ text + (size >= 3 && memcmp (text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0),
                   text + size };
}

static inline gboolean
ep_scan_is_space (char letter)
{
  return letter == ' ' || letter == '\t' || letter == '\r';
}

/* Returns whether anything follows the spaces. */
static inline gboolean
ep_scan_skip_spaces (EpScan *scan)
{
  const char *at = scan->at;
  for (guint64 eight; scan->end - at >= 8; at += 8) {
    memcpy (&eight, at, sizeof eight);
    eight = GUINT64_FROM_LE (eight) ^ 0x2020202020202020U;
    if (eight != 0) {
      at += __builtin_ctzll (eight) / 8;
      break;
    }
  }
  while (at < scan->end && ep_scan_is_space (*at))
    at++;
  scan->at = at;
  return at < scan->end;
}

/* Takes the next line that is not blank, without the spaces before it. */
static inline gboolean
ep_scan_line (EpScan *text, EpScan *line)
{
  while (text->at < text->end) {
    const char *end = memchr (text->at, '\n', (gsize) (text->end - text->at));
    *line = (EpScan){ text->at, end != NULL ? end : text->end };
    text->at = end != NULL ? end + 1 : text->end;
    if (ep_scan_skip_spaces (line))
      return TRUE;
  }
  return FALSE;
}

static inline gboolean
ep_scan_word (EpScan *line, EpScan *word)
{
  ep_scan_skip_spaces (line);
  word->at = line->at;
  while (line->at < line->end && !ep_scan_is_space (*line->at))
    line->at++;
  word->end = line->at;
  return word->at < word->end;
}

static inline gboolean
ep_scan_starts (EpScan scan, const char *prefix)
{
  return (gsize) (scan.end - scan.at) >= strlen (prefix)
         && memcmp (scan.at, prefix, strlen (prefix)) == 0;
}

/* The finite number that @word is, or NaN. */
gdouble ep_scan_any_number (EpScan word);

/* Takes the next word as a number; NaN where it is none. */
static inline gdouble
ep_scan_number (EpScan *line)
{
  ep_scan_skip_spaces (line);
  const char *at = line->at;
  const gboolean negative = at < line->end && *at == '-';
  const char *first = at += negative;
  guint64 digits = 0;
  gdouble divisor = 1;
  for (; at < line->end && *at >= '0' && *at <= '9'; at++)
    digits = 10 * digits + (guint64) (*at - '0');
  const gboolean has_digits = at > first;
  if (at < line->end && *at == '.')
    for (at++; at < line->end && *at >= '0' && *at <= '9'; at++) {
      digits = 10 * digits + (guint64) (*at - '0');
      divisor *= 10;
    }
  if (has_digits && at - first <= 15 && (at == line->end || ep_scan_is_space (*at))) {
    line->at = at;
    const gdouble whole = (gdouble) (negative ? -(gint64) digits : (gint64) digits);
    return divisor > 1 ? whole / divisor : whole;
  }
  EpScan word;
  ep_scan_word (line, &word);
  return ep_scan_any_number (word);
}

/* The same, but -10000 is NaN too. */
static inline gdouble
ep_scan_value (EpScan *line)
{
  const gdouble number = ep_scan_number (line);
  return number == -10000 ? (gdouble) NAN : number;
}

/* @scan without the spaces round it. Bytes that are not UTF-8 are taken for Windows-1252. */
EpText ep_scan_to_text (EpScan scan);
