#include "formats/points/mat-stream.h"
#include "formats/points/openep.h"
#include "formats/points/point-labels.h"

#define N_LEADS 12
#define N_CHANNELS (EP_N_TRACES + N_LEADS)
#define USUAL_SAMPLES 2500
#define USUAL_REFERENCE 2000
#define NO_MARK (-10000)
#define BLOCK_VALUES                                                                               \
  12000000 /* of the signals, which are turned from rows into columns in memory */
#define OTHER_BYTES 100000000 /* room for all but the signals */

typedef struct {
  EpPointFields *fields;
  const EpPointState *state;
  const EpPointMap *map;
  gboolean anonymize;
  EpMatStream *out;
  gsize n_points;
  gsize n_samples;
  guint n_leads;
  EpText leads[N_LEADS];
  gint64 rooms[N_CHANNELS]; /* where the samples of each trace and each lead start in the file */
  EpText *channels;         /* [trace][point]: their names */
} Writer;

static const EpPointMark *
mark_at (const Writer *self, gsize index)
{
  return &g_array_index (self->state->marks, EpPointMark, index);
}

/* The first beat that can be read gives the length of all, and their surface leads. */
static void
choose_shape (Writer *self)
{
  g_autoptr (EpPointBeat) beat = NULL;
  for (guint i = 0; beat == NULL && i < self->n_points; i++)
    beat = ep_point_read_whole (self->map, i, &mark_at (self, i)->source, NULL);
  self->n_samples = beat != NULL ? (gsize) beat->n_samples : USUAL_SAMPLES;
  for (gsize k = 0; beat != NULL && ep_surface_lead_names[k] != NULL; k++)
    if (ep_point_beat_find (beat, ep_surface_lead_names[k]) >= 0)
      self->leads[self->n_leads++] = ep_surface_lead_names[k];
}

static gboolean
fits (const Writer *self)
{
  return (gint64) (self->n_points * self->n_samples * (EP_N_TRACES + self->n_leads)
                   * sizeof (gdouble))
         < EP_MAT_MOST_BYTES - OTHER_BYTES;
}

static void
put_vectors (const Writer *self, const EpVector *vectors, gsize n, gsize n_pages)
{
  g_autofree gdouble *values = g_new (gdouble, 3 * n * n_pages + 1);
  for (gsize i = 0; i < n * n_pages; i++) {
    gdouble *row = values + i / n * 3 * n + i % n;
    row[0] = vectors[i % n].x;
    row[n] = vectors[i % n].y;
    row[2 * n] = vectors[i % n].z;
  }
  ep_mat_stream_numbers (self->out, n, 3, n_pages, values);
}

static void
put_colours (const Writer *self, EpShellColour first, guint n_colours)
{
  const gsize n_nodes = self->map->shell != NULL ? self->map->shell->mesh->n_nodes : 0;
  g_autofree gdouble *values = g_new (gdouble, n_nodes * n_colours + 1);
  for (guint k = 0; k < n_colours; k++) {
    const guint colour = first + k;
    const gdouble *own
        = self->state->settings.own_values && colour <= EP_COLOUR_UNIPOLAR
              ? ep_point_fields_at_nodes (self->fields, EP_POINTS_ACTIVATION + colour)
              : self->map->colours[colour];
    for (gsize node = 0; node < n_nodes; node++)
      values[k * n_nodes + node] = own != NULL ? own[node] : (gdouble) NAN;
  }
  ep_mat_stream_numbers (self->out, n_nodes, n_colours, 1, values);
}

static void
put_surface (const Writer *self)
{
  const EpShell *shell = self->map->shell;
  const gsize n_faces = shell != NULL ? shell->mesh->faces->len : 0;
  g_autofree gdouble *corners = g_new (gdouble, 3 * n_faces + 1);
  for (guint k = 0; k < 3; k++)
    for (guint face = 0; face < n_faces; face++)
      corners[k * n_faces + face] = ep_shell_corners (shell, face)[k] + 1;
  ep_mat_stream_struct (self->out, "", "triRep act_bip uni_imp_frc");
  ep_mat_stream_struct (self->out, "", "X Triangulation");
  put_vectors (self, shell != NULL ? shell->mesh->nodes_mm : NULL,
               shell != NULL ? shell->mesh->n_nodes : 0, 1);
  ep_mat_stream_numbers (self->out, n_faces, 3, 1, corners);
  ep_mat_stream_end (self->out);
  put_colours (self, EP_COLOUR_LAT, 2);
  put_colours (self, EP_COLOUR_UNIPOLAR, 3);
  ep_mat_stream_end (self->out);
}

