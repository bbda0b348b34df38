#include "formats/mat/mat.h"
#include "formats/points/openep.h"

#include <fcntl.h>
#include <zlib.h>

#define HEADER_BYTES 128
#define MOST_VARIABLES 100
#define MOST_LEADS 64

/* An array of [point][column][page], stored with the points first. */
typedef struct {
  const EpMatValue *value; /* NULL where it is missing, or has not a row for each point */
  gsize n_columns;
  gsize n_pages;
} Table;

typedef struct {
  EpPointStudy study;
  EpMatValue *root;
  const EpMatValue *data;
  gsize n_points;
  Table bipolar, unipolar, reference, ecg, windows, references;
} OpenEp;

/* The value at @path ("electric.egm") under @value, where each step is a struct's field; or NULL.
 */
static const EpMatValue *
find (const EpMatValue *value, const char *path)
{
  g_auto (GStrv) steps = g_strsplit (path, ".", -1);
  for (gsize i = 0; value != NULL && steps[i] != NULL; i++) {
    const EpMatValue *field = ep_mat_child (value, steps[i]);
    /* In version 5, the fields are in the struct array's first element. */
    value = field != NULL || value->children->len == 0
                ? field
                : ep_mat_child (value->children->pdata[0], steps[i]);
  }
  return value;
}

static Table
find_table (const OpenEp *self, const char *path, gsize n_rows)
{
  const EpMatValue *value = find (self->data, path);
  const EpMatValue *pages = ep_mat_child (value, EP_MAT_PAGES);
  const gsize n_pages = pages != NULL ? MAX (value->n_pages, 1) : 1;
  value = pages != NULL ? pages : value;
  const gsize count = ep_mat_count (value);
  /* Python writes a list as a row. */
  if (count == 0 || value->is_text || (value->n_rows != n_rows && count != n_rows))
    return (Table){ NULL };
  return (Table){ value, count / n_rows / n_pages, n_pages };
}

static gdouble
cell (Table table, gsize row, gsize column, gsize page)
{
  if (table.value == NULL || column >= table.n_columns || page >= table.n_pages)
    return NAN;
  const gsize n_rows = ep_mat_count (table.value) / table.n_columns / table.n_pages;
  const gdouble number
      = ep_mat_number (table.value, row + n_rows * (column + table.n_columns * page));
  return isfinite (number) ? number : (gdouble) NAN;
}

static gdouble
value_in (Table table, gsize row)
{
  const gdouble value = cell (table, row, 0, 0);
  return value == -10000 ? (gdouble) NAN : value;
}

static EpVector
vector_in (Table table, gsize row)
{
  return (EpVector){ cell (table, row, 0, 0), cell (table, row, 1, 0), cell (table, row, 2, 0) };
}

/* Of a cell array, or of a matrix of letters. A cell within a cell gives its first text. */
static EpText
text_in (const EpMatValue *list, gsize index)
{
  if (list == NULL || list->is_text)
    return ep_mat_text_row (list, (gdouble) index);
  const EpMatValue *item = index < list->children->len ? list->children->pdata[index] : NULL;
  return item != NULL && !item->is_text ? text_in (item, 0) : ep_mat_text (item);
}

static gsize
count_rows (const OpenEp *self, const char *path)
{
  const EpMatValue *value = find (self->data, path);
  return ep_mat_count (value) > 0 && value->n_columns == 3 ? value->n_rows : 0;
}

static gboolean
read_shell (const OpenEp *self, EpPointMap *map)
{
  const gsize n_nodes = count_rows (self, "surface.triRep.X");
  const gsize n_faces = count_rows (self, "surface.triRep.Triangulation");
  if (n_nodes == 0 || n_nodes > EP_MAX_SHELL_NODES || n_faces == 0 || n_faces > EP_MAX_SHELL_FACES)
    return FALSE;
  const Table nodes = find_table (self, "surface.triRep.X", n_nodes);
  const Table corners = find_table (self, "surface.triRep.Triangulation", n_faces);
  g_autofree EpVector *nodes_mm = g_new (EpVector, n_nodes);
  g_autoptr (GArray) faces
      = g_array_set_size (g_array_new (FALSE, FALSE, sizeof (EpFace)), (guint) n_faces);
  for (gsize node = 0; node < n_nodes; node++) {
    nodes_mm[node] = vector_in (nodes, node);
    if (!ep_position_is_valid (nodes_mm[node]))
      return FALSE;
  }
  for (gsize i = 0; i < 3 * n_faces; i++) {
    const gdouble number = cell (corners, i / 3, i % 3, 0);
    if (!(number >= 1 && number <= (gdouble) n_nodes))
      return FALSE;
    g_array_index (faces, EpFace, i / 3).nodes[i % 3] = (guint) number - 1;
  }
  map->shell = ep_shell_new (nodes_mm, (guint) n_nodes, faces, NULL);
  for (guint colour = 0; colour < EP_N_COLOURS; colour++) {
    const gboolean first = colour < EP_COLOUR_UNIPOLAR;
    const Table table
        = find_table (self, first ? "surface.act_bip" : "surface.uni_imp_frc", n_nodes);
    gdouble *values = g_new (gdouble, n_nodes);
    for (gsize node = 0; node < n_nodes; node++)
      values[node] = cell (table, node, first ? colour : colour - EP_COLOUR_UNIPOLAR, 0);
    ep_point_map_set_colour (map, colour, values);
  }
  return TRUE;
}

