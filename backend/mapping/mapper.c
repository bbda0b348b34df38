#include "dsp/order.h"
#include "mapping/quantities.h"
#include "mapping/surface.h"

#define MOST_ARROWS 400
#define WAKE_MS 40.0

static const struct {
  EpMapKindInfo info;
  const char *unit;
  EpRamp ramp;
} kinds[EP_N_MAP_KINDS] = {
  { { "activation", N_ ("Activation"), EP_MARK_ACTIVATION, FALSE, TRUE }, "ms" },
  { { "velocity", N_ ("Conduction velocity"), EP_MARK_ACTIVATION, FALSE, TRUE }, "m/s" },
  { { "voltage", N_ ("Voltage"), EP_MARK_ACTIVATION, FALSE, TRUE }, "mV" },
  { { "potential", N_ ("Potential"), EP_MARK_ACTIVATION, TRUE, FALSE }, "mV", EP_RAMP_SIGNED },
  { { "propagation", N_ ("Propagation"), EP_MARK_ACTIVATION, TRUE, TRUE }, "ms", EP_RAMP_FRONT },
  { { "qrs-integral", N_ ("QRS integral"), EP_MARK_ACTIVATION, FALSE, TRUE },
    "mV·ms",
    EP_RAMP_SIGNED },
  { { "st-integral", N_ ("ST integral"), EP_MARK_REPOLARISATION, FALSE, TRUE },
    "mV·ms",
    EP_RAMP_SIGNED },
  { { "recovery", N_ ("Recovery"), EP_MARK_REPOLARISATION, FALSE, TRUE }, "ms" },
  { { "ari", N_ ("Activation-recovery interval"), EP_MARK_REPOLARISATION, FALSE, TRUE }, "ms" },
  { { "frequency", N_ ("Dominant frequency"), EP_MARK_ACTIVATION, FALSE, FALSE }, "Hz" },
  { { "phase", N_ ("Phase"), EP_MARK_ACTIVATION, TRUE, FALSE }, "°" },
  { { "difference", N_ ("Difference"), EP_MARK_ACTIVATION, FALSE, TRUE }, "ms", EP_RAMP_SIGNED },
};

const EpMapKindInfo *
ep_map_kind_info (EpMapKind kind)
{
  return &kinds[kind].info;
}

/* The nodes of the array, then the probe's points. */
typedef struct {
  const EpMarker *marker;
  const EpMapRequest *request;
  const EpBeat *beat;
  const EpElectrodes *array;
  EpMap *map;
  GArray *nodes_mm;   /* EpVector */
  GArray *site_nodes; /* guint for each site */
} Draft;

static void
add_site (Draft *self, guint node, const char *name, gint lead, gdouble value, EpSiteState state)
{
  const EpSite site = { { 0 }, name, lead, value, isnan (value) ? EP_SITE_UNMAPPED : state };
  g_array_append_val (self->map->sites, site);
  g_array_append_val (self->site_nodes, node);
}

static void
add_electrodes (Draft *self, const EpLayout *layout, const gdouble *values)
{
  for (guint i = 0; i < layout->nodes->len; i++)
    g_array_append_vals (self->nodes_mm,
                         (EpVector[]){ ep_vector_of_node (ep_layout_node (layout, i)) }, 1);
  for (guint i = 0; i < self->array->n; i++) {
    const guint lead = self->array->leads[i];
    const EpMark *mark = self->beat != NULL && kinds[self->request->kind].info.needs_beat
                             ? &self->beat->marks[lead]
                             : NULL;
    add_site (self, self->array->nodes[i], ep_setup_lead (self->marker->setup, lead)->name,
              (gint) lead, values[i],
              mark == NULL                       ? EP_SITE_MAPPED
              : mark->status == EP_STATUS_MANUAL ? EP_SITE_MANUAL
              : mark->doubtful                   ? EP_SITE_DOUBTFUL
                                                 : EP_SITE_MAPPED);
  }
}

