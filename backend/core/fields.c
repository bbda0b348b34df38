#include "core/fields.h"

#include "core/json-outline.h"

#define SAME_SAMPLES 1e-3

JsonObject *
ep_fields_write (const EpField *fields, gconstpointer record)
{
  JsonObject *object = json_object_new ();
  for (const EpField *field = fields; field->key != NULL; field++) {
    gconstpointer member = (const char *) record + field->offset;
    switch (field->type) {
    case EP_FIELD_TEXT:
      json_object_set_string_member (object, field->key,
                                     ep_text_or_empty (*(const EpText *) member));
      break;
    case EP_FIELD_INT:
      json_object_set_int_member (object, field->key, *(const gint *) member);
      break;
    case EP_FIELD_BOOL:
      json_object_set_boolean_member (object, field->key, *(const gboolean *) member);
      break;
    case EP_FIELD_DOUBLE:
    case EP_FIELD_SAMPLE:
      if (isfinite (*(const gdouble *) member))
        json_object_set_double_member (object, field->key, *(const gdouble *) member);
      else
        json_object_set_null_member (object, field->key);
      break;
    case EP_FIELD_ENUM:
      json_object_set_string_member (object, field->key, field->names[*(const gint *) member]);
      break;
    }
  }
  return object;
}

gdouble
ep_json_number (JsonNode *node)
{
  const GType type = node != NULL ? json_node_get_value_type (node) : G_TYPE_INVALID;
  return type == G_TYPE_DOUBLE || type == G_TYPE_INT64 ? json_node_get_double (node)
                                                       : (gdouble) NAN;
}

static void
read_field (const EpField *field, JsonNode *node, gpointer member)
{
  const GType type = json_node_get_value_type (node);
  const gdouble number = ep_json_number (node);
  switch (field->type) {
  case EP_FIELD_TEXT:
    if (type == G_TYPE_STRING)
      *(EpText *) member = ep_text (json_node_get_string (node));
    break;
  case EP_FIELD_INT:
    if (number >= G_MININT32 && number <= G_MAXINT32)
      *(gint *) member = (gint) number;
    break;
  case EP_FIELD_BOOL:
    if (type == G_TYPE_BOOLEAN)
      *(gboolean *) member = json_node_get_boolean (node);
    break;
  case EP_FIELD_DOUBLE:
  case EP_FIELD_SAMPLE:
    if (fabs (number) < 1e17 || JSON_NODE_HOLDS_NULL (node))
      *(gdouble *) member = number;
    break;
  case EP_FIELD_ENUM:
    if (type == G_TYPE_STRING) {
      const gint index = ep_name_index (field->names, json_node_get_string (node));
      if (index >= 0)
        *(gint *) member = index;
    }
    break;
  }
}

void
ep_fields_read (const EpField *fields, JsonObject *object, gpointer record)
{
  for (const EpField *field = fields; field->key != NULL; field++) {
    gpointer member = (char *) record + field->offset;
    JsonNode *node = object != NULL ? json_object_get_member (object, field->key) : NULL;
    if (node != NULL)
      read_field (field, node, member);
    if (field->type == EP_FIELD_TEXT && *(EpText *) member == NULL)
      *(EpText *) member = ep_text ("");
  }
}

static gboolean
field_equal (const EpField *field, gconstpointer first, gconstpointer second)
{
  gconstpointer one = (const char *) first + field->offset;
  gconstpointer other = (const char *) second + field->offset;
  if (field->type == EP_FIELD_TEXT)
    return *(const EpText *) one == *(const EpText *) other
           || g_str_equal (ep_text_or_empty (*(const EpText *) one),
                           ep_text_or_empty (*(const EpText *) other));
  if (field->type != EP_FIELD_DOUBLE && field->type != EP_FIELD_SAMPLE)
    return *(const gint *) one == *(const gint *) other;
  const gdouble a = *(const gdouble *) one;
  const gdouble b = *(const gdouble *) other;
  return (!isfinite (a) && !isfinite (b))
         || fabs (a - b) <= (field->type == EP_FIELD_SAMPLE ? SAME_SAMPLES : 0);
}

gboolean
ep_fields_equal (const EpField *fields, gconstpointer first, gconstpointer second)
{
  for (const EpField *field = fields; field->key != NULL; field++)
    if (!field_equal (field, first, second))
      return FALSE;
  return TRUE;
}

