#include "points/point-maps.h"

#include "dsp/order.h"
#include "mapping/scale.h"
#include "mapping/surface.h"
#include "points/crowding.h"
#include "points/placement.h"

#define MOST_ARROWS 600
#define ARROW_MM 3.0
#define LATE_STEP_MS 10.0

const char *const ep_point_kind_names[] = { "activation",
                                            "bipolar",
                                            "unipolar",
                                            "velocity",
                                            "late",
                                            "fractionation",
                                            "late-activation",
                                            "crowding",
                                            "stored-activation",
                                            "stored-bipolar",
                                            "stored-unipolar",
                                            NULL };

const char *const ep_point_kind_titles[] = { N_ ("Activation"),
                                             N_ ("Bipolar voltage"),
                                             N_ ("Unipolar voltage"),
                                             N_ ("Conduction velocity"),
                                             N_ ("Late potentials"),
                                             N_ ("Fractionation"),
                                             N_ ("Isochronal late activation"),
                                             N_ ("Isochronal crowding"),
                                             N_ ("Activation, as stored"),
                                             N_ ("Bipolar voltage, as stored"),
                                             N_ ("Unipolar voltage, as stored"),
                                             NULL };

static const struct {
  const char *unit;
  EpMapKind like; /* whose scale it takes */
} kinds[EP_N_POINT_KINDS] = {
  { "ms", EP_MAP_ACTIVATION }, { "mV", EP_MAP_VOLTAGE },
  { "mV", EP_MAP_VOLTAGE },    { "m/s", EP_MAP_VELOCITY },
  { "ms", EP_MAP_DIFFERENCE }, { N_ ("count"), EP_MAP_DIFFERENCE },
  { "ms", EP_MAP_ACTIVATION }, { N_ ("count"), EP_MAP_DIFFERENCE },
  { "ms", EP_MAP_ACTIVATION }, { "mV", EP_MAP_VOLTAGE },
  { "mV", EP_MAP_VOLTAGE },
};

static void
add_points (EpMap *map, const EpPointState *state, EpPointKind kind, const gdouble *values)
{
  const gboolean shows_doubt = kind == EP_POINTS_ACTIVATION;
  for (guint i = 0; i < state->marks->len; i++) {
    const EpPointMark *mark = &g_array_index (state->marks, EpPointMark, i);
    const EpPoint *point = ep_point_map_at (state->map, i);
    if (state->places[i].face < 0
        && (state->map->shell != NULL || !ep_position_is_valid (point->at_mm)))
      continue;
    EpSite site = { .name = point->id, .lead = (gint) i, .value = values[i] };
    site.state = isnan (site.value)                                ? EP_SITE_UNMAPPED
                 : shows_doubt && mark->status == EP_STATUS_MANUAL ? EP_SITE_MANUAL
                 : shows_doubt && mark->doubtful                   ? EP_SITE_DOUBTFUL
                                                                   : EP_SITE_MAPPED;
    ep_vector_store (state->places[i].at_mm, site.position_mm);
    g_array_append_val (map->sites, site);
    if (*point->tags != '\0') {
      EpSign sign = { EP_SIGN_TAG };
      ep_vector_store (state->places[i].at_mm, sign.position_mm);
      g_array_append_val (map->signs, sign);
    }
  }
}

/* A study does not say which chamber a lesion is in, so each map shows those near its own wall. */
static void
add_ablations (EpMap *map, const EpPointMap *own)
{
  const GArray *ablations = own->study->ablations_mm;
  for (guint i = 0; own->shell != NULL && i < ablations->len; i++) {
    const EpShellPlace place
        = ep_shell_place (own->shell, g_array_index (ablations, EpVector, i), EP_MOST_OFF_SHELL_MM);
    EpSign sign = { EP_SIGN_ABLATION };
    ep_vector_store (place.at_mm, sign.position_mm);
    if (place.face >= 0)
      g_array_append_val (map->signs, sign);
  }
}

static void
add_arrows (EpMap *map, EpPointFields *fields)
{
  const EpVector *velocities = ep_point_fields_velocities (fields);
  for (guint i = 0; i < map->sites->len; i += map->sites->len / MOST_ARROWS + 1) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    const EpVector heading = ep_vector_unit (velocities[site->lead]);
    EpSegment arrow;
    ep_vector_store (ep_vector_add (ep_vector_of (site->position_mm), -ARROW_MM / 2, heading),
                     arrow.from_mm);
    ep_vector_store (ep_vector_add (ep_vector_of (site->position_mm), ARROW_MM / 2, heading),
                     arrow.to_mm);
    if (site->state != EP_SITE_UNMAPPED)
      g_array_append_val (map->arrows, arrow);
  }
}

