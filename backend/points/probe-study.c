#include "points/probe-study.h"

#include "activation/marking.h"
#include "beats/detector.h"
#include "mapping/probe-points.h"

/* A point's beat is cut from the recording as other systems store theirs. */
#define BEAT_SAMPLES 2500
#define REFERENCE_SAMPLE 2000
#define WARM_UP_S 1.0
#define WINDOW_MARGIN_MS 20.0
#define MOST_LEADS 14
/* An array's triangles are split until they are this small, so that fields can vary within them. */
#define LONGEST_EDGE_MM 1.5
#define MOST_FACES 40000

typedef struct {
  EpPointStudy study;
  EpRecording *recording;
  EpSetup *setup;
  GPtrArray *taken; /* for each map, a GArray of EpProbePoint */
} ProbeStudy;

static const EpProbePoint *
taken_at (const EpPointMap *map, guint index)
{
  const GArray *taken = ((const ProbeStudy *) map->study)->taken->pdata[map->index];
  return &g_array_index (taken, EpProbePoint, index);
}

static guint
middle_node (GArray *nodes_mm, GHashTable *middles, guint first, guint second)
{
  const guint64 key = (guint64) MIN (first, second) << 32 | MAX (first, second);
  gpointer known = NULL;
  if (g_hash_table_lookup_extended (middles, &key, NULL, &known))
    return GPOINTER_TO_UINT (known);
  const EpVector at_mm
      = ep_vector_times (0.5, ep_vector_add (g_array_index (nodes_mm, EpVector, first), 1,
                                             g_array_index (nodes_mm, EpVector, second)));
  g_hash_table_insert (middles, g_memdup2 (&key, sizeof key), GUINT_TO_POINTER (nodes_mm->len));
  g_array_append_val (nodes_mm, at_mm);
  return nodes_mm->len - 1;
}

static void
split_in_four (GArray *nodes_mm, GArray *faces)
{
  g_autoptr (GHashTable) middles
      = g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, NULL);
  for (guint f = faces->len; f-- > 0;) {
    const EpFace whole = g_array_index (faces, EpFace, f);
    EpFace inner;
    for (guint k = 0; k < 3; k++)
      inner.nodes[k] = middle_node (nodes_mm, middles, whole.nodes[k], whole.nodes[(k + 1) % 3]);
    g_array_index (faces, EpFace, f) = inner;
    for (guint k = 0; k < 3; k++)
      g_array_append_vals (
          faces, &(EpFace){ { whole.nodes[k], inner.nodes[k], inner.nodes[(k + 2) % 3] } }, 1);
  }
}

static EpShell *
refine (const EpMesh *mesh)
{
  g_autoptr (GArray) nodes_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  g_autoptr (GArray) faces = g_array_copy (mesh->faces);
  g_array_append_vals (nodes_mm, mesh->nodes_mm, mesh->n_nodes);
  const EpVector centre_mm = ep_vector_mean (mesh->nodes_mm, mesh->n_nodes);
  gdouble longest_mm = 0;
  for (guint f = 0; f < faces->len; f++) {
    guint *corners = g_array_index (faces, EpFace, f).nodes;
    const EpVector at_mm = mesh->nodes_mm[corners[0]];
    const EpVector sides[2] = { ep_vector_minus (mesh->nodes_mm[corners[1]], at_mm),
                                ep_vector_minus (mesh->nodes_mm[corners[2]], at_mm) };
    const EpVector outward
        = mesh->shape == EP_SHAPE_FLAT ? (EpVector){ 0, 0, 1 } : ep_vector_minus (at_mm, centre_mm);
    longest_mm = MAX (longest_mm, MAX (ep_vector_length (sides[0]), ep_vector_length (sides[1])));
    if (ep_vector_dot (ep_vector_cross (sides[0], sides[1]), outward) < 0)
      g_array_index (faces, EpFace, f) = (EpFace){ { corners[0], corners[2], corners[1] } };
  }
  while (longest_mm > LONGEST_EDGE_MM && 4 * faces->len <= MOST_FACES) {
    split_in_four (nodes_mm, faces);
    longest_mm /= 2;
  }
  return ep_shell_new ((const EpVector *) nodes_mm->data, nodes_mm->len, faces, NULL);
}