static void
add_points (Draft *self, const GArray *points)
{
  const EpMapKind kind = self->request->kind;
  for (guint i = 0; (kind == EP_MAP_ACTIVATION || kind == EP_MAP_VOLTAGE) && i < points->len; i++) {
    const EpProbePoint *point = &g_array_index (points, EpProbePoint, i);
    if (point->array != self->request->array
        || point->chamber != (gint) self->marker->setup->rules.chamber
        || !isfinite (point->x_mm + point->y_mm + point->z_mm))
      continue;
    add_site (self, self->nodes_mm->len, ep_text_or_empty (point->name), -1,
              kind == EP_MAP_VOLTAGE ? point->amplitude_mv : point->lat_ms, EP_SITE_MAPPED);
    g_array_append_vals (self->nodes_mm, &(EpVector){ point->x_mm, point->y_mm, point->z_mm }, 1);
  }
}

static EpScale
natural_scale (const Draft *self, gfloat *values, guint n)
{
  const EpRules *rules = &self->marker->setup->rules;
  const EpMapKind kind = self->request->kind;
  const gdouble step = self->request->step;
  const EpRange range = n > 0 ? ep_range (values, n) : (EpRange){ 0, 1 };
  const gdouble reach = MAX (MAX (range.high, -range.low), 1e-3F);
  if (kind == EP_MAP_PHASE)
    return (EpScale){ 0, 360, 30, TRUE };
  if (kind == EP_MAP_PROPAGATION)
    return (EpScale){ -WAKE_MS / 8, WAKE_MS, WAKE_MS / 8, FALSE };
  if (kinds[kind].ramp == EP_RAMP_SIGNED)
    return ep_scale_fit (-reach, reach, step, 16);
  if (kind == EP_MAP_VELOCITY)
    return ep_scale_fit (0, ep_quantile (values, n, 0.9), step, 14);
  if (kind == EP_MAP_FREQUENCY)
    return ep_scale_fit (range.low - 0.5F, range.high + 0.5F, step, 12);
  /* The first band is scar and the last is normal. */
  if (kind == EP_MAP_VOLTAGE && rules->normal_mv > rules->scar_mv && !(step > 0)
      && (self->array->n == 0 || self->marker->kinds[self->array->leads[0]] == EP_KIND_BIPOLAR)) {
    const gdouble band = (rules->normal_mv - rules->scar_mv) / 4;
    return (EpScale){ rules->scar_mv - band, rules->normal_mv + band, band, FALSE };
  }
  if (kind == EP_MAP_ACTIVATION && self->beat != NULL && self->beat->period_ms > 0) {
    const gdouble period_ms = self->beat->period_ms;
    const EpScale round = ep_scale_fit (range.low, (gdouble) range.low + period_ms, step, 20);
    return (EpScale){ round.low, round.low + period_ms, round.step, TRUE };
  }
  const gdouble width = range.high - range.low;
  const gboolean usual = kind != EP_MAP_VOLTAGE && !(step > 0) && width >= 22 && width < 240;
  return ep_scale_fit (range.low, range.high, usual ? (width < 80 ? 5 : 10) : step, 14);
}

static void
choose_scale (Draft *self)
{
  EpMap *map = self->map;
  const EpMapRequest *request = self->request;
  g_autofree gfloat *values = g_new (gfloat, map->sites->len + 1);
  guint n = 0;
  for (guint i = 0; i < map->sites->len; i++) {
    const gdouble value = g_array_index (map->sites, EpSite, i).value;
    if (!isfinite (value))
      continue;
    values[n++] = (gfloat) value;
    if (request->kind == EP_MAP_ACTIVATION
        && (map->earliest < 0 || value < g_array_index (map->sites, EpSite, map->earliest).value))
      map->earliest = (gint) i;
  }
  map->scale = natural_scale (self, values, n);
  const gdouble low = isnan (request->low) ? map->scale.low : request->low;
  const gdouble high = isnan (request->high) ? map->scale.high : request->high;
  if (map->scale.cyclic) {
    map->earliest = -1;
    map->scale.high += low - map->scale.low;
    map->scale.low = low;
  } else if (low < high && (!isnan (request->low) || !isnan (request->high))) {
    const gdouble step = ep_scale_fit (low, high, request->step, 14).step;
    map->scale = (EpScale){ low, low + step * ceil ((high - low) / step - 1e-9), step, FALSE };
  }
}