/* The least and the most of the sure points, and of a field that the study has coloured itself. */
static EpSites *
find_extremes (const EpMap *map, const EpPointState *state, EpPointKind kind)
{
  EpSites *sure = ep_sites_new (NULL);
  for (guint i = 0; i < map->sites->len; i++)
    if (g_array_index (map->sites, EpSite, i).state != EP_SITE_DOUBTFUL)
      g_array_append_val (sure->sites, g_array_index (map->sites, EpSite, i));
  const gdouble *colours = kind >= EP_POINTS_STORED_ACTIVATION
                               ? state->map->colours[kind - EP_POINTS_STORED_ACTIVATION]
                               : NULL;
  if (colours == NULL)
    return sure;
  EpSite ends[2] = { { .value = NAN }, { .value = NAN } };
  for (guint node = 0; node < state->map->shell->mesh->n_nodes; node++) {
    ends[0].value = fmin (ends[0].value, colours[node]);
    ends[1].value = fmax (ends[1].value, colours[node]);
  }
  g_array_append_vals (g_array_set_size (sure->sites, 0), ends, 2);
  return sure;
}

static EpScale
choose_scale (const EpMap *map, EpPointFields *fields, EpPointKind kind)
{
  const EpPointState *state = ep_point_fields_state (fields);
  if (kind == EP_POINTS_LATE_ACTIVATION)
    return ep_point_fields_isochrones (fields);
  if (kind == EP_POINTS_CROWDING || kind == EP_POINTS_FRACTIONATION)
    return (EpScale){ 0.5, (kind == EP_POINTS_CROWDING ? EP_N_ISOCHRONES : 12) + 0.5, 1 };
  g_autoptr (EpSites) sure = find_extremes (map, state, kind);
  if (kind == EP_POINTS_LATE) {
    gdouble latest_ms = 4 * LATE_STEP_MS;
    for (guint i = 0; i < sure->sites->len; i++)
      latest_ms = fmax (latest_ms, ep_sites_at (sure, i)->value);
    return ep_scale_fit (0, latest_ms, LATE_STEP_MS, 1);
  }
  sure->period_ms = state->cycle_ms;
  const EpRules rules = { .scar_mv = state->settings.scar_mv, .normal_mv = state->settings.low_mv };
  return ep_scale_choose (sure,
                          &(EpMapRequest){ kinds[kind].like, .step = NAN, .low = NAN, .high = NAN },
                          &rules, kind == EP_POINTS_BIPOLAR || kind == EP_POINTS_STORED_BIPOLAR);
}

/* Adds to the borders the line between the nodes that are on the @sides 1 and 2. */
static void
add_border (EpMap *map, const EpShell *shell, const guint8 *sides, const char *name)
{
  const EpVector *nodes_mm = shell->mesh->nodes_mm;
  map->border_name = ep_text (name);
  for (guint face = 0; face < shell->mesh->faces->len; face++) {
    const guint *corners = ep_shell_corners (shell, face);
    EpSegment segment;
    guint n_ends = 0;
    for (guint k = 0; k < 3; k++) {
      const guint from = corners[k];
      const guint to = corners[(k + 1) % 3];
      if ((sides[from] | sides[to]) == 3)
        ep_vector_store (ep_vector_times (0.5, ep_vector_add (nodes_mm[from], 1, nodes_mm[to])),
                         n_ends++ == 0 ? segment.from_mm : segment.to_mm);
    }
    if (n_ends == 2)
      g_array_append_val (map->borders, segment);
  }
}

static void
add_early_meets_late (EpMap *map, const EpShell *shell, const gdouble *times_ms, gdouble cycle_ms)
{
  g_autofree guint8 *sides = g_new0 (guint8, shell->mesh->n_nodes);
  for (guint node = 0; node < shell->mesh->n_nodes; node++) {
    const gdouble after_ms = ep_wrap (times_ms[node] - map->scale.low, cycle_ms);
    if (fabs (after_ms) < EP_LEAST_POINT_BLOCK_MS)
      sides[node] = after_ms < 0 ? 1 : 2;
  }
  add_border (map, shell, sides, _ ("early meets late"));
}

static void
add_zones (EpMap *map, EpPointFields *fields)
{
  const EpShell *shell = ep_point_fields_state (fields)->map->shell;
  const gdouble area_cm2 = ep_point_deceleration_cm2 (fields, NULL);
  map->verdict = isnan (area_cm2) ? ep_text (_ ("No zones: the isochrones are narrow everywhere"))
                                  : ep_text_printf (_ ("Deceleration zones: %.1f cm²"), area_cm2);
  if (isnan (area_cm2))
    return;
  const gdouble *counts = ep_point_fields_at_nodes (fields, EP_POINTS_CROWDING);
  g_autofree guint8 *sides = g_new (guint8, shell->mesh->n_nodes);
  for (guint node = 0; node < shell->mesh->n_nodes; node++)
    sides[node] = counts[node] > EP_UNCROWDED_ISOCHRONES ? 1 : 2;
  add_border (map, shell, sides, _ ("deceleration zone"));
}