static void
load_map (EpPointMap *map)
{
  const EpSetup *setup = ((const ProbeStudy *) map->study)->setup;
  const guint array = (guint) taken_at (map, 0)->array;
  const EpLayout *layout
      = array < setup->arrays->len ? ep_setup_array (setup, array)->layout : NULL;
  const guint n_nodes = layout != NULL ? layout->nodes->len : 0;
  g_autofree EpVector *nodes_mm = g_new (EpVector, n_nodes + map->points->len);
  for (guint i = 0; i < n_nodes + map->points->len; i++)
    nodes_mm[i] = i < n_nodes ? ep_vector_of_node (ep_layout_node (layout, i))
                              : ep_point_map_at (map, i - n_nodes)->at_mm;
  g_autoptr (EpMesh) own
      = layout != NULL ? ep_mesh_new (layout->shape, nodes_mm, n_nodes, layout->faces) : NULL;
  g_autoptr (EpMesh) mesh = ep_mesh_with_points (own, nodes_mm + n_nodes, map->points->len);
  if (mesh->faces->len > 0)
    map->shell = refine (mesh);
}

static gboolean
describe (const EpPointMap *map, guint index, EpPointSource *source, GError **error)
{
  const EpRules *rules = &((const ProbeStudy *) map->study)->setup->rules;
  const gdouble lat_ms = taken_at (map, index)->lat_ms;
  const gdouble from_ms
      = isnan (rules->window_start_ms) ? -rules->window_ms / 2 : rules->window_start_ms;
  source->beat = ep_text_printf ("%u", index);
  source->reference_sample = REFERENCE_SAMPLE;
  source->from_ms = fmin (from_ms, floor (lat_ms - WINDOW_MARGIN_MS));
  source->to_ms = fmax (from_ms + rules->window_ms, ceil (lat_ms + WINDOW_MARGIN_MS));
  return TRUE;
}

static EpPointBeat *
read_beat (const EpPointMap *map, guint index, const EpPointSource *source, EpSpan span,
           gboolean whole, GError **error)
{
  const ProbeStudy *self = (const ProbeStudy *) map->study;
  const EpProbePoint *point = taken_at (map, index);
  const gint probe = ep_setup_find (self->setup, ep_text_or_empty (point->lead));
  if (probe < 0) {
    ep_fail (error, EP_ERROR_NOT_FOUND, "the lead that it was taken on is not known");
    return NULL;
  }
  guint leads[MOST_LEADS] = { (guint) probe };
  guint n_leads = 1;
  const gint reference = ep_detector_reference_lead (self->setup);
  if (whole && reference >= 0)
    leads[n_leads++] = (guint) reference;
  for (guint lead = 0; whole && lead < self->setup->leads->len && n_leads < MOST_LEADS; lead++)
    if (ep_setup_lead (self->setup, lead)->kind == EP_KIND_ECG && (gint) lead != reference)
      leads[n_leads++] = lead;
  g_autoptr (EpPointBeat) beat = ep_point_beat_new (n_leads, BEAT_SAMPLES, span, 1000);
  span = ep_point_beat_span (beat);
  const gdouble rate_hz = self->recording->stream->rate_hz;
  const gdouble zero = point->beat_sample - REFERENCE_SAMPLE * rate_hz / 1000;
  const EpSpan needed = { (gint64) floor (zero + (gdouble) (span.start - 2) * rate_hz / 1000),
                          (gint64) ceil (zero + (gdouble) (span.end + 2) * rate_hz / 1000) };
  g_autoptr (EpSignals) signals = ep_signals_read (
      self->recording, self->setup, &(EpLeadChoice){ leads, n_leads, ep_marking_stride (rate_hz) },
      needed, WARM_UP_S, error);
  if (signals == NULL)
    return NULL;
  for (guint k = 0; k < n_leads; k++) {
    beat->names[k] = ep_setup_lead (self->setup, leads[k])->name;
    for (gint64 i = span.start; i < span.end; i++)
      ep_signals_lead (beat->signals, k)[i - span.start]
          = (gfloat) ep_signals_at (signals, k, zero + (gdouble) i * rate_hz / 1000);
  }
  /* The probe has one lead, which must stand for both. */
  beat->traces[EP_TRACE_BIPOLAR] = beat->traces[EP_TRACE_UNIPOLAR] = 0;
  beat->traces[EP_TRACE_REFERENCE] = whole && reference >= 0 ? 1 : -1;
  return g_steal_pointer (&beat);
}

