#include "mapping/mapper.h"

#include "beats/detector.h"
#include "mapping/quantities.h"
#include "mapping/scale.h"
#include "mapping/verdict.h"
#include "mapping/wave-sites.h"

struct EpMapper {
  EpRecording *recording;
  EpSetup *setup;
  EpElectrodes *arrays;
  EpMesh **meshes; /* of each array's nodes; NULL until it is first mapped */
};

EpMapper *
ep_mapper_new (EpRecording *recording, const EpSetup *setup)
{
  EpMapper *self = g_new (EpMapper, 1);
  *self = (EpMapper){ ep_recording_ref (recording), ep_setup_ref (setup), ep_electrodes_new (setup),
                      g_new0 (EpMesh *, setup->arrays->len) };
  return self;
}

void
ep_mapper_free (EpMapper *self)
{
  for (guint a = 0; a < self->setup->arrays->len; a++)
    g_clear_pointer (&self->meshes[a], ep_mesh_free);
  g_free (self->meshes);
  ep_electrodes_free (self->arrays, self->setup->arrays->len);
  ep_recording_unref (self->recording);
  ep_setup_unref (self->setup);
  g_free (self);
}

static const EpMesh *
mesh_of (EpMapper *self, guint array)
{
  const EpLayout *layout = ep_setup_array (self->setup, array)->layout;
  if (self->meshes[array] == NULL) {
    g_autofree EpVector *nodes_mm = g_new (EpVector, layout->nodes->len);
    for (guint i = 0; i < layout->nodes->len; i++)
      nodes_mm[i] = ep_vector_of_node (ep_layout_node (layout, i));
    self->meshes[array] = ep_mesh_new (layout->shape, nodes_mm, layout->nodes->len, layout->faces);
  }
  return self->meshes[array];
}

static void
add_arrows (EpSites *sites, const EpElectrodes *array, const gdouble *times_ms)
{
  for (guint i = 0; i < array->n; i++) {
    EpVector velocity;
    if (ep_velocity_fit (array->points_mm, array->neighbours, times_ms, i, sites->period_ms,
                         &velocity))
      ep_sites_add_arrow (sites, array, i, velocity);
  }
}

static void
add_electrodes (EpSites *sites, const EpSetup *setup, const EpElectrodes *array, const EpBeat *beat,
                EpMapKind kind, const gdouble *values)
{
  const gboolean shows_block
      = kind == EP_MAP_ACTIVATION || kind == EP_MAP_VELOCITY || kind == EP_MAP_PROPAGATION;
  g_autofree gdouble *times_ms
      = shows_block && beat != NULL ? ep_electrodes_times_ms (array, beat) : NULL;
  for (guint i = 0; i < array->n; i++) {
    const guint lead = array->leads[i];
    EpSite site
        = { .name = ep_setup_lead (setup, lead)->name, .lead = (gint) lead, .value = values[i] };
    if (beat != NULL && ep_map_kind_info (kind)->needs_beat)
      site.state = beat->marks[lead].status == EP_STATUS_MANUAL ? EP_SITE_MANUAL
                   : beat->marks[lead].doubtful                 ? EP_SITE_DOUBTFUL
                                                                : EP_SITE_MAPPED;
    /* In re-entry every site has fired, a cycle ago at most: the wake follows the front round. */
    if (kind == EP_MAP_PROPAGATION)
      site.value = EP_WAKE_MS / 2 + ep_wrap (site.value - EP_WAKE_MS / 2, sites->period_ms);
    ep_sites_add (sites, site, (gint) array->nodes[i],
                  times_ms != NULL ? times_ms[i] : (gdouble) NAN);
    if (times_ms != NULL && beat->is_wave)
      g_array_append_val (sites->cycles_ms, beat->marks[lead].cycle_ms);
  }
  sites->reach_mm = array->pitch_mm;
  if (kind == EP_MAP_VELOCITY && times_ms != NULL)
    add_arrows (sites, array, times_ms);
}

static void
add_points (EpSites *sites, const GArray *points, const EpMapRequest *request, EpChamber chamber)
{
  const EpMapKind kind = request->kind;
  for (guint i = 0; (kind == EP_MAP_ACTIVATION || kind == EP_MAP_VOLTAGE) && i < points->len; i++) {
    const EpProbePoint *point = &g_array_index (points, EpProbePoint, i);
    const EpSite site = { { (gfloat) point->x_mm, (gfloat) point->y_mm, (gfloat) point->z_mm },
                          ep_text_or_empty (point->name),
                          -1,
                          kind == EP_MAP_VOLTAGE ? point->amplitude_mv : point->lat_ms };
    if (point->array == request->array && point->chamber == (gint) chamber
        && isfinite (site.position_mm[0] + site.position_mm[1] + site.position_mm[2]))
      ep_sites_add (sites, site, -1, NAN);
  }
}

