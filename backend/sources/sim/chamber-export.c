/* The simulated chamber as CARTO 3 would export it. */
#include "points/point-study.h"
#include "sources/sim/chamber.h"

#include <errno.h>
#include <glib/gstdio.h>

#define MAP "1-LV"
#define N_SAMPLES 2500
#define REFERENCE_SAMPLE 2000
#define GAIN_MV 0.003
#define NOISE_MV 0.012 /* from its lowest to its highest */
#define N_LEADS 12
#define MOST_BIPOLES 10
#define ECTOPIC_EVERY 199 /* one point in this many is taken on a premature beat, */
#define ECTOPIC_MS 60.0   /* which comes this much earlier */
#define N_DEAD_FACES 20

typedef struct {
  const EpSimChamber *chamber;
  const EpSimExport *export;
  const char *folder;
  GRand *random;
  GString *study; /* these four grow with each point */
  GString *list;
  GString *overview;
  GString *truth;
  gfloat mv[N_LEADS + 3 * MOST_BIPOLES]
           [N_SAMPLES]; /* the leads, then each bipole and its two electrodes */
} Writer;

static gboolean
save (const Writer *self, const char *name, const GString *text, GError **error)
{
  g_autofree char *path = g_build_filename (self->folder, name, NULL);
  return g_file_set_contents_full (path, text->str, (gssize) text->len, G_FILE_SET_CONTENTS_NONE,
                                   0600, error);
}

static gdouble
stored (gdouble value)
{
  return isnan (value) ? -10000 : value;
}

static void
append_faces (GString *text, const EpFace *faces, guint n_faces, gint group, guint *row)
{
  for (guint i = 0; i < n_faces; i++)
    g_string_append_printf (text, "%8u = %8u %8u %8u     0.00000   0.00000   0.00000 %8d\r\n",
                            (*row)++, faces[i].nodes[0], faces[i].nodes[1], faces[i].nodes[2],
                            group);
}

static gboolean
save_mesh (const Writer *self, GError **error)
{
  const EpSimChamber *chamber = self->chamber;
  const EpMesh *mesh = chamber->shell->mesh;
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text,
                   "#TriangulatedMeshVersion2.0\r\n; Simulated by "
                   "Epicard\r\n\r\n[GeneralAttributes]\r\nNumVertex = %u\r\nNumTriangle = %u\r\n"
                   "NumVertexColors = 13\r\nColorsNames = Unipolar Bipolar LAT Impedance A1 A2 "
                   "A2-A1 SCI ICL ACL Force Paso \265Bi\r\n\r\n"
                   "[VerticesSection]\r\n",
                   mesh->n_nodes, mesh->faces->len + chamber->valve->len + N_DEAD_FACES);
  for (guint node = 0; node < mesh->n_nodes; node++) {
    const EpVector at = mesh->nodes_mm[node];
    const EpVector normal = chamber->shell->normals[node];
    g_string_append_printf (text, "%8u = %13.3f %13.3f %13.3f %11.5f %9.5f %9.5f        0\r\n",
                            node, at.x, at.y, at.z, normal.x, normal.y, normal.z);
  }
  g_string_append (text, "\r\n[TrianglesSection]\r\n");
  guint row = 0;
  append_faces (text, (const EpFace *) mesh->faces->data, N_DEAD_FACES, -1000000, &row);
  append_faces (text, (const EpFace *) mesh->faces->data, mesh->faces->len, 0, &row);
  append_faces (text, (const EpFace *) chamber->valve->data, chamber->valve->len, -1, &row);
  g_string_append (text, "\r\n[VerticesColorsSection]\r\n");
  for (guint node = 0; node < mesh->n_nodes; node++) {
    const EpWallTissueInfo *tissue = ep_wall_tissue_info (chamber->tissues[node]);
    g_string_append_printf (text, "%8u = %14.5f %13.5f %13.5f", node, tissue->unipolar_mv,
                            tissue->bipolar_mv, stored (chamber->times_ms[node]));
    for (guint column = 3; column < 13; column++)
      g_string_append (text, "  -10000.00000");
    g_string_append (text, "\r\n");
  }
  return save (self, MAP ".mesh", text, error);
}

typedef enum { BIPHASIC, TRIPHASIC, HUMP } Shape;