static void
clear (EpPointStudy *study)
{
  ProbeStudy *self = (ProbeStudy *) study;
  ep_recording_unref (self->recording);
  ep_setup_unref (self->setup);
  g_ptr_array_unref (self->taken);
}

static EpPointMap *
map_for (ProbeStudy *self, const EpProbePoint *point)
{
  for (guint i = 0; i < self->study.maps->len; i++) {
    EpPointMap *map = self->study.maps->pdata[i];
    if (taken_at (map, 0)->array == point->array && taken_at (map, 0)->chamber == point->chamber)
      return map;
  }
  const GArray *arrays = self->setup->arrays;
  g_autofree char *name = g_strdup_printf (
      "%s %s",
      (guint) point->array < arrays->len ? ep_setup_array (self->setup, (guint) point->array)->name
                                         : "probe",
      ep_chamber_names[point->chamber == EP_CHAMBER_ATRIUM]);
  EpPointMap *map = ep_point_study_add_map (&self->study, name);
  map->in_patient_axes = FALSE;
  g_ptr_array_add (self->taken, g_array_new (FALSE, FALSE, sizeof (EpProbePoint)));
  return map;
}

EpPointStudy *
ep_probe_study_new (EpRecording *recording, const char *path, const EpSetup *setup,
                    const EpEdits *edits, GError **error)
{
  static const EpPointStudyOps ops = { load_map, describe, read_beat, clear };
  ProbeStudy *self = ep_point_study_new (sizeof *self, &ops, path, "Epicard");
  g_autoptr (EpPointStudy) study = &self->study;
  self->recording = ep_recording_ref (recording);
  self->setup = ep_setup_ref (setup);
  self->taken = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  study->simulated = recording->stream->simulated;
  study->marked_here = TRUE;
  g_autoptr (EpEdits) timed = ep_probe_points_retime (recording, setup, edits, NULL);
  for (guint i = 0; i < timed->points->len; i++) {
    const EpProbePoint *taken = &g_array_index (timed->points, EpProbePoint, i);
    const gint lead = ep_setup_find (setup, ep_text_or_empty (taken->lead));
    const gboolean unipolar
        = lead >= 0 && ep_lead_kind (ep_setup_lead (setup, (guint) lead)) == EP_KIND_UNIPOLAR;
    const gdouble size_mv = fabs (taken->amplitude_mv);
    const EpPoint point = { ep_text (taken->name),
                            { taken->x_mm, taken->y_mm, taken->z_mm },
                            ep_text (""),
                            { taken->lat_ms, unipolar ? (gdouble) NAN : size_mv,
                              unipolar ? size_mv : (gdouble) NAN } };
    if (!ep_position_is_valid (point.at_mm)
        || !(fabs (taken->beat_sample) < (gdouble) G_MAXINT64 / 4))
      continue;
    EpPointMap *map = map_for (self, taken);
    g_array_append_vals (self->taken->pdata[map->index], taken, 1);
    g_array_append_val (map->points, point);
  }
  if (study->maps->len > 0)
    return g_steal_pointer (&study);
  ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no point was taken with the probe in this recording",
           path);
  return NULL;
}
