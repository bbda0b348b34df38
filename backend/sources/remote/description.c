/* A source as the reply to `hello` describes it. */
#include "sources/remote/protocol.h"

#define MAX_CONTROLS 64

static const char *const sample_types[] = { "int32", "float32", NULL };
static const char *const control_types[] = { "switch", "choice", "number", "action", NULL };

static const EpField stream_fields[] = {
  EP_FIELD (EpStream, rate_hz, DOUBLE),
  EP_ENUM_FIELD (EpStream, sample_type, sample_types),
  EP_FIELD (EpStream, simulated, BOOL),
  EP_FIELD (EpStream, origin, TEXT),
  { NULL },
};

static const EpField channel_fields[] = {
  EP_FIELD (EpChannel, name, TEXT),
  EP_FIELD (EpChannel, unit, TEXT),
  EP_FIELD (EpChannel, group, TEXT),
  EP_ENUM_FIELD (EpChannel, kind, ep_kind_names),
  EP_FIELD (EpChannel, scale, DOUBLE),
  EP_FIELD (EpChannel, offset, DOUBLE),
  EP_FIELD (EpChannel, delay_s, DOUBLE),
  EP_FIELD (EpChannel, external_gain, DOUBLE),
  EP_FIELD (EpChannel, native_rate_hz, DOUBLE),
  EP_FIELD (EpChannel, rail_low, INT),
  EP_FIELD (EpChannel, rail_high, INT),
  EP_FIELD (EpChannel, bad, BOOL),
  { NULL },
};

static const EpField control_fields[] = {
  EP_FIELD (EpControl, key, TEXT),
  EP_FIELD (EpControl, label, TEXT),
  EP_ENUM_FIELD (EpControl, type, control_types),
  EP_FIELD (EpControl, lowest, DOUBLE),
  EP_FIELD (EpControl, highest, DOUBLE),
  EP_FIELD (EpControl, step, DOUBLE),
  { NULL },
};

JsonArray *
ep_numbers_write (const gdouble *numbers, guint n_numbers)
{
  JsonArray *list = json_array_sized_new (n_numbers);
  for (guint i = 0; i < n_numbers; i++)
    json_array_add_double_element (list, numbers[i]);
  return list;
}

static guint
length_of (JsonArray *list)
{
  return list != NULL ? json_array_get_length (list) : 0;
}

GArray *
ep_numbers_read (JsonObject *message, const char *key)
{
  JsonArray *list = ep_json_array (message, key);
  GArray *numbers = g_array_new (FALSE, FALSE, sizeof (gdouble));
  for (guint i = 0; i < length_of (list); i++) {
    const gdouble number = ep_json_number (json_array_get_element (list, i));
    if (!(number > 0 && isfinite (number)))
      return g_array_set_size (numbers, 0);
    g_array_append_val (numbers, number);
  }
  return numbers;
}

void
ep_description_write (JsonObject *message, const EpStream *stream, const EpSetup *setup,
                      const EpSource *source)
{
  JsonObject *described = ep_fields_write (stream_fields, stream);
  JsonArray *channels = json_array_new ();
  JsonArray *controls = json_array_new ();
  for (guint c = 0; c < stream->n_channels; c++)
    json_array_add_object_element (channels,
                                   ep_fields_write (channel_fields, &stream->channels[c]));
  for (guint i = 0; i < source->controls->len; i++) {
    const EpControl *control = &g_array_index (source->controls, EpControl, i);
    JsonObject *object = ep_fields_write (control_fields, control);
    JsonArray *choices = json_array_new ();
    for (gsize k = 0; control->choices != NULL && control->choices[k] != NULL; k++)
      json_array_add_string_element (choices, control->choices[k]);
    json_object_set_array_member (object, "choices", choices);
    json_array_add_object_element (controls, object);
  }
  json_object_set_int_member (described, "start_time_us", stream->start_time_us);
  json_object_set_array_member (described, "channels", channels);
  json_object_set_object_member (message, "stream", described);
  json_object_set_object_member (message, "setup", ep_setup_to_json (setup));
  json_object_set_array_member (message, "controls", controls);
  json_object_set_array_member (
      message, "gain_steps",
      ep_numbers_write ((gconstpointer) source->gain_steps->data, source->gain_steps->len));
}

static JsonObject *
object_at (JsonArray *list, guint index)
{
  JsonNode *node = json_array_get_element (list, index);
  return JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL;
}

EpStream *
ep_description_read_stream (JsonObject *message, GError **error)
{
  JsonObject *described = ep_json_object (message, "stream");
  JsonArray *channels = ep_json_array (described, "channels");
  g_autoptr (EpStream) stream = ep_stream_new (
      length_of (channels), channels != NULL ? ep_message_number (described, "rate_hz") : 0, error);
  if (stream == NULL)
    return NULL;
  ep_fields_read (stream_fields, described, stream);
  stream->start_time_us = MAX (ep_message_count (described, "start_time_us"), 0);
  for (guint c = 0; c < stream->n_channels; c++) {
    EpChannel *channel = &stream->channels[c];
    ep_fields_read (channel_fields, object_at (channels, c), channel);
    if (!isnormal (channel->scale * channel->external_gain)
        || !isfinite (channel->offset + channel->native_rate_hz)
        || !(fabs (channel->delay_s) < 1)) {
      ep_fail (error, EP_ERROR_DAMAGED, "the server gives channel %s no usable scale",
               channel->name);
      return NULL;
    }
  }
  return g_steal_pointer (&stream);
}

/* Like interned text, each different list is kept once and for good. */
static const char *const *
read_choices (JsonArray *list)
{
  static GMutex mutex;
  static GHashTable *lists;
  g_autoptr (GString) lines = g_string_new (NULL);
  for (guint i = 0; i < length_of (list); i++) {
    JsonNode *node = json_array_get_element (list, i);
    g_string_append_printf (
        lines, i > 0 ? "\n%s" : "%s",
        json_node_get_value_type (node) == G_TYPE_STRING ? json_node_get_string (node) : "");
  }
  const EpText key = ep_text (lines->str);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&mutex);
  if (lists == NULL)
    lists = g_hash_table_new (NULL, NULL);
  if (!g_hash_table_contains (lists, key))
    g_hash_table_insert (lists, (gpointer) key, g_strsplit (key, "\n", -1));
  return g_hash_table_lookup (lists, key);
}

gboolean
ep_description_read_settings (JsonObject *message, EpSource *source, GError **error)
{
  JsonArray *controls = ep_json_array (message, "controls");
  JsonObject *values = ep_json_object (message, "values");
  for (guint i = 0; values != NULL && i < MIN (length_of (controls), MAX_CONTROLS); i++) {
    EpControl control = { ep_text (""), ep_text ("") };
    ep_fields_read (control_fields, object_at (controls, i), &control);
    control.choices = read_choices (ep_json_array (object_at (controls, i), "choices"));
    control.value = ep_message_number (values, control.key);
    if (fabs (control.value) < G_MAXINT && control.lowest <= control.highest)
      g_array_append_val (source->controls, control);
  }
  g_autoptr (GArray) steps = ep_numbers_read (message, "gain_steps");
  g_autoptr (GArray) gains = ep_numbers_read (message, "gains");
  if (steps->len > 0 && gains->len == source->stream->n_channels) {
    g_array_append_vals (source->gain_steps, steps->data, steps->len);
    g_array_append_vals (source->gains, gains->data, gains->len);
  }
  JsonObject *setup = ep_json_object (message, "setup");
  source->setup = setup != NULL ? ep_setup_from_json (setup, source->stream, error)
                                : ep_setup_new (source->stream);
  return source->setup != NULL;
}
