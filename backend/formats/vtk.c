#include "formats/vtk.h"

#include "store/file.h"

static void
put_numbers (GString *text, const gfloat *values, guint n_values)
{
  char number[G_ASCII_DTOSTR_BUF_SIZE];
  for (guint i = 0; i < n_values; i++)
    g_string_append_printf (text, "%s%c",
                            g_ascii_formatd (number, sizeof number, "%.9g", (gdouble) values[i]),
                            i + 1 < n_values ? ' ' : '\n');
}

gboolean
ep_vtk_write (const EpMap *map, const char *path, gboolean overwrite, GError **error)
{
  g_autoptr (GArray) points = g_array_new (FALSE, FALSE, sizeof (EpVertex));
  for (guint i = 0; i < map->vertices->len; i++)
    if (g_array_index (map->vertices, EpVertex, i).value != EP_VERTEX_BLANK)
      g_array_append_val (points, g_array_index (map->vertices, EpVertex, i));
  const guint n_triangles = points->len / 3;
  /* VTK's text reader takes no NaN, so an electrode with no value is left out. */
  for (guint i = 0; i < map->sites->len; i++) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    const EpVertex point = { { site->position_mm[0], site->position_mm[1], site->position_mm[2] },
                             (gfloat) site->value };
    if (isfinite (site->value))
      g_array_append_val (points, point);
  }
  const guint n_sites = points->len - 3 * n_triangles;
  g_autofree char *title = g_strdup_printf ("%.60s_%.20s", ep_text_or_empty (map->title),
                                            ep_text_or_empty (map->unit));
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text,
                   "# vtk DataFile Version 3.0\nEpicard map, in mm\nASCII\nDATASET "
                   "UNSTRUCTURED_GRID\nPOINTS %u float\n",
                   points->len);
  for (guint i = 0; i < points->len; i++)
    put_numbers (text, g_array_index (points, EpVertex, i).position_mm, 3);
  g_string_append_printf (text, "CELLS %u %u\n", n_triangles + n_sites,
                          4 * n_triangles + 2 * n_sites);
  for (guint i = 0; i < 3 * n_triangles; i += 3)
    g_string_append_printf (text, "3 %u %u %u\n", i, i + 1, i + 2);
  for (guint i = 3 * n_triangles; i < points->len; i++)
    g_string_append_printf (text, "1 %u\n", i);
  g_string_append_printf (text, "CELL_TYPES %u\n", n_triangles + n_sites);
  for (guint i = 0; i < n_triangles + n_sites; i++)
    g_string_append (text, i < n_triangles ? "5\n" : "1\n");
  g_string_append_printf (text, "POINT_DATA %u\nSCALARS %s float 1\nLOOKUP_TABLE default\n",
                          points->len,
                          g_strcanon (title, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, '_'));
  for (guint i = 0; i < points->len; i++)
    put_numbers (text, &g_array_index (points, EpVertex, i).value, 1);
  return ep_output_save (path, text->str, overwrite, error);
}