/* Copies the channels of @point into @block, which is [channel][sample][@n_rows]. */
static void
take_beat (const Writer *self, const EpPointBeat *beat, guint point, gsize row, gsize n_rows,
           gfloat *block)
{
  for (guint k = 0; k < EP_N_TRACES + self->n_leads; k++) {
    const gint channel = beat == NULL ? -1
                         : k < EP_N_TRACES
                             ? ep_point_beat_trace (beat, &mark_at (self, point)->source, k)
                             : ep_point_beat_find (beat, self->leads[k - EP_N_TRACES]);
    const gfloat *values = channel >= 0 ? ep_signals_lead (beat->signals, (guint) channel) : NULL;
    for (gsize i = 0; i < self->n_samples; i++)
      block[(k * self->n_samples + i) * n_rows + row]
          = values != NULL && i < beat->signals->n_samples ? values[i] : NAN;
    if (k < EP_N_TRACES)
      self->channels[k * self->n_points + point]
          = values != NULL ? ep_label_point_channel (beat->names[channel], self->anonymize) : "";
  }
}

static gboolean
fill_signals (const Writer *self, const EpProgress *progress, GError **error)
{
  const gsize n_columns = (EP_N_TRACES + self->n_leads) * self->n_samples;
  const gsize most_rows = MIN (BLOCK_VALUES / (n_columns + 1) + 1, self->n_points);
  g_autofree gfloat *block = g_new (gfloat, most_rows * n_columns + 1);
  g_autofree gdouble *column = g_new (gdouble, most_rows + 1);
  g_autoptr (EpPointBeat) beat = NULL;
  for (gsize first = 0; first < self->n_points; first += most_rows) {
    const gsize n_rows = MIN (most_rows, self->n_points - first);
    for (guint point = (guint) first; point < first + n_rows; point++) {
      const EpPointSource *source = &mark_at (self, point)->source;
      if (point == 0 || source->beat != mark_at (self, point - 1)->source.beat) {
        g_clear_pointer (&beat, ep_point_beat_free);
        beat = ep_point_read_whole (self->map, point, source, NULL);
      }
      take_beat (self, beat, point, point - first, n_rows, block);
      if (!ep_progress_step (progress, (point + 1.0) / (gdouble) self->n_points, error))
        return FALSE;
    }
    for (gsize i = 0; i < n_columns; i++) {
      for (gsize row = 0; row < n_rows; row++)
        column[row] = block[i * n_rows + row];
      ep_mat_stream_fill (self->out, self->rooms[i / self->n_samples],
                          i % self->n_samples * self->n_points + first, column, n_rows);
    }
  }
  return TRUE;
}

/* Leaves room for the @n_pages channels from @first on, as one array. */
static void
put_signals (Writer *self, guint first, guint n_pages)
{
  const gint64 room
      = ep_mat_stream_numbers (self->out, self->n_points, self->n_samples, n_pages, NULL);
  for (guint page = 0; page < n_pages; page++)
    self->rooms[first + page]
        = room + (gint64) (page * self->n_points * self->n_samples * sizeof (gdouble));
}

static void
put_texts (const Writer *self, const EpText *texts, gsize n_rows, gsize n_columns)
{
  ep_mat_stream_cells (self->out, n_rows, n_columns);
  for (gsize i = 0; i < n_rows * n_columns; i++)
    ep_mat_stream_text (self->out, texts[i]);
  ep_mat_stream_end (self->out);
}

static void
put_places (const Writer *self)
{
  const gsize n = self->n_points;
  const EpShell *shell = self->map->shell;
  g_autofree EpText *texts = g_new (EpText, 2 * n + 1);
  g_autofree EpVector *vectors = g_new (EpVector, 3 * n + 1);
  for (guint i = 0; i < n; i++) {
    const EpPoint *point = ep_point_map_at (self->map, i);
    const EpText id = ep_label_point (self->map, i, self->anonymize);
    const EpShellPlace place
        = shell != NULL ? ep_shell_place (shell, point->at_mm, INFINITY) : (EpShellPlace){ -1 };
    texts[i] = g_ascii_isdigit (*id) ? ep_text_printf ("P%s", id) : id;
    texts[n + i] = ep_label_point_tags (point, self->anonymize);
    vectors[i] = point->at_mm;
    vectors[n + i] = place.face >= 0 ? shell->mesh->nodes_mm[place.node] : point->at_mm;
    vectors[2 * n + i] = place.face >= 0 ? shell->normals[place.node] : (EpVector){ NAN, NAN, NAN };
  }
  put_texts (self, texts, n, 1);
  put_texts (self, texts + n, n, 1);
  put_vectors (self, vectors, n, 1);
  put_vectors (self, vectors, n, 2);
  put_vectors (self, vectors + n, n, 1);
  put_vectors (self, vectors + 2 * n, n, 1);
}

