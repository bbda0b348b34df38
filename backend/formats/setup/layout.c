/* Layouts: built in, CSV, and map3d geometry as text or MAT. */
#include "formats/setup/layout.h"

#include "formats/mat/mat.h"
#include "formats/text/text.h"
#include "geometry/builtin-layouts.h"

#include <fcntl.h>

#define MAX_COORDINATE_MM 1e9
#define CHANNEL_NAMES "channel|channel_name|electrode|lead|name|label|ch"

static gboolean
add_node (EpLayout *layout, const char *channel, const gdouble place_mm[3], GError **error)
{
  if (layout->nodes->len == EP_MAX_NODES)
    return ep_fail (error, EP_ERROR_LIMIT, "more than the limit of %d nodes", EP_MAX_NODES);
  if (!(fabs (place_mm[0]) + fabs (place_mm[1]) + fabs (place_mm[2]) < MAX_COORDINATE_MM))
    return ep_fail (error, EP_ERROR_DAMAGED, "node %u needs its coordinates, in mm",
                    layout->nodes->len + 1);
  g_autofree char *number = g_strdup_printf ("%u", layout->nodes->len + 1);
  ep_layout_add (layout, channel != NULL ? channel : number, place_mm[0], place_mm[1], place_mm[2]);
  return TRUE;
}

static gboolean
add_face (EpLayout *layout, const gdouble corners[3], GError **error)
{
  EpFace face;
  for (guint i = 0; i < 3; i++) {
    if (!(corners[i] >= 1 && corners[i] <= layout->nodes->len && corners[i] == rint (corners[i])))
      return ep_fail (error, EP_ERROR_DAMAGED, "a face names node %g, but the nodes are 1 to %u",
                      corners[i], layout->nodes->len);
    face.nodes[i] = (guint) corners[i] - 1;
  }
  if (layout->faces->len == 4 * EP_MAX_NODES)
    return ep_fail (error, EP_ERROR_LIMIT, "more than the limit of %d faces", 4 * EP_MAX_NODES);
  g_array_append_val (layout->faces, face);
  return TRUE;
}

/* A channel of 0 or less is map3d's node with no electrode. */
static gboolean
set_channel (EpLayout *layout, gdouble node, gdouble channel, GError **error)
{
  if (!(node >= 1 && node <= layout->nodes->len) || channel != rint (channel))
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "node %g cannot take channel %g: the nodes are 1 to %u", node, channel,
                    layout->nodes->len);
  g_array_index (layout->nodes, EpNode, (guint) node - 1).channel
      = channel > 0 ? ep_text_printf ("%.0f", channel) : ep_text ("");
  layout->numbered = FALSE;
  return TRUE;
}

static gboolean
read_csv (EpLayout *layout, const char *path, GError **error)
{
  EpTextColumn columns[]
      = { { "x", TRUE, TRUE }, { "y", TRUE, TRUE }, { "z", FALSE, TRUE }, { CHANNEL_NAMES, TRUE } };
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  if (text == NULL || !ep_text_find_columns (text, columns, G_N_ELEMENTS (columns), error))
    return FALSE;
  const guint width = ep_text_n_filled (text);
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  guint n_without_z = 0;
  while (ep_text_next_row (text)) {
    gdouble place_mm[3];
    for (guint i = 0; i < 3; i++)
      if (!ep_text_column_number (text, &columns[i], &place_mm[i], error))
        return FALSE;
    if (!ep_text_check_width (text, width, error))
      return FALSE;
    n_without_z += isnan (place_mm[2]) != 0;
    if (n_without_z != 0 && n_without_z != layout->nodes->len + 1)
      return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                           "some rows have a z and some have none; give all or none");
    place_mm[2] = n_without_z > 0 ? 0 : place_mm[2];
    const char *channel = ep_text_column_text (text, &columns[3]);
    if (channel[0] != '\0' && !g_hash_table_add (seen, g_ascii_strdown (channel, -1)))
      return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                           "channel \"%s\" is there twice; remove one", channel);
    if (!add_node (layout, channel, place_mm, error))
      return ep_text_locate (text, error);
  }
  return ep_text_check (text, error);
}

typedef gboolean (*RowFunc) (EpLayout *layout, const gdouble *numbers, GError **error);

