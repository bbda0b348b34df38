/* Writes a set-up as a rig profile. */
#include "core/cell.h"
#include "formats/setup/profile-reader.h"
#include "formats/setup/profile.h"

#define LEAD_HEADER                                                                                \
  "name,kind,unit,group,external_gain,highpass_hz,lowpass_hz,notch_hz,reference,partner,method,"   \
  "use\n"

/* A lead's name, or its number where the name would find another. */
static EpText
lead_name (const EpSetup *setup, gint lead)
{
  if (lead < 0)
    return "";
  const EpText name = ep_setup_lead (setup, (guint) lead)->name;
  return ep_setup_find (setup, name) == lead ? name : ep_text_printf ("%d", lead + 1);
}

static void
put_leads (GString *text, const EpSetup *setup)
{
  g_string_append (text, "[channels]\nchannel," LEAD_HEADER);
  for (guint i = 0; i < setup->leads->len; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    if (i == setup->n_channels)
      g_string_append (text, "\n[derived]\ntype," LEAD_HEADER);
    ep_cells_append_row (text, "sssssddddssss",
                         i < setup->n_channels ? ep_text_printf ("%u", i + 1) : "sum", lead->name,
                         ep_kind_names[lead->kind], lead->unit, lead->group, lead->external_gain,
                         lead->filter.highpass_hz, lead->filter.lowpass_hz, lead->filter.notch_hz,
                         ep_against_names[lead->against], lead_name (setup, lead->partner),
                         ep_method_names[lead->method], ep_use_names[lead->use]);
  }
  g_string_append (text, "\n[terms]\nlead,channel,weight\n");
  for (guint i = 0; i < setup->terms->len; i++) {
    const EpTerm *term = &g_array_index (setup->terms, EpTerm, i);
    ep_cells_append_row (text, "ssd", lead_name (setup, term->lead),
                         lead_name (setup, term->channel), term->weight);
  }
}

static void
put_array (GString *text, const EpSetup *setup, guint index)
{
  const EpArray *array = ep_setup_array (setup, index);
  const EpLayout *layout = array->layout;
  const EpText name = ep_text_printf ("layout-%u", index + 1);
  g_string_append (text, "\n[nodes]\nlayout,channel,x_mm,y_mm,z_mm\n");
  for (guint i = 0; i < layout->nodes->len; i++) {
    const EpNode *node = ep_layout_node (layout, i);
    ep_cells_append_row (text, "ssddd", name,
                         lead_name (setup, g_array_index (array->leads, gint, i)), node->x_mm,
                         node->y_mm, node->z_mm);
  }
  if (layout->faces->len > 0)
    g_string_append (text, "\n[faces]\nlayout,a,b,c\n");
  for (guint i = 0; i < layout->faces->len; i++) {
    const guint *nodes = g_array_index (layout->faces, EpFace, i).nodes;
    ep_cells_append_row (text, "sddd", name, nodes[0] + 1.0, nodes[1] + 1.0, nodes[2] + 1.0);
  }
  g_string_append (text, "\n[arrays]\narray,layout,shape\n");
  ep_cells_append_row (text, "sss", array->name, name, ep_profile_shapes[layout->shape]);
}

static void
put_rules (GString *text, const EpSetup *setup)
{
  g_string_append (text, "\n[rules]\nsetting,value\n");
  for (const EpField *field = ep_rules_fields; field->key != NULL; field++) {
    if (field->type == EP_FIELD_DOUBLE) {
      ep_cells_append_row (text, "sd", field->key,
                           G_STRUCT_MEMBER (gdouble, &setup->rules, field->offset));
      continue;
    }
    const gint value = G_STRUCT_MEMBER (gint, &setup->rules, field->offset);
    ep_cells_append_row (text, "ss", field->key,
                         field->type == EP_FIELD_ENUM    ? field->names[value]
                         : value == EP_REFERENCE_ALL     ? "all"
                         : value == EP_REFERENCE_BY_HAND ? "by-hand"
                                                         : lead_name (setup, value));
  }
}

gboolean
ep_profile_save (const EpSetup *setup, const EpStream *stream, const char *path, gboolean overwrite,
                 GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text, "# Epicard rig profile for %u channels\n", stream->n_channels);
  put_leads (text, setup);
  for (guint i = 0; i < setup->arrays->len; i++)
    put_array (text, setup, i);
  g_string_append (text, "\n[pages]\npage,lead\n");
  for (guint i = 0; i < setup->lanes->len; i++) {
    const EpPageLane *lane = &g_array_index (setup->lanes, EpPageLane, i);
    ep_cells_append_row (text, "ss", lane->page, lead_name (setup, lane->lead));
  }
  put_rules (text, setup);
  return ep_output_save (path, text->str, overwrite, error);
}
