#include "geometry/electrodes.h"

#include "dsp/order.h"

/* Found by trial on the built-in layouts and the socks of docs/accuracy.md. */
static const struct {
  gdouble rim_gap_deg, most_alike;
} params = {
  .rim_gap_deg = 150, /* an electrode with no neighbour in so wide a sector lies on the rim */
  .most_alike = 0.6,  /* mean squared cosine between normals: 1 on a plane, 1/2 on a tube */
};

static GArray *
find_pairs (const EpElectrodes *array)
{
  GArray *pairs = g_array_new (FALSE, FALSE, sizeof (EpPair));
  for (guint i = 0; i < array->n; i++)
    for (guint k = 0; k < array->neighbours[i].n; k++) {
      const EpPair pair
          = { i, array->neighbours[i].points[k], array->neighbours[i].distances_mm[k] };
      const EpNeighbours *other = &array->neighbours[pair.second];
      gboolean listed = FALSE;
      for (guint m = 0; pair.second < i && m < other->n; m++)
        listed = listed || other->points[m] == i;
      if (!listed)
        g_array_append_val (pairs, pair);
    }
  return pairs;
}

static gboolean
encloses (const EpElectrodes *array)
{
  EpVector rows[3] = { { 0 } };
  for (guint i = 0; i < array->n; i++) {
    const EpVector normal = array->neighbours[i].normal;
    rows[0] = ep_vector_add (rows[0], normal.x / array->n, normal);
    rows[1] = ep_vector_add (rows[1], normal.y / array->n, normal);
    rows[2] = ep_vector_add (rows[2], normal.z / array->n, normal);
  }
  gdouble alike = 0;
  for (guint k = 0; k < 3; k++)
    alike += ep_vector_dot (rows[k], rows[k]);
  return array->shape == EP_SHAPE_SURFACE && alike > 0 && alike < params.most_alike;
}

gboolean
ep_electrodes_can_enter (const EpElectrodes *array, guint index)
{
  const EpNeighbours *own = &array->neighbours[index];
  if (array->encloses || array->shape == EP_SHAPE_RING || array->shape == EP_SHAPE_NEEDLES)
    return FALSE;
  if (own->n < 3)
    return TRUE;
  const EpVector here = array->points_mm[index];
  const EpVector first = ep_vector_minus (array->points_mm[own->points[0]], here);
  gdouble angles[EP_MAX_NEIGHBOURS];
  for (guint k = 0; k < own->n; k++)
    angles[k] = ep_vector_angle (first, ep_vector_minus (array->points_mm[own->points[k]], here),
                                 own->normal);
  qsort (angles, own->n, sizeof *angles, ep_compare_doubles);
  gdouble widest = angles[0] + 2 * G_PI - angles[own->n - 1];
  for (guint k = 1; k < own->n; k++)
    widest = MAX (widest, angles[k] - angles[k - 1]);
  return widest * 180 / G_PI >= params.rim_gap_deg;
}

static EpElectrodes
find_electrodes (const EpArray *array)
{
  const guint most = array->leads->len;
  EpElectrodes own = { array->layout->shape, 0, g_new (guint, most), g_new (guint, most),
                       g_new0 (EpVector, most) };
  for (guint node = 0; node < most; node++) {
    if (g_array_index (array->leads, gint, node) < 0)
      continue;
    own.leads[own.n] = (guint) g_array_index (array->leads, gint, node);
    own.nodes[own.n] = node;
    own.points_mm[own.n++] = ep_vector_of_node (ep_layout_node (array->layout, node));
  }
  own.neighbours = ep_neighbours_find (own.shape, own.points_mm, own.n);
  own.pairs = find_pairs (&own);
  own.encloses = encloses (&own);
  for (guint i = 0; i < own.n; i++)
    own.pitch_mm += (gdouble) own.neighbours[i].distances_mm[0] / own.n;
  return own;
}

EpElectrodes *
ep_electrodes_new (const EpSetup *setup)
{
  EpElectrodes *arrays = g_new (EpElectrodes, setup->arrays->len);
  for (guint a = 0; a < setup->arrays->len; a++)
    arrays[a] = find_electrodes (ep_setup_array (setup, a));
  return arrays;
}

void
ep_electrodes_free (EpElectrodes *arrays, guint n_arrays)
{
  for (guint a = 0; a < n_arrays; a++) {
    g_free (arrays[a].leads);
    g_free (arrays[a].nodes);
    g_free (arrays[a].points_mm);
    g_free (arrays[a].neighbours);
    g_array_unref (arrays[a].pairs);
  }
  g_free (arrays);
}

guint
ep_electrodes_nearest (const EpElectrodes *array, EpVector at_mm)
{
  guint nearest = 0;
  gdouble least_mm = INFINITY;
  for (guint i = 0; i < array->n; i++) {
    const gdouble distance_mm = ep_vector_distance (array->points_mm[i], at_mm);
    nearest = distance_mm < least_mm ? i : nearest;
    least_mm = MIN (least_mm, distance_mm);
  }
  return nearest;
}