static void
load_map (EpPointMap *map)
{
  if (!read_shell ((const OpenEp *) map->study, map))
    ep_points_warn (map->warnings,
                    "map \"%s\" has no shell: surface.triRep is empty, damaged or past the limits, "
                    "or is a MATLAB "
                    "object; save it as a struct of X and Triangulation",
                    map->name);
}

static void
read_points (OpenEp *self, EpPointMap *map)
{
  const gsize n = self->n_points;
  const Table positions = find_table (self, "electric.egmX", n);
  const Table marks = find_table (self, "electric.annotations.mapAnnot", n);
  const Table bipolar = find_table (self, "electric.voltages.bipolar", n);
  const Table unipolar = find_table (self, "electric.voltages.unipolar", n);
  const Table included = find_table (self, "electric.include", n);
  const EpMatValue *names = find (self->data, "electric.names");
  const EpMatValue *tags = find (self->data, "electric.tags");
  self->bipolar = find_table (self, "electric.egm", n);
  self->unipolar = find_table (self, "electric.egmUni", n);
  self->reference = find_table (self, "electric.egmRef", n);
  self->ecg = find_table (self, "electric.ecg", n);
  self->windows = find_table (self, "electric.annotations.woi", n);
  self->references = find_table (self, "electric.annotations.referenceAnnot", n);
  g_autoptr (GHashTable) ids = g_hash_table_new (NULL, NULL);
  for (gsize i = 0; i < n; i++) {
    const char *name = text_in (names, i);
    const gdouble lat_samples = value_in (marks, i) - value_in (self->references, i);
    EpPoint point
        = { ep_text (name + (name[0] == 'P' && g_ascii_isdigit (name[1]))),
            vector_in (positions, i),
            text_in (tags, i),
            { lat_samples == -10000 ? (gdouble) NAN : lat_samples * 1000 / self->study.rate_hz,
              value_in (bipolar, i), value_in (unipolar, i) },
            cell (included, i, 0, 0) == 0 };
    if (*point.id == '\0' || !g_hash_table_add (ids, (gpointer) point.id))
      point.id = ep_text_printf ("n%zu", i + 1);
    g_array_append_val (map->points, point);
  }
}

static gboolean
describe (const EpPointMap *map, guint index, EpPointSource *source, GError **error)
{
  const OpenEp *self = (const OpenEp *) map->study;
  source->beat = self->bipolar.value != NULL ? ep_text_printf ("%u", index) : NULL;
  source->reference_sample = value_in (self->references, index);
  source->from_ms = cell (self->windows, index, 0, 0) * 1000 / self->study.rate_hz;
  source->to_ms = cell (self->windows, index, 1, 0) * 1000 / self->study.rate_hz;
  return TRUE;
}

static void
fill_channel (EpPointBeat *beat, guint channel, Table table, guint point, gsize page)
{
  const EpSpan span = ep_point_beat_span (beat);
  for (gint64 i = span.start; i < span.end; i++) {
    const gdouble mv = cell (table, point, (gsize) i, page);
    ep_signals_lead (beat->signals, channel)[i - span.start] = fabs (mv) < 1e9 ? (gfloat) mv : NAN;
  }
}

static EpPointBeat *
read_beat (const EpPointMap *map, guint index, const EpPointSource *source, EpSpan span,
           gboolean whole, GError **error)
{
  const OpenEp *self = (const OpenEp *) map->study;
  const guint n_leads = whole ? (guint) MIN (self->ecg.n_pages, MOST_LEADS) : 0;
  const guint n_traces = whole ? EP_N_TRACES : EP_TRACE_SECOND;
  const Table tables[EP_N_TRACES]
      = { self->bipolar, self->unipolar, self->unipolar, self->reference };
  EpPointBeat *beat = ep_point_beat_new (
      n_traces + n_leads, (gint64) MIN (self->bipolar.n_columns, EP_MAX_POINT_SAMPLES), span,
      self->study.rate_hz);
  for (guint trace = 0; trace < n_traces; trace++) {
    const gsize page = trace == EP_TRACE_SECOND;
    const EpMatValue *names
        = !whole || trace == EP_TRACE_REFERENCE
              ? NULL
              : find (self->data, trace == EP_TRACE_BIPOLAR ? "electric.electrodeNames_bip"
                                                            : "electric.electrodeNames_uni");
    beat->names[trace] = names != NULL ? text_in (names, index + page * self->n_points) : "";
    beat->traces[trace] = page < tables[trace].n_pages ? (gint) trace : -1;
    fill_channel (beat, trace, tables[trace], index, page);
  }
  for (guint lead = 0; lead < n_leads; lead++) {
    const EpText name = text_in (find (self->data, "electric.ecgNames"), lead);
    beat->names[n_traces + lead] = *name != '\0' ? name : ep_text_printf ("ECG %u", lead + 1);
    fill_channel (beat, n_traces + lead, self->ecg, index, lead);
  }
  return beat;
}