static void
add_arrows (Draft *self, const gdouble *times_ms)
{
  const EpElectrodes *array = self->array;
  const guint every = array->n / MOST_ARROWS + 1;
  for (guint i = 0; i < array->n; i += every) {
    EpVector velocity;
    if (!ep_velocity_fit (array->points_mm, array->neighbours, times_ms, i, self->beat->period_ms,
                          &velocity))
      continue;
    const gdouble half_mm = 0.33 * (gdouble) array->neighbours[i].distances_mm[0] * sqrt (every);
    EpSegment arrow;
    ep_vector_store (ep_vector_add (array->points_mm[i], -half_mm, ep_vector_unit (velocity)),
                     arrow.from_mm);
    ep_vector_store (ep_vector_add (array->points_mm[i], half_mm, ep_vector_unit (velocity)),
                     arrow.to_mm);
    g_array_append_val (self->map->arrows, arrow);
  }
}

/* Each keeps its length, which the flat view would stretch along the rim. */
static void
flatten_arrows (GArray *arrows, const EpPolar *polar)
{
  for (guint i = 0; i < arrows->len; i++) {
    EpSegment *arrow = &g_array_index (arrows, EpSegment, i);
    const EpVector from_mm = ep_vector_of (arrow->from_mm);
    const EpVector whole_mm = ep_vector_minus (ep_vector_of (arrow->to_mm), from_mm);
    const EpVector middle_mm = ep_polar_flatten (polar, ep_vector_add (from_mm, 0.5, whole_mm));
    const EpVector ahead_mm = ep_polar_flatten (polar, ep_vector_add (from_mm, 0.51, whole_mm));
    const EpVector direction = ep_vector_unit (ep_vector_minus (ahead_mm, middle_mm));
    const gdouble half_mm = ep_vector_length (whole_mm) / 2;
    ep_vector_store (ep_vector_add (middle_mm, -half_mm, direction), arrow->from_mm);
    ep_vector_store (ep_vector_add (middle_mm, half_mm, direction), arrow->to_mm);
  }
}

static void
add_surface (Draft *self, const EpMesh *mesh, const gdouble *electrode_times_ms)
{
  EpMap *map = self->map;
  const guint n = mesh->n_nodes;
  const gboolean polar = self->request->polar && mesh->shape == EP_SHAPE_SURFACE;
  const EpPolar frame = polar ? ep_mesh_polar (mesh) : (EpPolar){ 0 };
  g_autofree EpVector *flat_mm = polar ? ep_mesh_polar_nodes (mesh, &frame) : NULL;
  g_autofree gdouble *values = g_new (gdouble, 2 * (gsize) n);
  g_autofree guint8 *bare = g_new (guint8, n);
  gdouble *times_ms = values + n;
  const gdouble period_ms = self->beat != NULL ? self->beat->period_ms : 0;
  EpSurface surface = { mesh,
                        polar ? flat_mm : mesh->nodes_mm,
                        values,
                        map->sites->len < n ? bare : NULL,
                        .period = map->scale.cyclic ? map->scale.high - map->scale.low : 0,
                        .times_ms = electrode_times_ms != NULL ? times_ms : NULL,
                        .period_ms = period_ms,
                        .singularities = self->request->kind == EP_MAP_PHASE };
  for (guint i = 0; i < n; i++) {
    values[i] = times_ms[i] = NAN;
    bare[i] = TRUE;
  }
  for (guint i = 0; i < map->sites->len; i++) {
    EpSite *site = &g_array_index (map->sites, EpSite, i);
    const guint node = g_array_index (self->site_nodes, guint, i);
    ep_vector_store (surface.drawn_mm[node], site->position_mm);
    values[node] = site->value;
    bare[node] = FALSE;
    if (i < self->array->n && electrode_times_ms != NULL)
      times_ms[node] = electrode_times_ms[i];
    if (i < self->array->n)
      surface.reach_mm += (gdouble) self->array->neighbours[i].distances_mm[0] / self->array->n;
  }
  map->solid = !polar && (mesh->shape == EP_SHAPE_SURFACE || mesh->shape == EP_SHAPE_NEEDLES);
  map->to_scale = !polar && mesh->shape != EP_SHAPE_RING;
  ep_map_add_surface (map, &surface);
  if (self->request->kind == EP_MAP_VELOCITY && electrode_times_ms != NULL)
    add_arrows (self, electrode_times_ms);
  if (polar)
    flatten_arrows (map->arrows, &frame);
}

