#include "points/crowding.h"

#include "geometry/spread.h"

#define NO_BAND G_MAXUINT8

/* The nodes of @band that touch another, from which it reaches out. */
static GArray *
find_rim (const EpShell *shell, const guint8 *bands, guint band)
{
  GArray *rim = g_array_new (FALSE, FALSE, sizeof (EpShellPlace));
  for (guint node = 0; node < shell->mesh->n_nodes; node++)
    for (guint i = shell->neighbours.first[node];
         bands[node] == band && i < shell->neighbours.first[node + 1]; i++)
      if (bands[shell->neighbours.items[i]] != band) {
        const EpShellPlace place = { (gint) shell->faces.items[shell->faces.first[node]], node,
                                     shell->mesh->nodes_mm[node] };
        g_array_append_val (rim, place);
        break;
      }
  return rim;
}

gdouble *
ep_crowding_count (const EpShell *shell, const gdouble *times_ms, const EpScale *scale)
{
  const guint n_nodes = shell->mesh->n_nodes;
  gdouble *counts = g_new (gdouble, n_nodes);
  g_autofree guint8 *bands = g_new (guint8, n_nodes);
  for (guint node = 0; node < n_nodes; node++) {
    bands[node] = isnan (times_ms[node]) ? NO_BAND : (guint8) ep_scale_band (scale, times_ms[node]);
    counts[node] = bands[node] == NO_BAND ? (gdouble) NAN : 1;
  }
  for (guint band = 0; band < ep_scale_n_bands (scale); band++) {
    g_autoptr (GArray) rim = find_rim (shell, bands, band);
    g_autoptr (EpSpread) spread = ep_spread_new (shell, (const EpShellPlace *) rim->data, rim->len,
                                                 1, EP_CROWDING_REACH_MM);
    for (guint node = 0; node < n_nodes; node++)
      counts[node] += bands[node] != band && spread->counts[node] > 0;
  }
  return counts;
}
