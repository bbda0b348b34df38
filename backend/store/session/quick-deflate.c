/* Each plane is one block with a Huffman code of its own, or is stored where that gains little. */
#include "store/session/quick-deflate.h"

#include "core/stream.h"

#include <libdeflate.h>

#define N_SYMBOLS 286
#define END_SYMBOL 256
#define N_DISTANCE_SYMBOLS 30
#define N_LENGTH_SYMBOLS 19
#define SHORTEST_MATCH 8 /* a shorter one costs more than its bytes do */
#define LONGEST_MATCH 258
#define LONGEST_CODE_BITS 14 /* four then fit in a word, behind a part of a byte */
#define LONGEST_LENGTH_CODE_BITS 7
#define MOST_STORED_BYTES 65535
#define MOST_HEAD_BYTES 300
/* Stored bytes are read ten times faster, so coding has to save this share. */
#define LEAST_GAIN 0.03

enum { SYMBOL_3_ZEROS = 17, SYMBOL_11_ZEROS = 18 };

typedef struct {
  guint8 *next;
  guint64 pending;
  guint n_pending;
} Bits;

/* A symbol, and the plain bits that follow it. */
typedef struct {
  guint symbol;
  guint extra;
  guint n_extra;
} Token;

typedef struct {
  guint16 words[N_SYMBOLS];
  guint8 lengths[N_SYMBOLS + N_DISTANCE_SYMBOLS];
} Code;

/* Bytes as they are, and then a repeat. The last step of a plane has none. */
typedef struct {
  guint32 n_literals;
  guint16 length;
  guint16 choice; /* of the two distances */
} Step;

static inline void
add_bits (Bits *bits, guint64 value, guint n_bits)
{
  bits->pending |= value << bits->n_pending;
  bits->n_pending += n_bits;
}

/* Leaves fewer than 8 bits pending. */
static inline void
flush_bits (Bits *bits)
{
  const guint64 word = GUINT64_TO_LE (bits->pending);
  memcpy (bits->next, &word, sizeof word);
  bits->next += bits->n_pending / 8;
  bits->pending >>= bits->n_pending & ~7U;
  bits->n_pending %= 8;
}

static inline void
put_bits (Bits *bits, guint64 value, guint n_bits)
{
  add_bits (bits, value, n_bits);
  flush_bits (bits);
}

static inline void
put_token (Bits *bits, const Code *code, Token token)
{
  add_bits (bits, code->words[token.symbol], code->lengths[token.symbol]);
  put_bits (bits, token.extra, token.n_extra);
}

/* Lengths and distances are coded as floating-point numbers, with @n_kept bits in the symbol. */
static inline Token
split_number (guint number, guint n_kept, guint first_symbol)
{
  const guint n_extra = g_bit_storage (number | 1U << n_kept) - n_kept - 1;
  return (Token){ first_symbol + (n_extra << n_kept) + (number >> n_extra),
                  number & ((1U << n_extra) - 1), n_extra };
}

static inline Token
length_token (guint length)
{
  return length == LONGEST_MATCH ? (Token){ N_SYMBOLS - 1 }
                                 : split_number (length - 3, 2, END_SYMBOL + 1);
}

static gint
compare_words (gconstpointer first, gconstpointer second)
{
  return (*(const guint64 *) first > *(const guint64 *) second)
         - (*(const guint64 *) first < *(const guint64 *) second);
}

/* Huffman's method on the sorted @leaves, each a count above a symbol, with no count under @floor.
 * Returns the longest length. */
static guint
find_lengths (const guint64 *leaves, guint n_leaves, guint64 floor, guint8 *lengths)
{
  guint64 weights[2 * N_SYMBOLS] = { 0 };
  guint parents[2 * N_SYMBOLS] = { 0 };
  guint depths[2 * N_SYMBOLS] = { 0 };
  for (guint i = 0; i < n_leaves; i++)
    weights[i] = MAX (leaves[i] >> 16, floor);
  for (guint node = n_leaves, leaf = 0, inner = n_leaves; node < 2 * n_leaves - 1; node++)
    for (guint side = 0; side < 2; side++) {
      const guint child = leaf < n_leaves && (inner == node || weights[leaf] <= weights[inner])
                              ? leaf++
                              : inner++;
      weights[node] += weights[child];
      parents[child] = node;
    }
  guint longest = 0;
  for (guint node = 2 * n_leaves - 2; node-- > 0;) {
    depths[node] = depths[parents[node]] + 1;
    longest = MAX (longest, depths[node]);
    if (node < n_leaves)
      lengths[leaves[node] & 0xffff] = (guint8) depths[node];
  }
  return longest;
}