/* Adds a wave about @at_ms to every cycle of @mv. From its lowest to its highest it is @size_mv. */
static void
add_wave (const Writer *self, gfloat *mv, Shape shape, gdouble at_ms, gdouble width_ms,
          gdouble size_mv)
{
  const gdouble cycle_ms = self->chamber->cycle_ms;
  for (gint turn = -(gint) (REFERENCE_SAMPLE / cycle_ms) - 1;
       !isnan (at_ms) && turn * cycle_ms < N_SAMPLES; turn++) {
    const gdouble middle = REFERENCE_SAMPLE + at_ms + turn * cycle_ms;
    const gdouble reach = (shape == HUMP ? 1 : 5) * width_ms;
    for (gint i = (gint) MAX (ceil (middle - reach), 0); i < MIN (middle + reach, N_SAMPLES); i++) {
      const gdouble x = (i - middle) / width_ms;
      mv[i] += (gfloat) (size_mv
                         * (shape == HUMP       ? 1 - fabs (x)
                            : shape == BIPHASIC ? -x * exp (-x * x / 2) / 1.213
                                                : (1 - x * x) * exp (-x * x / 2) / 1.446));
    }
  }
}

static void
start_beat (Writer *self, guint n_channels)
{
  const EpSimChamber *chamber = self->chamber;
  const gdouble quarter_ms = (chamber->qrs_end_ms - chamber->qrs_start_ms) / 4;
  guint32 noise = g_rand_int (self->random);
  for (guint i = 0; i < n_channels * N_SAMPLES; i++) {
    noise = noise * 1664525 + 1013904223;
    self->mv[i / N_SAMPLES][i % N_SAMPLES]
        = (gfloat) (NOISE_MV * (noise / (gdouble) G_MAXUINT32 - 0.5));
  }
  for (guint lead = 0; lead < N_LEADS; lead++) {
    add_wave (self, self->mv[lead], HUMP, chamber->qrs_start_ms + 1.4 * quarter_ms,
              1.4 * quarter_ms, 1.5 * cos (lead));
    add_wave (self, self->mv[lead], HUMP, chamber->qrs_end_ms - 1.4 * quarter_ms, 1.4 * quarter_ms,
              -sin (lead + 1));
    add_wave (self, self->mv[lead], HUMP, chamber->qrs_end_ms + 0.25 * chamber->cycle_ms,
              0.12 * chamber->cycle_ms, -0.2 * cos (lead));
  }
}

/* From the counts, as the signal file has them. */
static gdouble
measure_mv (const Writer *self, const gfloat *mv)
{
  gdouble low = INFINITY;
  gdouble high = -INFINITY;
  for (gint i = (gint) self->chamber->from_ms; i <= (gint) self->chamber->to_ms; i++) {
    low = MIN (low, (gdouble) mv[REFERENCE_SAMPLE + i]);
    high = MAX (high, (gdouble) mv[REFERENCE_SAMPLE + i]);
  }
  return (rint (high / GAIN_MV) - rint (low / GAIN_MV)) * GAIN_MV;
}

static void
add_electrograms (Writer *self, guint bipole, EpWallTissue tissue, gdouble lat_ms)
{
  const EpWallTissueInfo *info = ep_wall_tissue_info (tissue);
  gfloat (*mv)[N_SAMPLES] = &self->mv[N_LEADS + 3 * bipole];
  add_wave (self, mv[0], TRIPHASIC, lat_ms, 3, info->bipolar_mv);
  for (guint k = 1; tissue == EP_TISSUE_CHANNEL && k <= 2; k++)
    add_wave (self, mv[0], TRIPHASIC, lat_ms - 15 * k, 2, info->bipolar_mv / 2);
  for (guint k = 1; k <= 2; k++) {
    add_wave (self, mv[k], BIPHASIC, lat_ms + 2 * (k - 1), 5, info->unipolar_mv);
    add_wave (self, mv[k], BIPHASIC, (self->chamber->qrs_start_ms + self->chamber->qrs_end_ms) / 2,
              25, 3);
  }
}

