#include "core/layout.h"

static const char *const shape_names[] = { "flat", "surface", "ring", "needles", NULL };

static const EpField layout_fields[] = {
  EP_FIELD (EpLayout, name, TEXT),
  EP_ENUM_FIELD (EpLayout, shape, shape_names),
  EP_FIELD (EpLayout, numbered, BOOL),
  { 0 },
};

static const EpField node_fields[] = {
  EP_FIELD (EpNode, channel, TEXT),
  EP_FIELD (EpNode, x_mm, DOUBLE),
  EP_FIELD (EpNode, y_mm, DOUBLE),
  EP_FIELD (EpNode, z_mm, DOUBLE),
  { 0 },
};

EpLayout *
ep_layout_new (const char *name, EpShape shape)
{
  EpLayout *layout = g_atomic_rc_box_new0 (EpLayout);
  layout->name = ep_text (name);
  layout->shape = shape;
  layout->nodes = g_array_new (FALSE, TRUE, sizeof (EpNode));
  layout->faces = g_array_new (FALSE, TRUE, sizeof (EpFace));
  return layout;
}

EpLayout *
ep_layout_ref (const EpLayout *layout)
{
  return g_atomic_rc_box_acquire ((EpLayout *) layout);
}

static void
clear_layout (gpointer data)
{
  EpLayout *layout = data;
  g_array_unref (layout->nodes);
  g_array_unref (layout->faces);
}

void
ep_layout_unref (EpLayout *layout)
{
  g_atomic_rc_box_release_full (layout, clear_layout);
}

void
ep_layout_add (EpLayout *layout, const char *channel, gdouble x_mm, gdouble y_mm, gdouble z_mm)
{
  const EpNode node = { ep_text (channel), x_mm, y_mm, z_mm };
  g_array_append_val (layout->nodes, node);
}

JsonObject *
ep_layout_to_json (const EpLayout *layout)
{
  JsonObject *object = ep_fields_write (layout_fields, layout);
  json_object_set_array_member (object, "nodes", ep_fields_write_list (node_fields, layout->nodes));
  JsonArray *corners = json_array_sized_new (3 * layout->faces->len);
  for (guint i = 0; i < 3 * layout->faces->len; i++)
    json_array_add_int_element (corners, g_array_index (layout->faces, EpFace, i / 3).nodes[i % 3]);
  json_object_set_array_member (object, "faces", corners);
  return object;
}

EpLayout *
ep_layout_from_json (JsonObject *object, GError **error)
{
  g_autoptr (EpLayout) layout = ep_layout_new ("", EP_SHAPE_FLAT);
  ep_fields_read (layout_fields, object, layout);
  ep_fields_read_list (node_fields, object, "nodes", NULL, layout->nodes);
  gboolean sound = layout->nodes->len > 0 && layout->nodes->len <= EP_MAX_NODES;
  for (guint i = 0; i < layout->nodes->len; i++) {
    const EpNode *node = ep_layout_node (layout, i);
    sound = sound && isfinite (node->x_mm + node->y_mm + node->z_mm);
  }
  JsonArray *corners = ep_json_array (object, "faces");
  g_array_set_size (layout->faces, corners != NULL ? json_array_get_length (corners) / 3 : 0);
  for (guint i = 0; sound && i < 3 * layout->faces->len; i++) {
    const gdouble node = ep_json_number (json_array_get_element (corners, i));
    sound = node >= 0 && node < layout->nodes->len;
    g_array_index (layout->faces, EpFace, i / 3).nodes[i % 3] = sound ? (guint) node : 0;
  }
  if (!sound) {
    ep_fail (error, EP_ERROR_DAMAGED, "the stored layout \"%s\" has a wrong node or face",
             layout->name);
    return NULL;
  }
  return g_steal_pointer (&layout);
}
