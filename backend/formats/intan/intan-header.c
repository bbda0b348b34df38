#include "formats/common/reader.h"
#include "formats/intan/intan.h"

#define MAX_SENSORS 256
#define MAX_HEADER_BYTES (4 << 20)
#define VERSION(major, minor) ((major) *65536 + (minor))

/* Past the end, it gives zeros and is no longer sound. */
typedef struct {
  const guint8 *bytes;
  gsize size;
  gsize at;
  gboolean sound;
} Cursor;

static const guint8 *
take (Cursor *cursor, gsize size)
{
  cursor->sound = cursor->sound && size <= cursor->size - cursor->at;
  cursor->at += cursor->sound ? size : 0;
  return cursor->sound ? cursor->bytes + cursor->at - size : NULL;
}

static gint32
take_integer (Cursor *cursor, guint size)
{
  const guint8 *bytes = take (cursor, size);
  return bytes != NULL ? ep_little_endian (bytes, size) : 0;
}

static gdouble
take_float (Cursor *cursor)
{
  const EpSample word = { .count = take_integer (cursor, 4) };
  return (gdouble) word.value;
}

static void
take_filters (Cursor *cursor, gint64 major, EpIntanSettings *settings)
{
  const gboolean dsp = take_integer (cursor, 2) != 0;
  const gdouble dsp_hz = take_float (cursor);
  *settings = (EpIntanSettings){ .dsp_hz = dsp ? dsp_hz : 0 };
  settings->lower_hz = take_float (cursor);
  settings->upper_hz = take_float (cursor);
  take (cursor, 12);
  /* Before version 3 the notch was only on the screen. */
  const gint notch = take_integer (cursor, 2);
  settings->notch_hz = major < 3 ? 0 : notch == 1 ? 50 : notch == 2 ? 60 : 0;
  take (cursor, 8);
}

static EpText
take_string (Cursor *cursor)
{
  const gint32 size = take_integer (cursor, 4);
  const guint8 *bytes = size != -1 ? take (cursor, (guint32) size) : NULL;
  g_autofree char *text = bytes != NULL ? g_convert ((const char *) bytes, size, "UTF-8",
                                                     "UTF-16LE", NULL, NULL, NULL)
                                        : NULL;
  return ep_text (text);
}

static void
take_group (Cursor *cursor, gboolean even_disabled, GArray *channels)
{
  const EpText port = take_string (cursor);
  take_string (cursor);
  const gboolean enabled = take_integer (cursor, 2) != 0;
  const gint n_channels = take_integer (cursor, 2);
  take (cursor, 2);
  for (gint i = 0; cursor->sound && (enabled || even_disabled) && i < n_channels; i++) {
    EpIntanChannel channel = { .port = port };
    channel.native_name = take_string (cursor);
    channel.name = take_string (cursor);
    channel.order = (guint) take_integer (cursor, 2) % 16;
    take (cursor, 2);
    const gint type = take_integer (cursor, 2);
    const gboolean saved = take_integer (cursor, 2) != 0;
    take (cursor, 20);
    cursor->sound = cursor->sound && type >= 0 && type < EP_INTAN_N_TYPES - 1;
    channel.type = (EpIntanType) (type + (type >= EP_INTAN_TEMPERATURE));
    if (cursor->sound && enabled && saved)
      g_array_append_val (channels, channel);
  }
}

static gboolean
parse (Cursor cursor, gboolean even_disabled, EpIntanHeader *header)
{
  take (&cursor, 4);
  const gint64 major = take_integer (&cursor, 2);
  const gint64 version = VERSION (major, take_integer (&cursor, 2));
  header->rate_hz = take_float (&cursor);
  take_filters (&cursor, major, &header->settings);
  g_autoptr (GString) notes = g_string_new (NULL);
  for (guint i = 0; i < 3; i++)
    g_string_append_printf (notes, "%s\n", take_string (&cursor));
  const gint n_sensors = version >= VERSION (1, 1) ? take_integer (&cursor, 2) : 0;
  header->board_mode = version >= VERSION (1, 3) ? take_integer (&cursor, 2) : 0;
  if (major >= 2)
    ep_intan_set_reference (&header->settings, take_string (&cursor));
  g_array_set_size (header->channels, 0);
  cursor.sound = cursor.sound && n_sensors <= MAX_SENSORS;
  for (gint i = 0; cursor.sound && i < n_sensors; i++) {
    const EpIntanChannel sensor
        = { EP_INTAN_TEMPERATURE, ep_text_printf ("TEMP-%d", i + 1), "", "", 0 };
    g_array_append_val (header->channels, sensor);
  }
  for (gint n_groups = take_integer (&cursor, 2); n_groups > 0 && cursor.sound; n_groups--)
    take_group (&cursor, even_disabled, header->channels);
  header->size = (gint64) cursor.at;
  header->block_samples = major == 1 ? 60 : 128;
  header->notes = ep_text (g_strstrip (notes->str));
  return cursor.sound;
}

static gint
compare_types (gconstpointer first, gconstpointer second)
{
  return (gint) ((const EpIntanChannel *) first)->type
         - (gint) ((const EpIntanChannel *) second)->type;
}

gboolean
ep_intan_read_header (const EpFile *file, EpIntanHeader *header, GError **error)
{
  const gsize size = (gsize) MIN (file->size, MAX_HEADER_BYTES);
  g_autofree guint8 *bytes = g_malloc (size);
  const Cursor start = { bytes, size, 0, TRUE };
  if (!ep_file_read (file, 0, bytes, size, error))
    return FALSE;
  /* Writers differ on whether a disabled group lists its channels. */
  if (!parse (start, FALSE, header) && !parse (start, TRUE, header))
    return ep_fail (
        error, EP_ERROR_DAMAGED,
        "%s: the Intan header is damaged, or promises more than the file holds; copy it again",
        file->path);
  g_array_sort (header->channels, compare_types);
  for (guint i = 0; i < header->channels->len; i++)
    header->counts[g_array_index (header->channels, EpIntanChannel, i).type]++;
  return TRUE;
}