static gboolean
take_point (Writer *self, guint id, guint bipole, const char *signal_name, GError **error)
{
  const EpSimChamber *chamber = self->chamber;
  const EpShell *shell = chamber->shell;
  const guint node = ep_shell_corners (
      shell, (guint) g_rand_int_range (self->random, 0, (gint32) shell->mesh->faces->len))[id % 3];
  const EpVector at = ep_vector_add (
      shell->mesh->nodes_mm[node], g_rand_double_range (self->random, -2, 1), shell->normals[node]);
  const EpWallTissue tissue = chamber->tissues[node];
  const gboolean ectopic
      = id % ECTOPIC_EVERY == 0 && chamber->times_ms[node] - ECTOPIC_MS > chamber->from_ms + 10;
  const gdouble lat_ms = chamber->times_ms[node] - (ectopic ? ECTOPIC_MS : 0);
  add_electrograms (self, bipole, tissue, lat_ms);
  const gdouble bipolar_mv = measure_mv (self, self->mv[N_LEADS + 3 * bipole]);
  const gdouble unipolar_mv = measure_mv (self, self->mv[N_LEADS + 3 * bipole + 1]);
  g_autofree char *name = g_strdup_printf (MAP "_P%u_Point_Export.xml", id);
  g_string_append_printf (
      self->study, "<Point Id=\"%u\" Position3D=\"%.4f %.4f %.4f\">%s</Point>\r\n", id, at.x, at.y,
      at.z, tissue == EP_TISSUE_CHANNEL && id % 50 == 0 ? "<Tags Count=\"1\">8</Tags>" : "");
  g_string_append_printf (self->list, "<Point ID=\"%u\" File_Name=\"%s\" />\r\n", id, name);
  g_string_append_printf (self->overview,
                          "P\t%u\t%u\t0\t%.4f\t%.4f\t%.4f\t0\t0\t0\t%.3f\t%.3f\t%.0f\t-10000\t0\t-"
                          "1\t1\tA\t0\t1\t0\t-10000\t-1\t0\t0\t-10000\t-10000\r\n",
                          id - 1, id, at.x, at.y, at.z, unipolar_mv, bipolar_mv,
                          stored (round (lat_ms)));
  g_string_append_printf (self->truth, "%u,%u,%s,%g,%d,%.2f,%g,%.1f\n", id, node,
                          ep_wall_tissue_info (tissue)->name,
                          ep_wall_tissue_info (tissue)->speed_m_s, ectopic, chamber->times_ms[node],
                          chamber->cycle_ms, chamber->qrs_end_ms);
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text,
                   "<Point ID=\"%u\">\r\n<Annotations StartTime=\"0\" Reference_Annotation=\"%d\" "
                   "Map_Annotation=\"%.0f\" />\r\n"
                   "<WOI From=\"%g\" To=\"%g\" />\r\n<Voltages Unipolar=\"%.3f\" Bipolar=\"%.3f\" "
                   "/>\r\n<Impedances Rate=\"100\" Number=\"191\">\r\n",
                   id, REFERENCE_SAMPLE, REFERENCE_SAMPLE + stored (round (lat_ms)),
                   chamber->from_ms, chamber->to_ms, unipolar_mv, bipolar_mv);
  for (guint i = 0; !self->export->compact && i < 191; i++)
    g_string_append (text, "        <Impedance Time=\"-10000\" Value=\"100.500000\" />\r\n");
  g_string_append_printf (text, "</Impedances>\r\n<ECG FileName=\"%s\"", signal_name);
  if (self->export->shared_beats)
    g_string_append_printf (text,
                            " UnipolarMappingChannel=\"20A_%u\" "
                            "BipolarMappingChannel=\"20A_%u-%u\" ReferenceChannel=\"II\"",
                            2 * bipole + 1, 2 * bipole + 1, 2 * bipole + 2);
  return save (self, name, g_string_append (text, " />\r\n</Point>\r\n"), error);
}

static gboolean
save_signals (const Writer *self, const char *name, guint n_channels, GError **error)
{
  const gsize width = self->export->compact ? 6 : 30;
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text, "ECG_Export_4.%d\r\nRaw ECG to MV (gain) = %f\r\n%s",
                   self->export->shared_beats, GAIN_MV,
                   self->export->shared_beats ? ""
                                              : "Unipolar Mapping Channel=20A_1 Bipolar Mapping "
                                                "Channel=20A_1-2 Reference Channel=II\r\n");
  for (guint channel = 0; channel < n_channels; channel++) {
    const guint first = (channel - N_LEADS) / 3 * 2 + 1;
    if (channel < N_LEADS)
      g_string_append (text, ep_surface_lead_names[channel]);
    else if (channel % 3 == 0)
      g_string_append_printf (text, "20A_%u-%u", first, first + 1);
    else
      g_string_append_printf (text, "20A_%u", first + channel % 3 - 1);
    g_string_append_printf (text, "(%u) %s", channel + 1, channel + 1 == n_channels ? "\r\n" : "");
  }
  const gsize start = text->len;
  const gsize row_bytes = n_channels * width + 2;
  memset (g_string_set_size (text, start + N_SAMPLES * row_bytes)->str + start, ' ',
          N_SAMPLES * row_bytes);
  for (gsize i = 0; i < N_SAMPLES; i++) {
    char *row = text->str + start + i * row_bytes;
    for (guint channel = 0; channel < n_channels; channel++) {
      const glong count = lrint ((gdouble) self->mv[channel][i] / GAIN_MV);
      char *digit = row + channel * width + 5;
      for (glong left = labs (count); digit == row + channel * width + 5 || left > 0; left /= 10)
        *--digit = (char) ('0' + left % 10);
      if (count < 0)
        *--digit = '-';
    }
    row[row_bytes - 2] = '\r';
    row[row_bytes - 1] = '\n';
  }
  return save (self, name, text, error);
}

