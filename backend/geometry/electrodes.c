#include "geometry/electrodes.h"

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
  }
  g_free (arrays);
}
