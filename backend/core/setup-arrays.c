/* Binding the nodes of a layout to leads. */
#include "core/setup.h"

/* Folded name to lead + 1; the first of a name wins. Layouts reach 200,000 nodes. */
static GHashTable *
index_names (const EpSetup *setup)
{
  GHashTable *names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint i = setup->leads->len; i > 0; i--)
    g_hash_table_insert (names,
                         g_strstrip (g_ascii_strdown (ep_setup_lead (setup, i - 1)->name, -1)),
                         GUINT_TO_POINTER (i));
  return names;
}

static gint
lead_of (const EpSetup *setup, GHashTable *names, const char *channel)
{
  g_autofree char *folded = g_strstrip (g_ascii_strdown (channel, -1));
  guint64 number = GPOINTER_TO_UINT (g_hash_table_lookup (names, folded));
  if (number == 0 && !g_ascii_string_to_unsigned (folded, 10, 1, setup->n_channels, &number, NULL))
    return -1;
  return (gint) number - 1;
}

/* Nodes that name no channel are the electrograms in order. A few spare inputs may follow them;
 * any other count means the wrong layout, and a map that would look right and be wrong. */
static gboolean
bind_in_order (const EpSetup *setup, const EpLayout *layout, GArray *leads, GError **error)
{
  const guint n_nodes = layout->nodes->len;
  for (gint i = 0; i < (gint) setup->n_channels; i++)
    if (n_nodes == setup->n_channels
        || ep_kind_is_electrogram (ep_setup_lead (setup, (guint) i)->kind))
      g_array_append_val (leads, i);
  if (n_nodes > leads->len || n_nodes * 10 < leads->len * 9)
    return ep_fail (error, EP_ERROR_MISMATCH,
                    "%s: the layout has %u nodes but the recording has %u electrograms; choose "
                    "its own layout, or put a .channels file beside this one",
                    layout->name, n_nodes, leads->len);
  g_array_set_size (leads, n_nodes);
  return TRUE;
}

static gboolean
bind_by_name (const EpSetup *setup, const EpLayout *layout, GArray *leads, GError **error)
{
  g_autoptr (GHashTable) names = index_names (setup);
  for (guint i = 0; i < layout->nodes->len; i++) {
    const char *channel = ep_layout_node (layout, i)->channel;
    const gint lead = lead_of (setup, names, channel);
    if (lead < 0 && channel[0] != '\0')
      return ep_fail (error, EP_ERROR_MISMATCH,
                      "%s, electrode %u: channel \"%s\" is not in the recording (%s to %s)",
                      layout->name, i + 1, channel, ep_setup_lead (setup, 0)->name,
                      ep_setup_lead (setup, setup->n_channels - 1)->name);
    g_array_append_val (leads, lead);
  }
  return TRUE;
}

gboolean
ep_setup_add_array (EpSetup *setup, const char *name, const EpLayout *layout, GError **error)
{
  g_autoptr (GArray) leads = g_array_new (FALSE, TRUE, sizeof (gint));
  if (!(layout->numbered ? bind_in_order : bind_by_name) (setup, layout, leads, error))
    return FALSE;
  const EpArray array = { ep_text (name), ep_layout_ref (layout), g_steal_pointer (&leads) };
  g_array_append_val (setup->arrays, array);
  return TRUE;
}