static void
star_earliest (EpMap *map)
{
  const EpSite *sites = (const EpSite *) map->sites->data;
  for (guint i = 0; i < map->sites->len; i++)
    if ((sites[i].state == EP_SITE_MAPPED || sites[i].state == EP_SITE_MANUAL)
        && (map->earliest < 0 || sites[i].value < sites[map->earliest].value))
      map->earliest = (gint) i;
}

/* Why @map shows nothing, or NULL. */
static const char *
explain_blank (const EpMap *map, const EpPointState *state, EpPointKind kind)
{
  for (guint i = 0; i < map->sites->len; i++)
    if (g_array_index (map->sites, EpSite, i).state != EP_SITE_UNMAPPED)
      return NULL;
  if (kind >= EP_POINTS_STORED_ACTIVATION
      && state->map->colours[kind - EP_POINTS_STORED_ACTIVATION] != NULL)
    return NULL;
  if (map->sites->len == 0)
    return state->marks->len == 0 ? _ ("This map has no points")
                                  : _ ("No point lies near the shell");
  if (kind == EP_POINTS_LATE && state->cycle_ms > 0)
    return _ ("Nothing is late in re-entry");
  if (kind == EP_POINTS_LATE && isnan (state->qrs_end_ms))
    return state->may_be_reentry ? _ ("This may be a re-entry")
                                 : _ ("The end of the QRS is not known");
  return kind == EP_POINTS_VELOCITY ? _ ("Too few marked points lie together")
                                    : _ ("No point has a value");
}

static void
explain (EpMap *map, EpPointFields *fields, EpPointKind kind)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpShell *shell = state->map->shell;
  const char *blank = explain_blank (map, state, kind);
  if (blank != NULL) {
    map->verdict = ep_text (blank);
    return;
  }
  if (kinds[kind].like == EP_MAP_ACTIVATION)
    map->zero = ep_text (_ ("0 ms: the reference"));
  if (kind == EP_POINTS_LATE)
    map->zero = ep_text (_ ("0 ms: the end of the QRS"));
  if (kind == EP_POINTS_FRACTIONATION)
    map->zero = ep_text (_ ("Sharp bipolar deflections"));
  if (kind == EP_POINTS_CROWDING)
    map->zero = ep_text (_ ("Isochrones within 1 cm"));
  if (kind == EP_POINTS_ACTIVATION && state->cycle_ms > 0) {
    map->verdict = ep_text_printf (_ ("Cycle of %.0f ms"), state->cycle_ms);
    if (shell != NULL)
      add_early_meets_late (map, shell, ep_point_fields_at_nodes (fields, kind), state->cycle_ms);
  } else if (kind == EP_POINTS_ACTIVATION) {
    star_earliest (map);
    map->verdict = ep_text (state->may_be_reentry ? _ ("Re-entry? First") : _ ("Earliest"));
  } else if (kind == EP_POINTS_VELOCITY) {
    add_arrows (map, fields);
  } else if (shell != NULL && (kind == EP_POINTS_LATE_ACTIVATION || kind == EP_POINTS_CROWDING)) {
    add_zones (map, fields);
  }
}

EpMap *
ep_point_fields_draw (EpPointFields *fields, EpPointKind kind, const GArray *regions,
                      const EpScale *scale)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpShell *shell = state->map->shell;
  EpMap *map = ep_map_new ();
  map->title = ep_text (_ (ep_point_kind_titles[kind]));
  map->unit = ep_text (_ (kinds[kind].unit));
  map->solid = map->chamber = TRUE;
  map->simulated = state->map->study->simulated;
  add_points (map, state, kind, ep_point_fields_at_points (fields, kind));
  add_ablations (map, state->map);
  map->scale = scale != NULL ? *scale : choose_scale (map, fields, kind);
  explain (map, fields, kind);
  for (guint i = 0; regions != NULL && i < regions->len; i++) {
    const GArray *outline = g_array_index (regions, EpShellRegion, i).outline;
    g_array_append_vals (map->paths, outline->data, outline->len);
  }
  if (shell == NULL)
    return map;
  map->winding = shell->winding;
  const gdouble *values = ep_point_fields_at_nodes (fields, kind);
  const EpSurface surface = { .mesh = shell->mesh,
                              .drawn_mm = shell->mesh->nodes_mm,
                              .values = values,
                              .period = map->scale.cyclic ? state->cycle_ms : 0,
                              .times_ms = kind == EP_POINTS_ACTIVATION ? values : NULL,
                              .period_ms = state->cycle_ms,
                              .interpolated = TRUE,
                              .least_block_ms = EP_LEAST_POINT_BLOCK_MS };
  ep_map_add_surface (map, &surface);
  return map;
}