/* Passes the first @n_numbers of each row to @take. Titles, and a count alone, may come first. */
static gboolean
read_numbers (EpLayout *layout, const char *path, guint n_numbers, RowFunc take, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  for (gboolean started = FALSE; text != NULL && ep_text_next_row (text);) {
    gdouble numbers[3];
    gboolean numeric = TRUE;
    for (guint i = 0; i < n_numbers && numeric; i++)
      numeric = ep_text_number (text, i, &numbers[i], started ? error : NULL)
                && (started || !isnan (numbers[i]));
    if (!numeric && started)
      return FALSE;
    started = numeric;
    if (numeric && !take (layout, numbers, error))
      return ep_text_locate (text, error);
  }
  return text != NULL && ep_text_check (text, error);
}

static gboolean
take_point (EpLayout *layout, const gdouble *numbers, GError **error)
{
  return add_node (layout, NULL, numbers, error);
}

static gboolean
take_channel (EpLayout *layout, const gdouble *numbers, GError **error)
{
  return set_channel (layout, numbers[0], numbers[1], error);
}

static gboolean
states_count (const char *path, guint n_nodes)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, NULL);
  const char *line = text != NULL ? ep_text_next_line (text) : NULL;
  return line != NULL && g_ascii_strtoull (line, NULL, 10) == n_nodes;
}

/* The .channels of the same name, or else the only one in the folder for so many nodes. */
static gboolean
read_channels (EpLayout *layout, const char *geometry_path, GError **error)
{
  g_autofree char *path = ep_path_with_extension (geometry_path, ".channels");
  g_autofree char *folder = g_path_get_dirname (geometry_path);
  g_autoptr (GDir) entries
      = g_file_test (path, G_FILE_TEST_EXISTS) ? NULL : g_dir_open (folder, 0, NULL);
  guint n_found = 0;
  for (const char *name; entries != NULL && (name = g_dir_read_name (entries)) != NULL;) {
    g_autofree char *other = g_build_filename (folder, name, NULL);
    g_autofree char *owner = ep_path_with_extension (other, ".pts");
    if (!ep_path_has_extension (name, ".channels") || g_file_test (owner, G_FILE_TEST_EXISTS)
        || !states_count (other, layout->nodes->len))
      continue;
    if (++n_found > 1)
      return ep_fail (
          error, EP_ERROR_MISMATCH,
          "%s: both %s and %s could hold its channels; give the right one the geometry's name",
          geometry_path, path, other);
    g_free (path);
    path = g_steal_pointer (&other);
  }
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return TRUE;
  for (guint i = 0; i < layout->nodes->len; i++)
    set_channel (layout, i + 1, 0, NULL);
  return read_numbers (layout, path, 2, take_channel, error);
}

static gboolean
read_points (EpLayout *layout, const char *path, GError **error)
{
  g_autofree char *points = ep_path_with_extension (path, ".pts");
  g_autofree char *faces = ep_path_with_extension (path, ".fac");
  layout->numbered = TRUE;
  return read_numbers (layout, points, 3, take_point, error)
         && (!g_file_test (faces, G_FILE_TEST_EXISTS)
             || read_numbers (layout, faces, 3, add_face, error))
         && read_channels (layout, points, error);
}