/* In re-entry every site has fired, a cycle ago at most: the wake follows the front round. */
static void
wrap_wake (Draft *self)
{
  const gdouble period_ms = self->beat->period_ms;
  for (guint i = 0; i < self->map->sites->len; i++) {
    EpSite *site = &g_array_index (self->map->sites, EpSite, i);
    site->value = WAKE_MS / 2 + ep_wrap (site->value - WAKE_MS / 2, period_ms);
  }
}

static EpMesh *
mesh_with_points (const Draft *self, gboolean alone)
{
  const EpVector *nodes_mm = &g_array_index (self->nodes_mm, EpVector, 0);
  EpShape shape = alone ? EP_SHAPE_FLAT : self->array->shape;
  for (guint i = 0; alone && i < self->nodes_mm->len; i++)
    shape = nodes_mm[i].z != 0 ? EP_SHAPE_SURFACE : shape;
  return ep_mesh_new (shape, nodes_mm, self->nodes_mm->len, NULL);
}

EpMap *
ep_marker_map (EpMarker *self, const EpBeat *beat, const EpEdits *edits,
               const EpMapRequest *request, GError **error)
{
  const EpMapKind kind = request->kind;
  const gboolean alone = (guint) request->array >= self->setup->arrays->len;
  const EpLayout *layout
      = alone ? NULL : ep_setup_array (self->setup, (guint) request->array)->layout;
  EpElectrodes none = { 0 };
  EpElectrodes *array = alone ? &none : &self->arrays[request->array];
  g_autofree gdouble *values = ep_quantity_measure (self, array, beat, request, error);
  if (values == NULL)
    return NULL;
  g_autoptr (GArray) nodes_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  g_autoptr (GArray) site_nodes = g_array_new (FALSE, FALSE, sizeof (guint));
  Draft draft = { self, request, beat, array, ep_map_new (), nodes_mm, site_nodes };
  EpMap *map = draft.map;
  map->title = ep_text (_ (kinds[kind].info.title));
  map->unit = ep_text (kinds[kind].unit);
  if (g_str_has_prefix (map->unit, "mV") && array->n > 0
      && self->kinds[array->leads[0]] == EP_KIND_LAPLACIAN) {
    map->title = kind == EP_MAP_POTENTIAL ? ep_text (_ ("Laplacian")) : map->title;
    map->unit = ep_text_printf ("%s%s", ep_setup_lead (self->setup, array->leads[0])->unit,
                                map->unit + strlen ("mV"));
  }
  map->ramp = kinds[kind].ramp;
  map->simulated = self->recording->stream->simulated;
  if (!alone)
    add_electrodes (&draft, layout, values);
  if (!alone && array->mesh == NULL)
    array->mesh
        = ep_mesh_new (array->shape, (EpVector *) nodes_mm->data, nodes_mm->len, layout->faces);
  if (edits != NULL)
    add_points (&draft, edits->points);
  if (kind == EP_MAP_PROPAGATION && beat != NULL)
    wrap_wake (&draft);
  choose_scale (&draft);
  if (nodes_mm->len == 0)
    return map;
  g_autoptr (EpMesh) joint
      = map->sites->len > array->n || alone ? mesh_with_points (&draft, alone) : NULL;
  const gboolean shows_block
      = kind == EP_MAP_ACTIVATION || kind == EP_MAP_VELOCITY || kind == EP_MAP_PROPAGATION;
  g_autofree gdouble *times_ms
      = shows_block && beat != NULL ? ep_electrodes_times_ms (array, beat) : NULL;
  add_surface (&draft, joint != NULL ? joint : array->mesh, times_ms);
  return map;
}
