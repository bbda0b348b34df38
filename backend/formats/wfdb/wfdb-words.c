/* How the signal formats of WFDB pack their samples. Formats 310 and 311 put three in four bytes.
 */
#include "formats/common/reader.h"
#include "formats/wfdb/wfdb.h"

guint
ep_wfdb_format_bits (guint format)
{
  switch (format) {
  case 16:
  case 24:
  case 32:
    return format;
  case 61:
  case 160:
    return 16;
  case 8:
  case 80:
    return 8;
  case 508:
  case 516:
  case 524:
    return format - 500;
  case 212:
    return 12;
  case 310:
  case 311:
    return 10;
  default:
    return 0;
  }
}

gint64
ep_wfdb_bytes_for (guint format, gint64 n_words)
{
  if (format == 310 || format == 311)
    return n_words / 3 * 4 + (n_words % 3 == 0 ? 0 : n_words % 3 == 1 ? 2 : format == 310 ? 4 : 3);
  return (n_words * ep_wfdb_format_bits (format) + 7) / 8;
}

gint64
ep_wfdb_words_in (guint format, gint64 n_bytes)
{
  gint64 n_words = ep_wfdb_format_bits (format) == 10 ? n_bytes / 4 * 3 + 2
                                                      : n_bytes * 8 / ep_wfdb_format_bits (format);
  while (ep_wfdb_bytes_for (format, n_words) > n_bytes)
    n_words--;
  return n_words;
}

/* The ten bits of @word. */
static gint32
unpack_ten (guint format, const guint8 *bytes, gsize word)
{
  const guint8 *group = bytes + word / 3 * 4;
  const gsize place = word % 3;
  if (format == 311)
    return (group[place] | group[place + 1] << 8) >> (2 * place) & 0x3ff;
  return place < 2 ? (group[2 * place] | group[2 * place + 1] << 8) >> 1 & 0x3ff
                   : group[1] >> 3 | (group[3] >> 3) << 5;
}

gint32
ep_wfdb_decode (guint format, const guint8 *bytes, gsize word)
{
  const guint bits = ep_wfdb_format_bits (format);
  const guint8 *at = bytes + word * bits / 8;
  gint32 count = 0;
  if (bits == 10)
    count = (unpack_ten (format, bytes, word) ^ 0x200) - 0x200;
  else if (format == 212)
    count = ((word % 2 == 0 ? at[0] | (at[1] & 0x0f) << 8 : at[1] | (at[0] & 0xf0) << 4) ^ 0x800)
            - 0x800;
  else if (format == 80)
    count = at[0] - 128;
  else if (format == 160)
    count = (at[0] | at[1] << 8) - 32768;
  else if (format == 61)
    count = (gint16) (at[0] << 8 | at[1]);
  else
    count = ep_little_endian (at, bits / 8);
  return count == -((gint64) 1 << (bits - 1)) ? EP_COUNT_MISSING : count;
}
