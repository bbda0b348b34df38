/* The text files of OpenSignals, from BITalino and biosignalsplux: a header in JSON, then counts.
 */
#include "core/json-outline.h"
#include "formats/text/text-rows.h"

#include <json-glib/json-glib.h>

/* An ECG sensor spans this, whatever the converter's bits. */
#define ECG_RANGE_MV 3.0
#define LONGEST_LOSS_ROWS 1e9

/* The first column numbers the rows, modulo a power of two. */
typedef struct {
  gint64 modulus; /* 0 where that is unknown */
  gdouble last;
} Counter;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL && strstr (head->text, "# opensignals text file format") != NULL;
}

static gboolean
follow (gpointer data, const EpTextReader *text, gint64 *sample, GError **error)
{
  Counter *self = data;
  gdouble number = 0;
  if (!ep_text_number (text, 0, &number, error))
    return FALSE;
  /* A counter of unknown width shows it when it first starts again. */
  if (self->modulus == 0 && number < self->last / 2 && self->last < G_MAXUINT32)
    self->modulus = (gint64) exp2 (ceil (log2 (MAX (self->last, 1) + 1)));
  const gdouble modulus = (gdouble) self->modulus;
  if (self->modulus == 0 && number > self->last + 1 && number < self->last + LONGEST_LOSS_ROWS)
    *sample += (gint64) (number - self->last - 1);
  if (self->modulus > 0 && number >= 0 && number < modulus && self->last >= 0
      && self->last < modulus)
    *sample += (gint64) (number - self->last - 1 + modulus) % self->modulus;
  self->last = number;
  return TRUE;
}

/* The entry @back from the end of a list, or NULL: the analogue inputs come last in each. */
static JsonNode *
from_end (JsonObject *device, const char *name, guint back)
{
  JsonArray *list = ep_json_array (device, name);
  return list != NULL && back < json_array_get_length (list)
             ? json_array_get_element (list, json_array_get_length (list) - 1 - back)
             : NULL;
}

static gdouble
number_in (JsonNode *node)
{
  return node != NULL && JSON_NODE_HOLDS_VALUE (node) ? json_node_get_double (node) : 0;
}

static const char *
text_in (JsonNode *node)
{
  return node != NULL && JSON_NODE_HOLDS_VALUE (node)
             ? ep_text_or_empty (json_node_get_string (node))
             : "";
}

static gdouble
number_of (JsonObject *device, const char *name)
{
  return number_in (json_object_get_member (device, name));
}

/* Its columns but for the counter. */
static guint
count_channels (JsonObject *device)
{
  return json_array_get_length (ep_json_array (device, "column")) - 1;
}

static gint
compare_positions (gconstpointer first, gconstpointer second)
{
  const gdouble difference = number_of (*(JsonObject *const *) first, "position")
                             - number_of (*(JsonObject *const *) second, "position");
  return (difference > 0) - (difference < 0);
}

/* Adds the JsonObject of each device, which @parser holds, to @devices in the order of the columns.
 */
static gboolean
read_devices (EpTextReader *text, JsonParser *parser, GPtrArray *devices, GError **error)
{
  const char *line = NULL;
  while ((line = ep_text_next_line (text)) != NULL && strchr (line, '#') != NULL
         && strchr (line, '{') == NULL)
    continue;
  const char *json = line != NULL ? strchr (line, '{') : NULL;
  g_autofree char *whole = json != NULL && strchr (json, '}') != NULL
                               ? g_strndup (json, (gsize) (strrchr (json, '}') + 1 - json))
                               : NULL;
  JsonNode *root = whole != NULL && ep_json_check_outline (whole, NULL)
                           && json_parser_load_from_data (parser, whole, -1, NULL)
                       ? json_parser_get_root (parser)
                       : NULL;
  g_autoptr (GList) nodes = root != NULL && JSON_NODE_HOLDS_OBJECT (root)
                                ? json_object_get_values (json_node_get_object (root))
                                : NULL;
  const GList *each = nodes;
  for (; each != NULL && JSON_NODE_HOLDS_OBJECT (each->data)
         && from_end (json_node_get_object (each->data), "column", 1) != NULL;
       each = each->next)
    g_ptr_array_add (devices, json_node_get_object (each->data));
  if (nodes == NULL || each != NULL)
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "the OpenSignals header names no columns; save the file again");
  g_ptr_array_sort (devices, compare_positions);
  for (guint i = 1; i < devices->len; i++)
    if (number_of (devices->pdata[i], "sampling rate")
        != number_of (devices->pdata[0], "sampling rate"))
      return ep_text_fail (text, error, EP_ERROR_UNSUPPORTED,
                           "its devices differ in rate; save a file for each");
  return TRUE;
}