void
ep_fields_apply_change (const EpField *fields, gconstpointer before, gconstpointer after,
                        gpointer record)
{
  static const gsize sizes[] = {
    [EP_FIELD_TEXT] = sizeof (EpText),    [EP_FIELD_INT] = sizeof (gint),
    [EP_FIELD_BOOL] = sizeof (gboolean),  [EP_FIELD_DOUBLE] = sizeof (gdouble),
    [EP_FIELD_SAMPLE] = sizeof (gdouble), [EP_FIELD_ENUM] = sizeof (gint),
  };
  for (const EpField *field = fields; field->key != NULL; field++)
    if (!field_equal (field, before, after))
      memcpy ((char *) record + field->offset, (const char *) after + field->offset,
              sizes[field->type]);
}

gboolean
ep_records_equal (const EpField *fields, const GArray *first, const GArray *second)
{
  gboolean equal = first->len == second->len;
  for (guint i = 0; equal && i < first->len; i++)
    equal = ep_fields_equal (fields, ep_records_at (first, i), ep_records_at (second, i));
  return equal;
}

gint
ep_records_find (const EpField *fields, const GArray *records, gconstpointer record)
{
  for (guint i = 0; i < records->len; i++)
    if (ep_fields_equal (fields, ep_records_at (records, i), record))
      return (gint) i;
  return -1;
}

JsonArray *
ep_fields_write_list (const EpField *fields, const GArray *records)
{
  JsonArray *list = json_array_sized_new (records->len);
  for (guint i = 0; i < records->len; i++)
    json_array_add_object_element (list, ep_fields_write (fields, ep_records_at (records, i)));
  return list;
}

void
ep_fields_read_list (const EpField *fields, JsonObject *object, const char *key,
                     gconstpointer defaults, GArray *records)
{
  JsonArray *list = ep_json_array (object, key);
  const gsize size = g_array_get_element_size (records);
  for (guint i = 0; list != NULL && i < json_array_get_length (list); i++) {
    JsonNode *node = json_array_get_element (list, i);
    if (!JSON_NODE_HOLDS_OBJECT (node))
      continue;
    g_autofree gpointer record = defaults != NULL ? g_memdup2 (defaults, size) : g_malloc0 (size);
    ep_fields_read (fields, json_node_get_object (node), record);
    g_array_append_vals (records, record, 1);
  }
}

void
ep_fields_shift_one (const EpField *fields, gpointer record, gdouble samples)
{
  for (const EpField *field = fields; field->key != NULL; field++)
    if (field->type == EP_FIELD_SAMPLE)
      G_STRUCT_MEMBER (gdouble, record, field->offset) += samples;
}

void
ep_fields_shift (const EpField *fields, GArray *records, gdouble samples)
{
  for (guint i = 0; i < records->len; i++)
    ep_fields_shift_one (fields, ep_records_at (records, i), samples);
}

JsonObject *
ep_json_object (JsonObject *object, const char *key)
{
  JsonNode *node = object != NULL ? json_object_get_member (object, key) : NULL;
  return node != NULL && JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL;
}

JsonArray *
ep_json_array (JsonObject *object, const char *key)
{
  JsonNode *node = object != NULL ? json_object_get_member (object, key) : NULL;
  return node != NULL && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
}

const char *
ep_json_text (JsonObject *object, const char *key)
{
  JsonNode *node = object != NULL ? json_object_get_member (object, key) : NULL;
  return node != NULL && json_node_get_value_type (node) == G_TYPE_STRING
             ? json_node_get_string (node)
             : "";
}

JsonObject *
ep_json_parse (const char *text, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) cause = NULL;
  if (!ep_json_check_outline (text, error))
    return NULL;
  if (!json_parser_load_from_data (parser, text, -1, &cause)) {
    ep_fail (error, EP_ERROR_DAMAGED, "not valid JSON (%s)", cause->message);
    return NULL;
  }
  JsonNode *root = json_parser_get_root (parser);
  if (root == NULL || !JSON_NODE_HOLDS_OBJECT (root)) {
    ep_fail (error, EP_ERROR_DAMAGED, "not a JSON object");
    return NULL;
  }
  return json_node_dup_object (root);
}

char *
ep_json_print (JsonObject *object, gboolean pretty)
{
  g_autoptr (JsonNode) root = json_node_init_object (json_node_alloc (), object);
  return json_to_string (root, pretty);
}