static gboolean
take_points (Writer *self, const EpProgress *progress, GError **error)
{
  const guint n_points = self->export->n_points;
  const guint n_bipoles = self->export->shared_beats ? MOST_BIPOLES : 1;
  for (guint first = 1; first <= n_points; first += n_bipoles) {
    g_autofree char *name = self->export->shared_beats
                                ? g_strdup_printf (MAP "_ECG_Export_%u.txt", 1000 * first)
                                : g_strdup_printf (MAP "_P%u_ECG_Export.txt", first);
    start_beat (self, N_LEADS + 3 * n_bipoles);
    for (guint id = first; id < first + n_bipoles && id <= n_points; id++)
      if (!take_point (self, id, id - first, name, error))
        return FALSE;
    if (!save_signals (self, name, N_LEADS + 3 * n_bipoles, error)
        || !ep_progress_step (progress, (gdouble) first / n_points, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
save_lesions (const Writer *self, GError **error)
{
  g_autoptr (GString) text = g_string_new ("Session ChannelID SiteIndex X Y Z DurationTime\r\n");
  for (guint i = 0; i < self->chamber->lesions_mm->len; i++) {
    const EpVector at = g_array_index (self->chamber->lesions_mm, EpVector, i);
    g_string_append_printf (text, "1 0 %u %.3f %.3f %.3f 30.000\r\n", i + 1, at.x, at.y, at.z);
  }
  g_autofree char *folder = g_build_filename (self->folder, "VisiTagExport", NULL);
  return (g_mkdir (folder, 0700) == 0 || ep_fail_errno (error, errno, folder))
         && save (self, "VisiTagExport/Sites.txt", text, error);
}

gboolean
ep_sim_chamber_export (const EpSimChamber *self, const char *path, const EpSimExport *export,
                       const EpProgress *progress, GError **error)
{
  if (g_mkdir (path, 0700) != 0)
    return errno == EEXIST
               ? ep_fail (error, EP_ERROR_EXISTS, "%s exists; the export needs a new folder", path)
               : ep_fail_errno (error, errno, path);
  g_autoptr (GRand) random = g_rand_new_with_seed (export->seed);
  g_autoptr (GString) study
      = g_string_new ("<Study name=\"Simulated\" Simulator=\"Epicard\">\r\n<Units Distance=\"mm\" "
                      "/>\r\n<Maps>\r\n<TagsTable><Tag ID=\"8\" Full_Name=\"Fragmented "
                      "Signal\" /></TagsTable>\r\n<Map Name=\"" MAP "\" FileNames=\"" MAP
                      ".mesh\">\r\n<CartoPoints>\r\n");
  g_autoptr (GString) list = g_string_new ("<Points Map_Name=\"" MAP "\">\r\n");
  g_autoptr (GString) overview = g_string_new ("VERSION_5_0 " MAP "\r\n");
  g_autoptr (GString) truth
      = g_string_new ("point,vertex,tissue,speed_m_s,ectopic,lat_ms,cycle_ms,qrs_end_ms\n");
  g_autofree Writer *writer = g_new (Writer, 1);
  *writer = (Writer){ self, export, path, random, study, list, overview, truth };
  return save_mesh (writer, error) && take_points (writer, progress, error)
         && save_lesions (writer, error)
         && save (writer, MAP "_Points_Export.xml", g_string_append (list, "</Points>\r\n"), error)
         && save (writer, MAP "_car.txt", overview, error)
         && save (writer, "truth.csv", truth, error)
         && save (writer, "Simulated.xml",
                  g_string_append (study, "</CartoPoints>\r\n</Map>\r\n</Maps>\r\n</Study>\r\n"),
                  error);
}
