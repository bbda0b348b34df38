/* A set-up as sessions and edits store it. */
#include "core/setup.h"

static const EpField setup_fields[] = { EP_FIELD (EpSetup, profile, TEXT), { 0 } };
static const EpField array_fields[] = {
  EP_FIELD (EpArray, name, TEXT),
  { "right_side", EP_FIELD_TEXT, offsetof (EpArray, sides[EP_SIDE_RIGHT]), NULL },
  { "top_side", EP_FIELD_TEXT, offsetof (EpArray, sides[EP_SIDE_TOP]), NULL },
  { "left_side", EP_FIELD_TEXT, offsetof (EpArray, sides[EP_SIDE_LEFT]), NULL },
  { "bottom_side", EP_FIELD_TEXT, offsetof (EpArray, sides[EP_SIDE_BOTTOM]), NULL },
  { 0 },
};

const EpField ep_lead_fields[] = {
  EP_FIELD (EpLead, name, TEXT),
  EP_FIELD (EpLead, unit, TEXT),
  EP_FIELD (EpLead, group, TEXT),
  EP_ENUM_FIELD (EpLead, kind, ep_kind_names),
  EP_FIELD (EpLead, external_gain, DOUBLE),
  { "highpass_hz", EP_FIELD_DOUBLE, offsetof (EpLead, filter.highpass_hz), NULL },
  { "lowpass_hz", EP_FIELD_DOUBLE, offsetof (EpLead, filter.lowpass_hz), NULL },
  { "notch_hz", EP_FIELD_DOUBLE, offsetof (EpLead, filter.notch_hz), NULL },
  EP_ENUM_FIELD (EpLead, against, ep_against_names),
  EP_FIELD (EpLead, partner, INT),
  EP_ENUM_FIELD (EpLead, method, ep_method_names),
  EP_ENUM_FIELD (EpLead, use, ep_use_names),
  { 0 },
};

const EpField ep_term_fields[] = {
  EP_FIELD (EpTerm, lead, INT),
  EP_FIELD (EpTerm, channel, INT),
  EP_FIELD (EpTerm, weight, DOUBLE),
  { 0 },
};

const EpField ep_lane_fields[] = {
  EP_FIELD (EpPageLane, page, TEXT),
  EP_FIELD (EpPageLane, lead, INT),
  { 0 },
};

static JsonObject *
write_array (const EpArray *array)
{
  JsonObject *object = ep_fields_write (array_fields, array);
  JsonArray *leads = json_array_sized_new (array->leads->len);
  for (guint i = 0; i < array->leads->len; i++)
    json_array_add_int_element (leads, g_array_index (array->leads, gint, i));
  json_object_set_array_member (object, "leads", leads);
  json_object_set_object_member (object, "layout", ep_layout_to_json (array->layout));
  return object;
}

JsonObject *
ep_setup_to_json (const EpSetup *setup)
{
  JsonObject *object = ep_fields_write (setup_fields, setup);
  json_object_set_int_member (object, "channels", setup->n_channels);
  json_object_set_object_member (object, "rules", ep_fields_write (ep_rules_fields, &setup->rules));
  json_object_set_array_member (object, "leads",
                                ep_fields_write_list (ep_lead_fields, setup->leads));
  json_object_set_array_member (object, "terms",
                                ep_fields_write_list (ep_term_fields, setup->terms));
  json_object_set_array_member (object, "lanes",
                                ep_fields_write_list (ep_lane_fields, setup->lanes));
  JsonArray *arrays = json_array_new ();
  for (guint i = 0; i < setup->arrays->len; i++)
    json_array_add_object_element (arrays, write_array (ep_setup_array (setup, i)));
  json_object_set_array_member (object, "arrays", arrays);
  return object;
}

static gboolean
read_array (EpSetup *setup, JsonNode *node, GError **error)
{
  JsonObject *object = JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL;
  EpArray array = { .layout = ep_layout_from_json (ep_json_object (object, "layout"), error) };
  if (array.layout == NULL)
    return FALSE;
  ep_fields_read (array_fields, object, &array);
  array.leads = g_array_new (FALSE, TRUE, sizeof (gint));
  JsonArray *leads = ep_json_array (object, "leads");
  const guint n_stored = leads != NULL ? json_array_get_length (leads) : 0;
  for (guint i = 0; i < array.layout->nodes->len; i++) {
    const gdouble stored = i < n_stored ? ep_json_number (json_array_get_element (leads, i)) : -1;
    const gint lead = stored >= 0 && stored < setup->leads->len ? (gint) stored : -1;
    g_array_append_val (array.leads, lead);
  }
  g_array_append_val (setup->arrays, array);
  return TRUE;
}

static gboolean
indices_hold (const EpSetup *setup)
{
  const guint n_leads = setup->leads->len;
  gboolean sound = n_leads >= setup->n_channels && n_leads <= 4 * EP_MAX_CHANNELS;
  for (guint i = 0; i < n_leads; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    sound = sound && lead->partner >= -1 && lead->partner < (gint) setup->n_channels
            && isnormal (lead->external_gain);
  }
  for (guint i = 0; i < setup->terms->len; i++) {
    const EpTerm *term = &g_array_index (setup->terms, EpTerm, i);
    sound = sound && (guint) term->lead < n_leads && (guint) term->channel < setup->n_channels;
  }
  for (guint i = 0; i < setup->lanes->len; i++)
    sound = sound && (guint) g_array_index (setup->lanes, EpPageLane, i).lead < n_leads;
  return sound;
}

EpSetup *
ep_setup_from_json (JsonObject *object, const EpStream *stream, GError **error)
{
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  const EpLead usual = { .external_gain = 1, .partner = -1 };
  g_array_set_size (setup->leads, 0);
  ep_fields_read (setup_fields, object, setup);
  ep_fields_read (ep_rules_fields, ep_json_object (object, "rules"), &setup->rules);
  ep_fields_read_list (ep_lead_fields, object, "leads", &usual, setup->leads);
  ep_fields_read_list (ep_term_fields, object, "terms", NULL, setup->terms);
  ep_fields_read_list (ep_lane_fields, object, "lanes", NULL, setup->lanes);
  if (!indices_hold (setup)
      || ep_json_number (json_object_get_member (object, "channels")) != stream->n_channels) {
    ep_fail (error, EP_ERROR_MISMATCH, "the stored settings do not fit a recording of %u channels",
             stream->n_channels);
    return NULL;
  }
  ep_rules_mend (&setup->rules, setup->leads->len);
  JsonArray *arrays = ep_json_array (object, "arrays");
  for (guint i = 0; arrays != NULL && i < json_array_get_length (arrays); i++)
    if (!read_array (setup, json_array_get_element (arrays, i), error))
      return NULL;
  return g_steal_pointer (&setup);
}
