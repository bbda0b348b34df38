/* The text files of OpenSignals, from BITalino and biosignalsplux: a header in JSON, then counts.
 */
#include "core/json-outline.h"
#include "formats/text/text-rows.h"

#include <json-glib/json-glib.h>

/* An ECG sensor spans this, whatever the converter's bits. */
#define ECG_RANGE_MV 3.0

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
  const gdouble modulus = (gdouble) self->modulus;
  if (number >= 0 && number < modulus && self->last >= 0 && self->last < modulus)
    *sample += (gint64) (number - self->last - 1 + modulus) % self->modulus;
  self->last = number;
  return TRUE;
}

static JsonArray *
list_of (JsonObject *device, const char *name)
{
  JsonNode *node = json_object_get_member (device, name);
  return node != NULL && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
}

/* The entry @back from the end of a list, or NULL: the analogue inputs come last in each. */
static JsonNode *
from_end (JsonObject *device, const char *name, guint back)
{
  JsonArray *list = list_of (device, name);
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

/* The one device of the header, which @parser then holds. */
static JsonObject *
read_device (EpTextReader *text, JsonParser *parser, GError **error)
{
  const char *line = NULL;
  while ((line = ep_text_next_line (text)) != NULL && *line == '#' && strchr (line, '{') == NULL)
    continue;
  const char *json = line != NULL ? strchr (line, '{') : NULL;
  JsonNode *root = json != NULL && ep_json_check_outline (json, NULL)
                           && json_parser_load_from_data (parser, json, -1, NULL)
                       ? json_parser_get_root (parser)
                       : NULL;
  g_autoptr (GList) devices = root != NULL && JSON_NODE_HOLDS_OBJECT (root)
                                  ? json_object_get_values (json_node_get_object (root))
                                  : NULL;
  if (devices != NULL && devices->next != NULL)
    ep_text_fail (text, error, EP_ERROR_LIMIT,
                  "the file holds several devices, and Epicard reads one; save a file for each");
  else if (devices == NULL || !JSON_NODE_HOLDS_OBJECT (devices->data)
           || from_end (json_node_get_object (devices->data), "column", 1) == NULL)
    ep_text_fail (text, error, EP_ERROR_DAMAGED,
                  "the OpenSignals header names no columns; save the file again");
  else
    return json_node_get_object (devices->data);
  return NULL;
}

static void
describe (JsonObject *device, gboolean converted, EpStream *stream)
{
  for (guint back = 0; back < stream->n_channels; back++) {
    EpChannel *channel = &stream->channels[stream->n_channels - 1 - back];
    const char *label = text_in (from_end (device, "label", back));
    const char *name = *label != '\0' ? label : text_in (from_end (device, "column", back));
    const gdouble bits = number_in (from_end (device, "resolution", back));
    const gboolean ecg = g_str_has_prefix (text_in (from_end (device, "sensor", back)), "ECG")
                         && (converted || (bits >= 1 && bits <= 24));
    channel->name = *name != '\0' ? ep_text (name) : channel->name;
    channel->kind = ecg ? EP_KIND_ECG : EP_KIND_OTHER;
    channel->unit = ep_text (ecg ? "mV" : converted ? "" : "counts");
    if (ecg && !converted) {
      channel->scale = ECG_RANGE_MV / exp2 (bits);
      channel->offset = -ECG_RANGE_MV / 2;
      channel->rail_low = 0;
      channel->rail_high = (gint) exp2 (bits) - 1;
    }
  }
  gint date[3];
  gint time[2];
  const char *clock = text_in (json_object_get_member (device, "time"));
  if (ep_reader_integers (text_in (json_object_get_member (device, "date")), date, 3) == 3
      && ep_reader_integers (clock, time, 2) == 2 && strchr (clock, ':') != NULL)
    stream->start_time_us = ep_reader_time_us (date[0], date[1], date[2], time[0], time[1],
                                               ep_text_leading_number (strrchr (clock, ':') + 1));
  stream->origin = ep_text ("OpenSignals");
}

static EpRecording *
open_file (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (JsonParser) parser = json_parser_new ();
  JsonObject *device = text != NULL ? read_device (text, parser, error) : NULL;
  if (device == NULL)
    return NULL;
  ep_text_detect (text);
  const guint n_columns = json_array_get_length (list_of (device, "column"));
  const gdouble counter_bits = number_in (from_end (device, "resolution", n_columns - 1));
  const gboolean converted = number_in (json_object_get_member (device, "convertedValues")) != 0;
  Counter counter
      = { counter_bits >= 1 && counter_bits <= 16 ? (gint64) exp2 (counter_bits) : 0, NAN };
  const EpTextTable table
      = { .format = "opensignals",
          .first_column = 1,
          .n_channels = n_columns - 1,
          .time_column = -1,
          .rate_hz = number_in (json_object_get_member (device, "sampling rate")),
          .sample_type = converted ? EP_SAMPLE_FLOATS : EP_SAMPLE_COUNTS,
          .follow = follow,
          .data = &counter };
  EpRecording *recording = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording != NULL)
    describe (device, converted, recording->stream);
  return recording;
}

const EpReader ep_opensignals_reader = { recognise, open_file };