/* Makes the canonical code for @counts, of which at least two are not 0. */
static void
make_code (const guint32 *counts, guint n_symbols, guint most_bits, Code *code)
{
  guint64 leaves[N_SYMBOLS];
  guint n_leaves = 0;
  for (guint symbol = 0; symbol < n_symbols; symbol++)
    if (counts[symbol] > 0)
      leaves[n_leaves++] = (guint64) counts[symbol] << 16 | symbol;
  qsort (leaves, n_leaves, sizeof *leaves, compare_words);
  *code = (Code){ 0 };
  for (guint64 floor = 1; find_lengths (leaves, n_leaves, floor, code->lengths) > most_bits;)
    floor *= 4;
  guint next_words[LONGEST_CODE_BITS + 2] = { 0 };
  for (guint i = 0; i < n_leaves; i++)
    next_words[code->lengths[leaves[i] & 0xffff] + 1] += 2;
  for (guint length = 2; length <= most_bits; length++)
    next_words[length] += 2 * next_words[length - 1];
  /* A code is sent from its highest bit, and all else from the lowest. */
  for (guint symbol = 0; symbol < n_symbols; symbol++) {
    const guint word = next_words[code->lengths[symbol]]++;
    for (guint bit = 0; bit < code->lengths[symbol]; bit++)
      code->words[symbol] = (guint16) ((guint) code->words[symbol] << 1 | (word >> bit & 1));
  }
}

/* Describes @code, which has the lengths of the distances behind those of its own symbols. */
static void
put_block_head (Bits *bits, const Code *code)
{
  static const guint8 order[N_LENGTH_SYMBOLS]
      = { 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15 };
  Token tokens[sizeof code->lengths];
  guint32 counts[N_LENGTH_SYMBOLS] = { 0 };
  guint n_tokens = 0;
  for (guint at = 0; at < sizeof code->lengths;) {
    guint n_zeros = 0;
    while (at + n_zeros < sizeof code->lengths && code->lengths[at + n_zeros] == 0 && n_zeros < 138)
      n_zeros++;
    tokens[n_tokens] = n_zeros >= 11  ? (Token){ SYMBOL_11_ZEROS, n_zeros - 11, 7 }
                       : n_zeros >= 3 ? (Token){ SYMBOL_3_ZEROS, n_zeros - 3, 3 }
                                      : (Token){ code->lengths[at] };
    counts[tokens[n_tokens++].symbol]++;
    at += n_zeros >= 3 ? n_zeros : 1;
  }
  Code length_code;
  make_code (counts, N_LENGTH_SYMBOLS, LONGEST_LENGTH_CODE_BITS, &length_code);
  put_bits (bits, 2 << 1, 3);
  put_bits (bits, N_SYMBOLS - 257, 5);
  put_bits (bits, N_DISTANCE_SYMBOLS - 1, 5);
  put_bits (bits, N_LENGTH_SYMBOLS - 4, 4);
  for (guint i = 0; i < N_LENGTH_SYMBOLS; i++)
    put_bits (bits, length_code.lengths[order[i]], 3);
  for (guint i = 0; i < n_tokens; i++)
    put_token (bits, &length_code, tokens[i]);
}

static void
put_stored (Bits *bits, const guint8 *bytes, gsize size, gboolean last)
{
  do {
    const gsize length = MIN (size, MOST_STORED_BYTES);
    put_bits (bits, last && length == size ? 1 : 0, 3);
    put_bits (bits, 0, -bits->n_pending % 8);
    put_bits (bits, length | (length ^ 0xffff) << 16, 32);
    memcpy (bits->next, bytes, length);
    bits->next += length;
    bytes += length;
    size -= length;
  } while (size > 0);
}

/* Its lowest byte compares the first of the eight at @bytes with that @distance before. */
static inline guint64
difference (const guint8 *bytes, gsize distance)
{
  guint64 here = 0;
  guint64 there = 0;
  memcpy (&here, bytes, sizeof here);
  memcpy (&there, bytes - distance, sizeof there);
  return GUINT64_FROM_LE (here ^ there);
}

static inline gsize
match_length (const guint8 *bytes, gsize distance, gsize most)
{
  gsize length = 0;
  guint64 differing = 0;
  while (length < most && (differing = difference (bytes + length, distance)) == 0)
    length += 8;
  return MIN (length + (differing != 0 ? (gsize) __builtin_ctzll (differing) / 8 : 0), most);
}

/* Cuts @plane into @steps, with no repeat before @first. */
static void
find_steps (const guint8 *plane, gsize size, gsize first, const gsize distances[2], Step *steps)
{
  gsize done = 0;
  for (gsize at = first; at + SHORTEST_MATCH <= size;) {
    const guint64 near = difference (plane + at, distances[0]);
    const guint64 far = difference (plane + at, distances[1]);
    if (near != 0 && far != 0) {
      /* No repeat starts before the last byte that differs. */
      at += 8 - (gsize) __builtin_clzll (MIN (near, far)) / 8;
      continue;
    }
    const gsize most = MIN (size - at, LONGEST_MATCH);
    const gsize near_length = match_length (plane + at, distances[0], most);
    const gsize far_length = near_length < most && distances[1] != distances[0]
                                 ? match_length (plane + at, distances[1], most)
                                 : 0;
    *steps = (Step){ (guint32) (at - done), (guint16) MAX (near_length, far_length),
                     far_length > near_length };
    done = at += steps++->length;
  }
  *steps = (Step){ (guint32) (size - done) };
}

