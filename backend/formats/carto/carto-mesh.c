/* MAP.mesh: sections of rows "INDEX = values". */
#include "formats/carto/carto-files.h"

#define DEAD_GROUP (-1000000)
#define MOST_COLUMNS 64

typedef enum { OTHER, ATTRIBUTES, VERTICES, TRIANGLES, COLOURS } Section;

typedef struct {
  gdouble n_nodes; /* as the file states them */
  gdouble n_faces;
  gboolean moved; /* its matrix is not the identity */
  GArray *nodes_mm;
  GArray *faces;
  GArray *cut_outs;
  guint n_face_rows;
  gint columns[MOST_COLUMNS]; /* the EpShellColour of each, or -1 */
  guint n_columns;
  GArray *colours; /* gdouble, [node][EP_N_COLOURS] */
  gboolean has_colours;
  gboolean colours_damaged;
} Reading;

static void
clear_reading (Reading *self)
{
  g_array_unref (self->nodes_mm);
  g_array_unref (self->faces);
  g_array_unref (self->cut_outs);
  g_array_unref (self->colours);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reading, clear_reading)

static Section
section_of (EpScan line)
{
  return ep_scan_starts (line, "[GeneralAttributes]")       ? ATTRIBUTES
         : ep_scan_starts (line, "[VerticesSection]")       ? VERTICES
         : ep_scan_starts (line, "[TrianglesSection]")      ? TRIANGLES
         : ep_scan_starts (line, "[VerticesColorsSection]") ? COLOURS
                                                            : OTHER;
}

static void
take_attribute (Reading *self, EpScan key, EpScan values)
{
  static const char *const colour_names[]
      = { "LAT", "Bipolar", "Unipolar", "Impedance", "Force", NULL };
  const EpText name = ep_scan_to_text (key);
  if (g_str_equal (name, "NumVertex"))
    self->n_nodes = ep_scan_number (&values);
  if (g_str_equal (name, "NumTriangle"))
    self->n_faces = ep_scan_number (&values);
  if (g_str_equal (name, "NumVertexColors"))
    self->has_colours = ep_scan_number (&values) > 0;
  for (guint i = 0; g_str_equal (name, "Matrix") && i < 16; i++)
    self->moved = self->moved || fabs (ep_scan_number (&values) - (i % 5 == 0)) > 1e-6;
  for (EpScan word; g_str_equal (name, "ColorsNames") && self->n_columns < MOST_COLUMNS
                    && ep_scan_word (&values, &word);)
    self->columns[self->n_columns++] = ep_name_index (colour_names, ep_scan_to_text (word));
}

static gboolean
take_vertex (Reading *self, gdouble index, EpScan values)
{
  EpVector at_mm;
  at_mm.x = ep_scan_number (&values);
  at_mm.y = ep_scan_number (&values);
  at_mm.z = ep_scan_number (&values);
  g_array_append_val (self->nodes_mm, at_mm);
  return index + 1 == self->nodes_mm->len && index < self->n_nodes && ep_position_is_valid (at_mm);
}

static gboolean
take_triangle (Reading *self, gdouble index, EpScan values)
{
  gdouble numbers[7]; /* the corners, the normal and the group */
  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
    numbers[i] = ep_scan_number (&values);
  const gdouble group = numbers[6];
  EpFace face;
  for (guint k = 0; k < 3 && group != DEAD_GROUP; k++) {
    if (!(numbers[k] >= 0 && numbers[k] < self->nodes_mm->len && numbers[k] == floor (numbers[k])))
      return FALSE;
    face.nodes[k] = (guint) numbers[k];
  }
  if (group != DEAD_GROUP)
    g_array_append_val (group >= 0 ? self->faces : self->cut_outs, face);
  return index == self->n_face_rows++ && index < self->n_faces && !isnan (group);
}