/* Passes each triple of a 3 x N or N x 3 @matrix to @take. */
static gboolean
take_triples (EpLayout *layout, const EpMatValue *matrix, RowFunc take, GError **error)
{
  if (ep_mat_count (matrix) > 0 && matrix->n_rows != 3 && matrix->n_columns != 3)
    return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" is %zu x %zu, not 3 x N", matrix->name,
                    matrix->n_rows, matrix->n_columns);
  for (gsize i = 0; i < ep_mat_count (matrix) / 3; i++) {
    gdouble numbers[3];
    for (gsize k = 0; k < 3; k++)
      numbers[k] = ep_mat_number (matrix, matrix->n_rows == 3 ? 3 * i + k : i + k * matrix->n_rows);
    if (!take (layout, numbers, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_mat (EpLayout *layout, const EpFile *file, GError **error)
{
  g_autoptr (EpMatValue) root = ep_mat_read (file, error);
  if (root == NULL)
    return FALSE;
  const EpMatValue *holder = ep_mat_holder (root, "pts|node");
  if (holder == NULL)
    return ep_fail (error, EP_ERROR_FOREIGN, "%s: holds no geometry: there is no `pts` in it",
                    file->path);
  layout->numbered = TRUE;
  gboolean sound = take_triples (layout, ep_mat_child (holder, "pts|node"), take_point, error)
                   && take_triples (layout, ep_mat_child (holder, "fac|face"), add_face, error);
  const EpMatValue *channels = ep_mat_child (holder, "channels");
  for (guint i = 0;
       sound && ep_mat_count (channels) == layout->nodes->len && i < layout->nodes->len; i++)
    sound = set_channel (layout, i + 1, ep_mat_number (channels, i), error);
  if (!sound)
    g_prefix_error (error, "%s: ", file->path);
  return sound && (!layout->numbered || read_channels (layout, file->path, error));
}

static gboolean
read_file (EpLayout *layout, const char *path, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  guint8 head[128];
  if (file == NULL)
    return FALSE;
  if (ep_file_read (file, 0, head, sizeof head, NULL) && ep_mat_recognise (head))
    return read_mat (layout, file, error);
  if (ep_path_has_extension (path, ".pts") || ep_path_has_extension (path, ".fac"))
    return read_points (layout, path, error);
  return read_csv (layout, path, error);
}

EpLayout *
ep_layout_open (const char *name_or_path, GError **error)
{
  if (!g_file_test (name_or_path, G_FILE_TEST_IS_REGULAR) && strpbrk (name_or_path, "/.") == NULL) {
    EpLayout *builtin = ep_layout_builtin (name_or_path);
    g_autofree char *names = g_strjoinv (", ", (char **) ep_layout_builtin_names ());
    if (builtin == NULL)
      ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no such layout file; the built-in layouts are %s",
               name_or_path, names);
    return builtin;
  }
  g_autofree char *name = g_path_get_basename (name_or_path);
  g_autoptr (EpLayout) layout = ep_layout_new (name, EP_SHAPE_FLAT);
  if (!read_file (layout, name_or_path, error))
    return NULL;
  if (layout->nodes->len == 0) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s: the layout has no electrodes", name_or_path);
    return NULL;
  }
  for (guint i = 0; i < layout->nodes->len; i++)
    if (ep_layout_node (layout, i)->z_mm != ep_layout_node (layout, 0)->z_mm)
      layout->shape = EP_SHAPE_SURFACE;
  for (guint i = 0; layout->shape == EP_SHAPE_FLAT && i < layout->nodes->len; i++)
    g_array_index (layout->nodes, EpNode, i).z_mm = 0;
  return g_steal_pointer (&layout);
}

/* The line of the layout CSV @path that names @channel, or 0. */
static gint64
line_of (const char *path, const char *channel)
{
  EpTextColumn column = { CHANNEL_NAMES, TRUE };
  g_autoptr (EpTextReader) text = ep_text_open (path, NULL);
  for (gboolean found = text != NULL && ep_text_find_columns (text, &column, 1, NULL);
       found && ep_text_next_row (text);)
    if (g_str_equal (ep_text_column_text (text, &column), channel))
      return ep_text_place (text).line;
  return 0;
}

gboolean
ep_setup_add_layout (EpSetup *setup, const char *array_name, const char *name_or_path,
                     GError **error)
{
  g_autoptr (EpLayout) layout = ep_layout_open (name_or_path, error);
  g_autoptr (GError) cause = NULL;
  if (layout == NULL)
    return FALSE;
  if (ep_setup_add_array (setup, array_name != NULL ? array_name : layout->name, layout, &cause))
    return TRUE;
  for (guint i = 0; !layout->numbered && i < layout->nodes->len; i++) {
    const char *channel = ep_layout_node (layout, i)->channel;
    if (channel[0] == '\0' || ep_setup_find (setup, channel) >= 0
        || g_ascii_string_to_unsigned (channel, 10, 1, setup->n_channels, NULL, NULL))
      continue;
    const gint64 line = line_of (name_or_path, channel);
    if (line == 0)
      break;
    ep_setup_require (setup, channel, error);
    g_prefix_error (error, _ ("%s, line %lld: "), name_or_path, (long long) line);
    if (error != NULL)
      (*error)->code = EP_ERROR_MISMATCH;
    return FALSE;
  }
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}