/* Devices have the same labels, so those of one of several start with its @number; otherwise that
 * is 0. */
static void
describe_channels (JsonObject *device, guint number, EpChannel *channels)
{
  const gboolean converted = number_of (device, "convertedValues") != 0;
  const guint n_channels = count_channels (device);
  for (guint back = 0; back < n_channels; back++) {
    EpChannel *channel = &channels[n_channels - 1 - back];
    const char *label = text_in (from_end (device, "label", back));
    const char *name = *label != '\0' ? label : text_in (from_end (device, "column", back));
    const gdouble bits = number_in (from_end (device, "resolution", back));
    const gboolean ecg = g_str_has_prefix (text_in (from_end (device, "sensor", back)), "ECG")
                         && (converted || (bits >= 1 && bits <= 24));
    if (*name != '\0')
      channel->name = number > 0 ? ep_text_printf ("dev%u %s", number, name) : ep_text (name);
    channel->kind = ecg ? EP_KIND_ECG : EP_KIND_OTHER;
    channel->unit = ep_text (ecg ? "mV" : converted ? "" : "counts");
    if (ecg && !converted) {
      channel->scale = ECG_RANGE_MV / exp2 (bits);
      channel->offset = -ECG_RANGE_MV / 2;
      channel->rail_low = 0;
      channel->rail_high = (gint) exp2 (bits) - 1;
    }
  }
}

static gint64
start_time_us (JsonObject *device)
{
  gint date[3];
  gint time[2];
  const char *clock = ep_json_text (device, "time");
  return ep_reader_integers (ep_json_text (device, "date"), date, 3) == 3
                 && ep_reader_integers (clock, time, 2) == 2 && strchr (clock, ':') != NULL
             ? ep_reader_time_us (date[0], date[1], date[2], time[0], time[1],
                                  ep_text_leading_number (strrchr (clock, ':') + 1))
             : 0;
}

static EpRecording *
open_file (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GPtrArray) devices = g_ptr_array_new ();
  if (text == NULL || !read_devices (text, parser, devices, error))
    return NULL;
  ep_text_detect (text);
  g_autoptr (GArray) columns = g_array_new (FALSE, FALSE, sizeof (guint));
  gboolean converted = FALSE;
  for (guint i = 0, column = 1; i < devices->len; i++, column++) {
    converted = converted || number_of (devices->pdata[i], "convertedValues") != 0;
    for (guint left = count_channels (devices->pdata[i]); left > 0; left--, column++)
      g_array_append_val (columns, column);
  }
  JsonObject *first = devices->pdata[0];
  const gdouble counter_bits = number_in (from_end (first, "resolution", count_channels (first)));
  Counter counter
      = { counter_bits >= 1 && counter_bits <= 16 ? (gint64) exp2 (counter_bits) : 0, NAN };
  const EpTextTable table = { .format = "opensignals",
                              .n_channels = columns->len,
                              .columns = (const guint *) columns->data,
                              .time_column = -1,
                              .rate_hz = number_of (first, "sampling rate"),
                              .sample_type = converted ? EP_SAMPLE_FLOATS : EP_SAMPLE_COUNTS,
                              .follow = follow,
                              .data = &counter };
  EpRecording *recording = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording == NULL)
    return NULL;
  EpStream *stream = recording->stream;
  for (guint i = 0, c = 0; i < devices->len; c += count_channels (devices->pdata[i++]))
    describe_channels (devices->pdata[i], devices->len > 1 ? i + 1 : 0, &stream->channels[c]);
  stream->start_time_us = start_time_us (first);
  stream->origin = ep_text ("OpenSignals");
  return recording;
}

const EpReader ep_opensignals_reader = { recognise, open_file };
