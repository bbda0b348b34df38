/* Annotations in the MIT format: words of a 6-bit code and a 10-bit step in time. */
#include "formats/common/reader.h"
#include "formats/wfdb/wfdb.h"

#include <fcntl.h>

#define MAX_BYTES (64 << 20)
#define RESOLUTION "## time resolution:"

static void
add (EpRecording *recording, gdouble sample, guint code, const char *aux)
{
  static const char symbols[] = EP_WFDB_SYMBOLS;
  const char symbol = code < sizeof symbols - 1 && code != EP_WFDB_NOTE ? symbols[code] : ' ';
  g_autofree char *text = g_strstrip (g_strdup_printf ("%c %s", symbol, aux));
  if (text[0] != '\0' && !g_str_has_prefix (text, "## "))
    ep_events_add (recording->events, sample, EP_EVENT_ANNOTATION, text);
}

void
ep_wfdb_read_annotations (EpRecording *recording, const char *path, guint frame_samples)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  if (file == NULL)
    return;
  const gsize size = (gsize) MIN (file->size, MAX_BYTES);
  g_autofree guint8 *bytes = g_malloc (size + 1);
  g_autofree char *aux = g_strdup ("");
  gboolean sound = ep_file_read (file, 0, bytes, size, NULL);
  gdouble tick_samples = frame_samples;
  gint64 time = 0;
  gint64 pending_time = 0;
  guint pending = 0;
  for (gsize at = 0; sound;) {
    sound = at + 2 <= size;
    const guint word = sound ? (guint16) ep_little_endian (bytes + at, 2) : 0;
    const guint code = word >> 10;
    const guint step = word & 0x3ff;
    const gsize extra = code == EP_WFDB_SKIP ? 4 : code == EP_WFDB_AUX ? step + step % 2 : 0;
    at += 2;
    sound = sound && at + extra <= size;
    if (sound && code == EP_WFDB_SKIP)
      time += (gint64) ep_little_endian (bytes + at, 2) * 65536
              + (guint16) ep_little_endian (bytes + at + 2, 2);
    else if (sound && code == EP_WFDB_AUX) {
      g_free (aux);
      aux = g_strndup ((const char *) bytes + at, step);
    } else if (code < EP_WFDB_SKIP) {
      const gdouble ticks_hz = g_str_has_prefix (aux, RESOLUTION)
                                   ? g_ascii_strtod (aux + strlen (RESOLUTION), NULL)
                                   : 0;
      if (ticks_hz >= 1)
        tick_samples = recording->stream->rate_hz / ticks_hz;
      add (recording, (gdouble) pending_time * tick_samples, pending, aux);
      aux[0] = '\0';
      pending = code;
      pending_time = time += step;
    }
    at += extra;
    if (word == 0)
      break;
  }
  if (!sound)
    ep_recording_warn (recording, "%s: the annotations are cut short", path);
}