/* A map with its title and unit. @lead is one of its array's, or NULL. */
static EpMap *
new_map (EpMapKind kind, const EpLead *lead)
{
  const EpMapKindInfo *info = ep_map_kind_info (kind);
  EpMap *map = ep_map_new ();
  map->title = ep_text (_ (info->title));
  map->unit = ep_text (_ (info->unit));
  map->ramp = info->ramp;
  if (g_str_has_prefix (map->unit, "mV") && lead != NULL && lead->kind == EP_KIND_LAPLACIAN) {
    map->title = kind == EP_MAP_POTENTIAL ? ep_text (_ ("Laplacian")) : map->title;
    map->unit = ep_text_printf ("%s%s", lead->unit, map->unit + strlen ("mV"));
  }
  return map;
}

static EpText
describe_zero (const EpSetup *setup, const EpBeat *beat)
{
  const gint lead = ep_detector_reference_lead (setup);
  if (beat->is_wave)
    return ep_text (_ ("0 ms: the wave's start"));
  if (beat->time.by_hand)
    return ep_text (_ ("0 ms: the reference set by hand"));
  /* No detector found it: it stands at the start of a stretch that was cut out or asked for. */
  if (beat->time.shape < 0 && beat->time.sample <= MAX (beat->window_start_sample, 0))
    return ep_text (_ ("0 ms: the window's start"));
  if (lead >= 0)
    return ep_text_printf (_ ("0 ms: the reference on %s"),
                           ep_setup_lead (setup, (guint) lead)->name);
  return ep_text (_ ("0 ms: the middle of all leads' activity"));
}

/* Says which way the array lies, and what time zero is. */
static void
explain (EpMap *map, const EpSetup *setup, const EpBeat *beat, const EpMapRequest *request)
{
  if ((guint) request->array < setup->arrays->len) {
    const EpArray *array = ep_setup_array (setup, (guint) request->array);
    map->has_sides = array->layout->shape == EP_SHAPE_FLAT;
    memcpy (map->sides, array->sides, sizeof map->sides);
  }
  if (beat != NULL
      && (request->kind == EP_MAP_ACTIVATION || request->kind == EP_MAP_REPOLARISATION))
    map->zero = describe_zero (setup, beat);
}

EpMap *
ep_mapper_map (EpMapper *self, const EpBeat *beat, const EpEdits *edits,
               const EpMapRequest *request, GError **error)
{
  static const EpElectrodes none = { 0 };
  const EpSetup *setup = self->setup;
  const gboolean alone = (guint) request->array >= setup->arrays->len;
  const EpElectrodes *array = alone ? &none : &self->arrays[request->array];
  const EpLead *lead = array->n > 0 ? ep_setup_lead (setup, array->leads[0]) : NULL;
  g_autoptr (EpMap) map = new_map (request->kind, lead);
  g_autoptr (EpSites) sites = ep_sites_new (alone ? NULL : mesh_of (self, (guint) request->array));
  const gboolean sums_up
      = request->waves != NULL && ep_map_kind_info (request->kind)->needs_stretch;
  const gboolean frame = request->waves != NULL && request->kind == EP_MAP_PROPAGATION;
  g_autofree gdouble *values
      = sums_up ? ep_wave_sites_sum_up (map, sites, array, request)
        : frame ? ep_wave_sites_frame (sites, array, request)
                : ep_quantity_measure (self->recording, setup, array, beat, request, error);
  if (values == NULL)
    return NULL;
  /* These two show every wave, not the one that is the beat. */
  beat = sums_up || frame ? NULL : beat;
  sites->period_ms = beat != NULL ? beat->period_ms : 0;
  sites->phases = request->kind == EP_MAP_PHASE;
  add_electrodes (sites, setup, array, beat, request->kind, values);
  const gboolean is_wave = beat != NULL && beat->is_wave;
  if (edits != NULL && !is_wave)
    add_points (sites, edits->points, request, setup->rules.chamber);
  explain (map, setup, beat, request);
  map->simulated = self->recording->stream->simulated;
  map->scale = ep_scale_choose (sites, request, &setup->rules,
                                lead == NULL || ep_lead_kind (lead) == EP_KIND_BIPOLAR);
  if (request->kind == EP_MAP_ACTIVATION && is_wave)
    ep_wave_sites_explain (map, sites, array, beat, request);
  else if (request->kind == EP_MAP_ACTIVATION)
    ep_verdict_add (map, sites, array,
                    beat != NULL && (guint) request->array < beat->n_origins
                        ? &beat->origins[request->array]
                        : &(EpOrigin){ 0 });
  ep_map_add_sites (map, sites, request->polar);
  return g_steal_pointer (&map);
}
