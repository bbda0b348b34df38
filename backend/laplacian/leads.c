#include "laplacian/leads.h"

#define MOST_FIVE_POINT 2048
#define MOST_SPLINE 512 /* each lead sums many channels, at every sample */
#define NEGLIGIBLE 1e-7 /* of the electrode's own weight */

void
ep_setup_add_ring_terms (EpSetup *setup, guint lead, guint middle, guint outer,
                         EpRingWeights weights)
{
  ep_setup_lead (setup, lead)->unit = ep_text (EP_LAPLACIAN_UNIT);
  if (weights.middle != 0)
    ep_setup_add_term (setup, lead, middle, weights.middle);
  ep_setup_add_term (setup, lead, outer, weights.outer);
}

/* A saved profile or a session holds only the weights, so a sensor is known by their ratio. */
GArray *
ep_setup_ring_sensors (const EpSetup *setup)
{
  GArray *sensors = g_array_new (FALSE, FALSE, sizeof (EpRingSensor));
  const EpRingWeights unit = ep_tripolar_weights (1);
  const EpTerm *terms = (const EpTerm *) (gconstpointer) setup->terms->data;
  for (guint i = 0; i + 1 < setup->terms->len; i++) {
    const gint lead = terms[i].lead;
    if (ep_setup_lead (setup, (guint) lead)->kind != EP_KIND_LAPLACIAN || terms[i + 1].lead != lead
        || (i > 0 && terms[i - 1].lead == lead)
        || (i + 2 < setup->terms->len && terms[i + 2].lead == lead) || !(terms[i + 1].weight > 0)
        || fabs (terms[i].weight / terms[i + 1].weight - unit.middle / unit.outer) > 1e-6)
      continue;
    const EpRingSensor sensor = { ep_setup_lead (setup, (guint) terms[i].channel)->name,
                                  ep_setup_lead (setup, (guint) terms[i + 1].channel)->name,
                                  sqrt (unit.outer / terms[i + 1].weight) };
    g_array_append_val (sensors, sensor);
  }
  return sensors;
}

/* The mesh of the nodes that have a sound channel; @nodes gets their places in the layout. */
static EpMesh *
mesh_electrodes (const EpSetup *setup, const EpStream *stream, const EpArray *array, GArray *nodes)
{
  const EpLayout *layout = array->layout;
  g_autofree EpVector *at_mm = g_new (EpVector, layout->nodes->len);
  for (guint node = 0; node < layout->nodes->len; node++) {
    const gint lead = g_array_index (array->leads, gint, node);
    if (lead < 0 || (guint) lead >= setup->n_channels || stream->channels[lead].bad
        || ep_setup_lead (setup, (guint) lead)->use == EP_USE_EXCLUDED)
      continue;
    at_mm[nodes->len] = ep_vector_of_node (ep_layout_node (layout, node));
    g_array_append_val (nodes, node);
  }
  return ep_mesh_new (layout->shape, at_mm, nodes->len,
                      nodes->len == layout->nodes->len ? layout->faces : NULL);
}

static guint
channel_of (const EpArray *array, const GArray *nodes, guint index)
{
  return (guint) g_array_index (array->leads, gint, g_array_index (nodes, guint, index));
}

/* The electrode's own weight balances the others, so that a common reference cancels. */
static guint
add_lead (EpSetup *setup, const EpArray *array, const GArray *nodes, guint index,
          const gdouble *weights, const char *prefix, EpText group)
{
  const guint channel = channel_of (array, nodes, index);
  const guint lead = ep_setup_add_lead (
      setup, ep_text_printf ("%s%s", prefix, ep_setup_lead (setup, channel)->name),
      EP_KIND_LAPLACIAN, group);
  gdouble own = 0;
  ep_setup_lead (setup, lead)->unit = ep_text (EP_LAPLACIAN_UNIT);
  for (guint k = 0; k < nodes->len; k++)
    if (k != index && fabs (weights[k]) > NEGLIGIBLE * fabs (weights[index])) {
      ep_setup_add_term (setup, lead, channel_of (array, nodes, k), weights[k]);
      own -= weights[k];
    }
  ep_setup_add_term (setup, lead, channel, own);
  return lead;
}

gboolean
ep_setup_add_laplacian (EpSetup *setup, const EpStream *stream, guint array,
                        EpArrayEstimator estimator, const char *prefix, GError **error)
{
  const EpArray plain = *ep_setup_array (setup, array);
  const gboolean spline = estimator == EP_ARRAY_SPLINE;
  const guint most = spline ? MOST_SPLINE : MOST_FIVE_POINT;
  g_autoptr (GArray) nodes = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autoptr (EpMesh) mesh = mesh_electrodes (setup, stream, &plain, nodes);
  if (mesh->faces->len == 0)
    return ep_fail (error, EP_ERROR_MISMATCH,
                    "the electrodes of \"%s\" cover no surface, which a Laplacian needs",
                    plain.name);
  if (nodes->len > most || setup->leads->len + nodes->len > 2 * EP_MAX_CHANNELS)
    return ep_fail (error, EP_ERROR_LIMIT,
                    "\"%s\" has %u electrodes; the limits are %u for this Laplacian, and %d leads",
                    plain.name, nodes->len, most, 2 * EP_MAX_CHANNELS);
  g_autofree gdouble *weights
      = spline ? ep_mesh_spline_weights (mesh, error) : ep_mesh_five_point_weights (mesh);
  if (weights == NULL)
    return FALSE;
  const EpText name = ep_text_printf (
      spline ? _ ("%s, spline Laplacian") : _ ("%s, five-point Laplacian"), plain.name);
  g_autoptr (GArray) leads = g_array_copy (plain.leads);
  const guint n_before = setup->leads->len;
  for (guint node = 0; node < leads->len; node++)
    g_array_index (leads, gint, node) = -1;
  for (guint i = 0; i < nodes->len; i++) {
    const gdouble *row = weights + (gsize) i * nodes->len;
    if (row[i] != 0)
      g_array_index (leads, gint, g_array_index (nodes, guint, i))
          = (gint) add_lead (setup, &plain, nodes, i, row, prefix, name);
  }
  if (setup->leads->len == n_before)
    return ep_fail (error, EP_ERROR_MISMATCH, "no electrode of \"%s\" has neighbours on every side",
                    plain.name);
  const EpArray derived = { name, ep_layout_ref (plain.layout), g_steal_pointer (&leads) };
  g_array_append_val (setup->arrays, derived);
  return TRUE;
}
