/* Plain structs to and from JSON, driven by a table of their fields. */
#pragma once

#include "core/base.h"

#include <json-glib/json-glib.h>

typedef enum {
  EP_FIELD_TEXT,   /* EpText */
  EP_FIELD_INT,    /* gint */
  EP_FIELD_BOOL,   /* gboolean */
  EP_FIELD_DOUBLE, /* gdouble; NaN is null */
  EP_FIELD_SAMPLE, /* gdouble, a position on the sample clock: it moves with ep_fields_shift() */
  EP_FIELD_ENUM,   /* an enum, stored by its name in @names */
} EpFieldType;

/* A table of these ends with a row whose key is NULL. */
typedef struct {
  const char *key;
  EpFieldType type;
  gsize offset;
  const char *const *names;
} EpField;

#define EP_FIELD(Struct, member, type)                                                             \
  {                                                                                                \
    G_STRINGIFY (member), EP_FIELD_##type, offsetof (Struct, member), NULL                         \
  }
#define EP_ENUM_FIELD(Struct, member, names)                                                       \
  {                                                                                                \
    G_STRINGIFY (member), EP_FIELD_ENUM, offsetof (Struct, member), names                          \
  }

JsonObject *ep_fields_write (const EpField *fields, gconstpointer record);

/* Overwrites the members that @object (which may be NULL) holds with the right type, and leaves
 * the others: so files from before a field existed read with its default. */
void ep_fields_read (const EpField *fields, JsonObject *object, gpointer record);

/* Whether two records have the same fields. Positions that differ only by the rounding of a change
 * of clock are the same, and so are two NaNs. */
gboolean ep_fields_equal (const EpField *fields, gconstpointer first, gconstpointer second);

/* Copies into @record the fields of @after that differ from those of @before. */
void ep_fields_apply_change (const EpField *fields, gconstpointer before, gconstpointer after,
                             gpointer record);

static inline gpointer
ep_records_at (const GArray *records, guint index)
{
  return records->data + (gsize) index * g_array_get_element_size ((GArray *) records);
}

gboolean ep_records_equal (const EpField *fields, const GArray *first, const GArray *second);

/* The index of the first of @records that equals @record, or -1. */
gint ep_records_find (const EpField *fields, const GArray *records, gconstpointer record);

JsonArray *ep_fields_write_list (const EpField *fields, const GArray *records);

/* Appends the objects of the array @key of @object to @records, each read over @defaults, or over
 * zeros where that is NULL. */
void ep_fields_read_list (const EpField *fields, JsonObject *object, const char *key,
                          gconstpointer defaults, GArray *records);

void ep_fields_shift_one (const EpField *fields, gpointer record, gdouble samples);
void ep_fields_shift (const EpField *fields, GArray *records, gdouble samples);

/* The member @key of @object, or NULL where either is absent or it has another type. */
JsonObject *ep_json_object (JsonObject *object, const char *key);
JsonArray *ep_json_array (JsonObject *object, const char *key);

/* The same for a text; "" where there is none. */
const char *ep_json_text (JsonObject *object, const char *key);

/* The number in @node, or NaN. */
gdouble ep_json_number (JsonNode *node);

/* Parses @text, whose top must be an object. Fails with EP_ERROR_DAMAGED. */
JsonObject *ep_json_parse (const char *text, GError **error);
char *ep_json_print (JsonObject *object, gboolean pretty);