static void
clear (EpPointStudy *study)
{
  g_clear_pointer (&((OpenEp *) study)->root, ep_mat_free);
}

static EpPointMap *
add_map (OpenEp *self)
{
  const EpMatValue *notes = find (self->data, "notes");
  const char *name = "OpenEP";
  for (guint i = 0; notes != NULL && i < notes->children->len; i++) {
    const EpText note = text_in (notes, i);
    name
        = g_str_has_prefix (note, EP_OPENEP_NAME_NOTE) ? note + strlen (EP_OPENEP_NAME_NOTE) : name;
    self->study.simulated = self->study.simulated || g_str_equal (note, EP_OPENEP_SIMULATED_NOTE);
  }
  return ep_point_study_add_map (&self->study, name);
}

EpPointStudy *
ep_openep_open (const char *path, GError **error)
{
  static const EpPointStudyOps ops = { load_map, describe, read_beat, clear };
  OpenEp *self = ep_point_study_new (sizeof *self, &ops, path, "OpenEP");
  g_autoptr (EpPointStudy) study = &self->study;
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  self->root = file != NULL ? ep_mat_read (file, error) : NULL;
  if (self->root == NULL)
    return NULL;
  self->data = ep_mat_child (self->root, "userdata");
  self->n_points = count_rows (self, "electric.egmX");
  const EpMatValue *rate = find (self->data, "electric.sampleFrequency");
  study->rate_hz = ep_mat_count (rate) > 0 ? ep_mat_number (rate, 0) : study->rate_hz;
  if (find (self->data, "electric") == NULL && find (self->data, "surface") == NULL)
    ep_fail (error, EP_ERROR_FOREIGN,
             "%s: it has no OpenEP struct \"userdata\" with a surface or points", path);
  else if (self->n_points > EP_MAX_POINTS)
    ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %d points", path, EP_MAX_POINTS);
  else if (!(study->rate_hz >= 100 && study->rate_hz <= 40000))
    ep_fail (error, EP_ERROR_DAMAGED, "%s: its sampleFrequency, %g, is not within 100 to 40000 Hz",
             path, study->rate_hz);
  else {
    if (self->n_points == 0 && ep_mat_count (find (self->data, "electric.egm")) > 0)
      ep_points_warn (study->warnings,
                      "%s: its points have no positions in electric.egmX, and are left out", path);
    read_points (self, add_map (self));
    return g_steal_pointer (&study);
  }
  return NULL;
}

/* Only the start of each variable is unpacked, which has its name. */
static gboolean
names_userdata (const EpFile *file, gboolean big_endian)
{
  gint64 offset = HEADER_BYTES;
  for (guint i = 0; i < MOST_VARIABLES && offset + 8 < file->size; i++) {
    guint32 packed[256] = { 0 };
    guint8 plain[64] = { 0 };
    uLongf n_plain = sizeof plain;
    ep_file_read (file, offset, packed, (gsize) MIN (file->size - offset, (gint64) sizeof packed),
                  NULL);
    uncompress (plain, &n_plain, (const guint8 *) &packed[2], sizeof packed - 8);
    if (memmem (packed, sizeof plain, "userdata", 8) != NULL
        || memmem (plain, sizeof plain, "userdata", 8) != NULL)
      return TRUE;
    offset += 8 + (gint64) (big_endian ? GUINT32_FROM_BE (packed[1]) : GUINT32_FROM_LE (packed[1]));
  }
  return FALSE;
}

gboolean
ep_openep_recognise (const char *path)
{
  guint8 head[HEADER_BYTES];
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  if (file == NULL || !ep_file_read (file, 0, head, sizeof head, NULL)
      || memcmp (head, "MATLAB ", 7) != 0)
    return FALSE;
  if (head[124] != 2 && head[125] != 2)
    return names_userdata (file, head[126] == 'M');
  g_autoptr (EpMatValue) root = ep_mat_read (file, NULL);
  return root != NULL && ep_mat_child (root, "userdata") != NULL;
}