static gboolean
take_colours (Reading *self, gdouble index, EpScan values)
{
  gdouble row[EP_N_COLOURS] = { NAN, NAN, NAN, NAN, NAN };
  for (guint column = 0; column < self->n_columns; column++) {
    EpScan word;
    if (!ep_scan_skip_spaces (&values))
      return FALSE;
    if (self->columns[column] >= 0)
      row[self->columns[column]] = ep_scan_number (&values);
    else
      ep_scan_word (&values, &word);
  }
  g_array_append_vals (self->colours, row, EP_N_COLOURS);
  return (index + 1) * EP_N_COLOURS == self->colours->len && index < self->n_nodes;
}

static gboolean
take_row (Reading *self, Section section, EpScan line)
{
  const char *equals = memchr (line.at, '=', (gsize) (line.end - line.at));
  EpScan key = { line.at, equals != NULL ? equals : line.at };
  const EpScan values = { equals != NULL ? equals + 1 : line.end, line.end };
  if (section == ATTRIBUTES)
    take_attribute (self, key, values);
  if (section == COLOURS && !self->colours_damaged)
    self->colours_damaged = !take_colours (self, ep_scan_number (&key), values);
  return section == VERTICES    ? take_vertex (self, ep_scan_number (&key), values)
         : section == TRIANGLES ? take_triangle (self, ep_scan_number (&key), values)
                                : TRUE;
}

static void
give_colours (const Reading *self, const char *name, EpPointMap *map)
{
  const guint n_nodes = self->nodes_mm->len;
  if (self->colours_damaged || self->colours->len != n_nodes * EP_N_COLOURS) {
    if (self->has_colours || self->colours_damaged)
      ep_points_warn (
          map->warnings,
          "\"%s\": its colours are missing or damaged from vertex %u on, and are not used", name,
          self->colours->len / EP_N_COLOURS);
    return;
  }
  for (guint colour = 0; colour < EP_N_COLOURS; colour++) {
    gdouble *values = g_new (gdouble, n_nodes);
    for (guint node = 0; node < n_nodes; node++)
      values[node] = g_array_index (self->colours, gdouble, node * EP_N_COLOURS + colour);
    ep_point_map_set_colour (map, colour, values);
  }
}

static guint
line_number (const char *start, const char *at)
{
  guint number = 1;
  for (; start < at; start++)
    number += *start == '\n';
  return number;
}

gboolean
ep_carto_read_mesh (EpScan text, const char *name, EpPointMap *map, GError **error)
{
  const char *start = text.at;
  g_auto (Reading) self = { NAN,
                            NAN,
                            .nodes_mm = g_array_new (FALSE, FALSE, sizeof (EpVector)),
                            .faces = g_array_new (FALSE, FALSE, sizeof (EpFace)),
                            .cut_outs = g_array_new (FALSE, FALSE, sizeof (EpFace)),
                            .colours = g_array_new (FALSE, FALSE, sizeof (gdouble)) };
  EpScan line;
  if (!ep_scan_line (&text, &line) || !ep_scan_starts (line, "#TriangulatedMesh"))
    return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" does not start as a mesh does", name);
  for (Section section = OTHER; ep_scan_line (&text, &line);) {
    if (self.n_nodes > EP_MAX_SHELL_NODES || self.n_faces > EP_MAX_SHELL_FACES)
      return ep_fail (error, EP_ERROR_LIMIT,
                      "\"%s\" is past the limit of %d vertices and %d triangles", name,
                      EP_MAX_SHELL_NODES, EP_MAX_SHELL_FACES);
    if (*line.at == '[')
      section = section_of (line);
    else if (*line.at != ';' && !take_row (&self, section, line))
      return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" is damaged at line %u", name,
                      line_number (start, line.at));
  }
  if (self.nodes_mm->len != self.n_nodes || self.n_face_rows != self.n_faces)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "\"%s\" is cut short: it has %u of %g vertices and %u of %g triangles", name,
                    self.nodes_mm->len, self.n_nodes, self.n_face_rows, self.n_faces);
  if (self.moved)
    ep_points_warn (
        map->warnings,
        "\"%s\" has a matrix that Epicard does not apply; check that the points lie on the shell",
        name);
  map->shell = ep_shell_new ((const EpVector *) self.nodes_mm->data, self.nodes_mm->len, self.faces,
                             self.cut_outs);
  give_colours (&self, name, map);
  return TRUE;
}