/* Returns the bits that the repeats take beyond their symbols. */
static gsize
count_symbols (const guint8 *bytes, const Step *step, const Token distances[2],
               guint32 counts[N_SYMBOLS])
{
  /* Equal bytes in a row would each wait for the count of the one before. */
  guint32 lanes[4][256] = { 0 };
  gsize n_bits = 0;
  for (;; bytes += step++->length) {
    const guint8 *end = bytes + step->n_literals;
    for (; end - bytes >= 4; bytes += 4)
      for (guint i = 0; i < 4; i++)
        lanes[i][bytes[i]]++;
    for (; bytes < end; bytes++)
      lanes[end - bytes][*bytes]++;
    if (step->length == 0)
      break;
    const Token length = length_token (step->length);
    counts[length.symbol]++;
    n_bits += length.n_extra + 1 + distances[step->choice].n_extra;
  }
  for (guint byte = 0; byte < 256; byte++)
    counts[byte] = lanes[0][byte] + lanes[1][byte] + lanes[2][byte] + lanes[3][byte];
  counts[END_SYMBOL] = 1;
  return n_bits;
}

/* @bits is passed by value so that it stays in registers while bytes are written. */
EP_VECTORISED static Bits
put_steps (Bits bits, const guint8 *bytes, const Step *step, const Code *code,
           const Token distances[2])
{
  for (;; bytes += step++->length) {
    const guint8 *end = bytes + step->n_literals;
    for (; end - bytes >= 4; bytes += 4) {
      for (guint i = 0; i < 4; i++)
        add_bits (&bits, code->words[bytes[i]], code->lengths[bytes[i]]);
      flush_bits (&bits);
    }
    for (; bytes < end; bytes++)
      add_bits (&bits, code->words[*bytes], code->lengths[*bytes]);
    flush_bits (&bits);
    if (step->length == 0)
      break;
    const Token distance = distances[step->choice];
    put_token (&bits, code, length_token (step->length));
    put_bits (&bits, (distance.symbol != distances[0].symbol ? 1 : 0) | distance.extra << 1,
              1 + distance.n_extra);
  }
  put_token (&bits, code, (Token){ END_SYMBOL });
  return bits;
}

/* @distances rise, or are equal. */
static void
put_plane (Bits *bits, const guint8 *plane, gsize size, const Step *steps, const gsize distances[2])
{
  const Token tokens[2] = { split_number ((guint) distances[0] - 1, 1, 0),
                            split_number ((guint) distances[1] - 1, 1, 0) };
  guint32 counts[N_SYMBOLS] = { 0 };
  gsize n_bits = count_symbols (plane, steps, tokens, counts);
  Code code;
  make_code (counts, N_SYMBOLS, LONGEST_CODE_BITS, &code);
  for (guint symbol = 0; symbol < N_SYMBOLS; symbol++)
    n_bits += (gsize) counts[symbol] * code.lengths[symbol];
  /* A code must be complete, so there are always two distances of one bit each. */
  code.lengths[N_SYMBOLS + tokens[0].symbol] = 1;
  code.lengths[N_SYMBOLS + MAX (tokens[1].symbol, tokens[0].symbol + 1)] = 1;
  Bits coded = *bits;
  put_block_head (&coded, &code);
  if ((gdouble) (coded.next - bits->next) + (gdouble) n_bits / 8
      < (1 - LEAST_GAIN) * (gdouble) size)
    *bits = put_steps (coded, plane, steps, &code, tokens);
  else
    put_stored (bits, plane, size, FALSE);
}

gsize
ep_quick_deflate_bound (gsize size)
{
  return size + size / 1024 + 2 * MOST_HEAD_BYTES;
}

gsize
ep_quick_deflate (const guint8 *planes, guint n_planes, gsize plane_bytes, gsize row_bytes,
                  guint8 *out)
{
  g_return_val_if_fail (row_bytes > 0 && row_bytes <= MIN (plane_bytes, EP_MAX_CHANNELS), 0);
  g_autofree Step *steps = g_new (Step, plane_bytes / SHORTEST_MATCH + 1);
  Bits bits = { out };
  put_bits (&bits, 0x0178, 16); /* deflate, with the largest window */
  for (guint i = 0; i < n_planes; i++) {
    const guint8 *plane = planes + i * plane_bytes;
    const gsize distances[2]
        = { row_bytes, i > 0 && plane_bytes <= EP_DEFLATE_WINDOW_BYTES ? plane_bytes : row_bytes };
    find_steps (plane, plane_bytes, i > 0 ? 0 : row_bytes, distances, steps);
    put_plane (&bits, plane, plane_bytes, steps, distances);
  }
  put_stored (&bits, planes, 0, TRUE);
  put_bits (&bits, GUINT32_SWAP_LE_BE (libdeflate_adler32 (1, planes, n_planes * plane_bytes)), 32);
  return (gsize) (bits.next - out);
}