/* OpenEP cuts annotations to integers, so they are rounded, and never NaN. */
static void
put_marks (const Writer *self)
{
  enum { FROM, TO, REFERENCE, MARK, BIPOLAR, UNIPOLAR, INCLUDE, N_COLUMNS };
  const gsize n = self->n_points;
  const gdouble per_ms = self->map->study->rate_hz / 1000;
  g_autofree gdouble *values = g_new (gdouble, N_COLUMNS * n + 1);
  for (gsize i = 0; i < n; i++) {
    const EpPointMark *mark = mark_at (self, i);
    const EpPointSource *source = &mark->source;
    const gboolean marked = ep_status_is_mapped (mark->status);
    const gdouble reference
        = isnan (source->reference_sample) ? USUAL_REFERENCE : round (source->reference_sample);
    const gdouble lat = marked ? round (mark->values.lat_ms * per_ms) : (gdouble) NAN;
    /* A mark that was dragged out of its window would be set aside, so the window holds it. */
    const gdouble from = fmin (round (source->from_ms * per_ms), lat);
    const gdouble to = fmax (round (source->to_ms * per_ms), lat);
    const gdouble row[N_COLUMNS] = { isnan (from) ? 0 : from,
                                     isnan (to) ? 0 : to,
                                     reference,
                                     reference + (marked ? lat : NO_MARK),
                                     mark->values.bipolar_mv,
                                     mark->values.unipolar_mv,
                                     marked ? 1 : 0 };
    for (guint column = 0; column < N_COLUMNS; column++)
      values[column * n + i] = row[column];
  }
  ep_mat_stream_struct (self->out, "", "woi referenceAnnot mapAnnot");
  ep_mat_stream_numbers (self->out, n, 2, 1, values + FROM * n);
  ep_mat_stream_numbers (self->out, n, 1, 1, values + REFERENCE * n);
  ep_mat_stream_numbers (self->out, n, 1, 1, values + MARK * n);
  ep_mat_stream_end (self->out);
  ep_mat_stream_struct (self->out, "", "bipolar unipolar");
  ep_mat_stream_numbers (self->out, n, 1, 1, values + BIPOLAR * n);
  ep_mat_stream_numbers (self->out, n, 1, 1, values + UNIPOLAR * n);
  ep_mat_stream_end (self->out);
  ep_mat_stream_numbers (self->out, n, 1, 1, values + INCLUDE * n);
}

static gboolean
put_electric (Writer *self, const EpProgress *progress, GError **error)
{
  ep_mat_stream_struct (
      self->out, "",
      "names tags egmX egmUniX egmSurfX barDirection annotations voltages include egm egmUni "
      "egmRef ecg "
      "ecgNames electrodeNames_bip electrodeNames_uni impedances sampleFrequency");
  put_places (self);
  put_marks (self);
  put_signals (self, EP_TRACE_BIPOLAR, 1);
  put_signals (self, EP_TRACE_UNIPOLAR, 2);
  put_signals (self, EP_TRACE_REFERENCE, 1);
  put_signals (self, EP_N_TRACES, self->n_leads);
  if (!fill_signals (self, progress, error))
    return FALSE;
  put_texts (self, self->leads, self->n_leads, 1);
  put_texts (self, self->channels + EP_TRACE_BIPOLAR * self->n_points, self->n_points, 1);
  put_texts (self, self->channels + EP_TRACE_UNIPOLAR * self->n_points, self->n_points, 2);
  ep_mat_stream_struct (self->out, "", "time value");
  ep_mat_stream_numbers (self->out, 0, 0, 1, NULL);
  ep_mat_stream_numbers (self->out, 0, 0, 1, NULL);
  ep_mat_stream_end (self->out);
  ep_mat_stream_numbers (self->out, 1, 1, 1, &self->map->study->rate_hz);
  ep_mat_stream_end (self->out);
  return TRUE;
}

gboolean
ep_openep_write (EpPointFields *fields, const char *path, gboolean anonymize, gboolean overwrite,
                 GPtrArray *warnings, const EpProgress *progress, GError **error)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpPointMap *map = state->map;
  g_autoptr (EpMatStream) out = ep_mat_stream_new (path, overwrite, error);
  g_autofree EpText *channels = g_new (EpText, EP_N_TRACES * map->points->len + 1);
  Writer self = { fields, state, map, anonymize, out, map->points->len, .channels = channels };
  if (out == NULL)
    return FALSE;
  choose_shape (&self);
  if (!fits (&self)) {
    self.n_leads = 0;
    if (!fits (&self))
      return ep_fail (error, EP_ERROR_LIMIT,
                      "%s: the signals of %zu points are past the limit of 2 GB for a MAT variable",
                      path, self.n_points);
    ep_points_warn (warnings,
                    "%s: the surface ECG is left out, to stay within the 2 GB of a MAT variable",
                    path);
  }
  if (self.n_points == 1)
    ep_points_warn (warnings, "%s: OpenEP for Python cannot load a map with exactly one point",
                    path);
  if (map->shell == NULL)
    ep_points_warn (warnings, "%s: it has no surface, and OpenEP needs one", path);
  const EpText notes[]
      = { ep_text_printf (EP_OPENEP_NAME_NOTE "%s", ep_label_point_map (map, anonymize)),
          "Marks and voltages by Epicard " EP_VERSION, EP_OPENEP_SIMULATED_NOTE };
  ep_mat_stream_struct (out, "userdata", "surface electric notes");
  put_surface (&self);
  if (!put_electric (&self, progress, error))
    return FALSE;
  put_texts (&self, notes, map->study->simulated ? 3 : 2, 1);
  ep_mat_stream_end (out);
  return ep_mat_stream_finish (out, error);
}
