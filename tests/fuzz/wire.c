/* Gives the input, in two pieces, to the parser of the front end that FUZZ_FILES names. */
#include "formats/mux/mux-blocks.h"
#include "fuzz.h"
#include "sources/devices/biosemi-frames.h"
#include "sources/devices/dataq-scans.h"
#include "sources/devices/rhx-blocks.h"
#include "sources/devices/rhx-commands.h"
#include "sources/devices/rhx-watch.h"

typedef struct {
  guint width; /* boards, entries or words */
  EpSample row[EP_MUX_BOARDS * EP_MUX_INPUTS];
} Taken;

static void
take_biosemi (const guint8 *frame, gint mode, gint64 n_lost, gpointer data)
{
  g_assert_cmpint (n_lost, >=, 0);
  ep_biosemi_decode (frame, mode, ((Taken *) data)->row);
}

static void
take_mux (const guint8 *block, gint64 sample, gint64 offset, gpointer data)
{
  ep_mux_decode (block, ((Taken *) data)->width, ((Taken *) data)->row);
}

static void
take_dataq (const gint16 *words, gpointer data)
{
  memcpy (((Taken *) data)->row, words, 2 * (gsize) ((Taken *) data)->width);
}

static void
take_rhx (const guint8 *words, gint64 n_lost, gpointer data)
{
  g_assert_cmpint (n_lost, >=, -1);
  memcpy (((Taken *) data)->row, words, 2 * (gsize) ((Taken *) data)->width);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  if (size < 2)
    return 0;
  Taken taken = { 1U + data[0] % EP_DATAQ_MAX_ENTRIES };
  const gsize cuts[] = { 2, 2 + (size - 2) * data[1] / 255, size };
  EpBiosemiParser biosemi = { take_biosemi, &taken };
  EpDataqParser dataq = { taken.width, take_dataq, &taken };
  g_autoptr (EpMuxParser) mux = ep_mux_parser_new (taken.width, take_mux, &taken);
  g_autoptr (EpRhxParser) rhx = ep_rhx_parser_new (taken.width, take_rhx, &taken);
  for (gsize i = 0; i < 2; i++) {
    const guint8 *bytes = data + cuts[i];
    const gsize length = cuts[i + 1] - cuts[i];
    if (g_str_equal (FUZZ_FILES, "biosemi"))
      ep_biosemi_push (&biosemi, bytes, length);
    else if (g_str_equal (FUZZ_FILES, "dataq"))
      ep_dataq_push (&dataq, bytes, length);
    else if (g_str_equal (FUZZ_FILES, "mux"))
      ep_mux_parser_push (mux, bytes, length);
    else if (!ep_rhx_parser_push (rhx, bytes, length))
      break;
  }
  g_autofree char *reply = g_strndup ((const char *) data, size);
  const char *value = ep_rhx_value_in (reply);
  g_assert_true (value == NULL || value[0] != '\0');
  EpRhxWatch watch = { 0 };
  char warning[EP_INTAN_TEXT_BYTES];
  ep_rhx_watch_read (&watch, reply);
  ep_intan_warn (&watch.settings, "RHX", warning);
  ep_biosemi_finish (&biosemi);
  ep_mux_parser_finish (mux);
  return 0;
}
