#include "mapping/belt.h"

#include "dsp/order.h"
#include "geometry/vector.h"

/* Found by trial on the simulator's belt. */
static const struct {
  gdouble prominence_ms, latest_second_ms, at_electrode;
} params = {
  .prominence_ms = 12,    /* how far times must rise on both sides of a second minimum */
  .latest_second_ms = 35, /* how long after the first it may be */
  .at_electrode = 0.2,    /* a pathway within this share of a spacing is at the electrode */
};

const char *
ep_region_name (EpBeltRegion region)
{
  static const char *const names[] = { "", N_ ("posterior septal"), N_ ("left free wall"),
                                       N_ ("anterior septal"), N_ ("right free wall") };
  return region == EP_REGION_UNKNOWN ? "" : _ (names[region]);
}

static gdouble
modulo (gdouble value, gdouble period)
{
  return value - period * floor (value / period);
}

EpBeltRegion
ep_region_at (const EpRules *rules, gdouble angle_deg)
{
  const gdouble starts_deg[] = { rules->posterior_septal_deg, rules->left_wall_deg,
                                 rules->anterior_septal_deg, rules->right_wall_deg };
  EpBeltRegion region = EP_REGION_UNKNOWN;
  gdouble nearest_deg = 361;
  for (guint i = 0; i < G_N_ELEMENTS (starts_deg); i++)
    if (modulo (angle_deg - starts_deg[i], 360) < nearest_deg) {
      nearest_deg = modulo (angle_deg - starts_deg[i], 360);
      region = EP_REGION_POSTERIOR_SEPTAL + i;
    }
  return region;
}

gdouble
ep_belt_angle_deg (const EpBelt *belt, gdouble place)
{
  if (belt->rules.belt_direction == EP_BELT_UNKNOWN)
    return NAN;
  const gdouble sense = belt->rules.belt_direction == EP_BELT_LEFT_FIRST ? 1 : -1;
  return modulo (sense * (place - belt->crux_place) * 360 / belt->n_electrodes, 360);
}

static EpVector
node_at (const EpLayout *layout, guint index)
{
  return ep_vector_of_node (ep_layout_node (layout, index % layout->nodes->len));
}

void
ep_belt_position (const EpArray *array, gdouble place, gfloat position_mm[3])
{
  place = modulo (place, array->layout->nodes->len);
  const EpVector from = node_at (array->layout, (guint) place);
  const EpVector step = ep_vector_minus (node_at (array->layout, (guint) place + 1), from);
  ep_vector_store (ep_vector_add (from, place - floor (place), step), position_mm);
}

/* The nearest place on a belt; on any other array, that of the nearest electrode. */
static gdouble
place_of (const EpLayout *layout, EpVector point)
{
  gdouble place = 0;
  gdouble nearest_mm = INFINITY;
  for (guint i = 0; i < layout->nodes->len; i++) {
    const EpVector step = ep_vector_minus (node_at (layout, i + 1), node_at (layout, i));
    const EpVector offset = ep_vector_minus (point, node_at (layout, i));
    const gdouble along = ep_vector_dot (offset, step) / (ep_vector_dot (step, step) + 1e-12);
    const gdouble share = layout->shape == EP_SHAPE_RING ? CLAMP (along, 0, 1) : 0;
    const gdouble distance_mm = ep_vector_length (ep_vector_add (offset, -share, step));
    if (distance_mm < nearest_mm) {
      nearest_mm = distance_mm;
      place = modulo (i + share, layout->nodes->len);
    }
  }
  return place;
}

static void
add_electrode (EpBelt *belt, const EpSetup *setup, const EpBeat *beat, gint lead)
{
  if (lead < 0)
    return;
  const EpLead *own = ep_setup_lead (setup, (guint) lead);
  EpBeltSite site = { belt->n_electrodes++, own->name, lead, NAN, EP_STATUS_LOW };
  if (beat != NULL && (guint) lead < beat->n_marks) {
    site.status = beat->marks[lead].status;
    site.doubtful = beat->marks[lead].doubtful;
    site.lat_ms = ep_status_is_mapped (site.status) ? beat->marks[lead].lat_ms : (gdouble) NAN;
  }
  if (own->use == EP_USE_EXCLUDED)
    site = (EpBeltSite){ site.place, site.name, lead, NAN, EP_STATUS_EXCLUDED };
  if (lead == setup->rules.crux && belt->ring)
    belt->crux_place = site.place;
  g_array_append_val (belt->sites, site);
}

static void
add_points (EpBelt *belt, const EpLayout *layout, gint array, const GArray *points)
{
  for (guint i = 0; i < points->len; i++) {
    const EpProbePoint *point = &g_array_index (points, EpProbePoint, i);
    if (point->array != array || point->chamber != (gint) belt->rules.chamber)
      continue;
    const EpBeltSite site
        = { layout != NULL ? place_of (layout, (EpVector){ point->x_mm, point->y_mm, point->z_mm })
                           : belt->sites->len,
            ep_text_or_empty (point->name), -1, point->lat_ms, EP_STATUS_OK };
    g_array_append_val (belt->sites, site);
  }
}

/* The mapped sites in order round the ring; any index wraps, and its place unwraps. */
typedef struct {
  GArray *sites;
  gdouble period;
} Ring;

static EpBeltSite
ring_at (const Ring *ring, gint index)
{
  const gint64 turns = ep_floor_divide (index, ring->sites->len);
  EpBeltSite site = g_array_index (ring->sites, EpBeltSite, index - turns * ring->sites->len);
  site.place += (gdouble) turns * ring->period;
  return site;
}

/* How far times rise, on the side where they rise less, before an earlier site is met. */
static gdouble
prominence_ms (const Ring *ring, gint index)
{
  const gdouble own_ms = ring_at (ring, index).lat_ms;
  gdouble rises_ms[2] = { 0, 0 };
  for (gint side = 0; side < 2; side++)
    for (gint k = 1; k < (gint) ring->sites->len; k++) {
      const gdouble rise_ms = ring_at (ring, index + (side ? k : -k)).lat_ms - own_ms;
      if (rise_ms < 0)
        break;
      rises_ms[side] = MAX (rises_ms[side], rise_ms);
    }
  return MIN (rises_ms[0], rises_ms[1]);
}

/* A wave leaves the pathway both ways at one speed, so times make a V, whose tip may lie where no
 * electrode does. The steepest of the nearby slopes is that of its arms. */
static gdouble
find_tip (const Ring *ring, gint index)
{
  EpBeltSite near[5];
  gdouble slope = 0;
  for (gint k = 0; k < 5; k++)
    near[k] = ring_at (ring, index + k - 2);
  for (gint k = 0; k < 4; k++)
    slope = MAX (slope, (k < 2 ? -1 : 1) * (near[k + 1].lat_ms - near[k].lat_ms)
                            / MAX (near[k + 1].place - near[k].place, 0.5));
  if (!(slope > 0))
    return near[2].place;
  const gdouble tip
      = (near[1].place + near[3].place + (near[1].lat_ms - near[3].lat_ms) / slope) / 2;
  return CLAMP (tip, (near[1].place + near[2].place) / 2, (near[2].place + near[3].place) / 2);
}

const char *
ep_belt_short_name (const EpBelt *belt, guint index)
{
  const char *name = g_array_index (belt->sites, EpBeltSite, index % belt->n_electrodes).name;
  return belt->ring && name[0] == 'E' && g_ascii_isdigit (name[1]) ? name + 1 : name;
}

static void
add_pathway (EpBelt *belt, gdouble place, gdouble lat_ms)
{
  EpPathway pathway = { place, lat_ms, ep_belt_angle_deg (belt, place) };
  pathway.region = ep_region_at (&belt->rules, pathway.angle_deg);
  g_autofree char *where = fabs (place - round (place)) < params.at_electrode
                               ? g_strdup_printf (_ ("at electrode %s"),
                                                  ep_belt_short_name (belt, (guint) round (place)))
                               : g_strdup_printf (_ ("between electrodes %s and %s"),
                                                  ep_belt_short_name (belt, (guint) place),
                                                  ep_belt_short_name (belt, (guint) place + 1));
  pathway.words = pathway.region == EP_REGION_UNKNOWN
                      ? ep_text (where)
                      : ep_text_printf ("%s, %s", where, ep_region_name (pathway.region));
  guint rank = 0;
  while (rank < belt->pathways->len
         && g_array_index (belt->pathways, EpPathway, rank).lat_ms <= lat_ms)
    rank++;
  g_array_insert_val (belt->pathways, rank, pathway);
}

static void
find_pathways (EpBelt *belt)
{
  g_autoptr (GArray) sites = g_array_new (FALSE, FALSE, sizeof (EpBeltSite));
  for (guint i = 0; i < belt->sites->len; i++)
    if (isfinite (g_array_index (belt->sites, EpBeltSite, i).lat_ms))
      g_array_append_val (sites, g_array_index (belt->sites, EpBeltSite, i));
  g_array_sort (sites, ep_compare_doubles);
  const Ring ring = { sites, belt->n_electrodes };
  const gdouble earliest_ms = g_array_index (belt->sites, EpBeltSite, belt->earliest).lat_ms;
  for (gint i = 0; sites->len >= 3 && i < (gint) sites->len; i++) {
    const gdouble lat_ms = ring_at (&ring, i).lat_ms;
    if (lat_ms < ring_at (&ring, i - 1).lat_ms
        && (lat_ms == earliest_ms
            || (lat_ms - earliest_ms < params.latest_second_ms
                && prominence_ms (&ring, i) >= params.prominence_ms)))
      add_pathway (belt, modulo (find_tip (&ring, i), belt->n_electrodes), lat_ms);
  }
}

static EpText
put_in_words (const EpBelt *belt)
{
  if (belt->earliest < 0)
    return ep_text (_ ("No electrode has a mark."));
  if (belt->endless)
    return ep_text (_ ("Activation has no one earliest site."));
  g_autoptr (GString) text = g_string_new ("");
  const EpPathway *pathways = (const EpPathway *) belt->pathways->data;
  g_string_printf (
      text,
      belt->rules.chamber == EP_CHAMBER_ATRIUM ? _ ("Earliest atrial activation: %s.")
                                               : _ ("Earliest ventricular activation: %s."),
      belt->pathways->len > 0 ? pathways[0].words
                              : g_array_index (belt->sites, EpBeltSite, belt->earliest).name);
  for (guint i = 1; i < MIN (belt->pathways->len, 3); i++)
    g_string_append_printf (text, _ (" Another minimum, %.0f ms later: %s."),
                            pathways[i].lat_ms - pathways[0].lat_ms, pathways[i].words);
  return ep_text (text->str);
}

EpBelt *
ep_belt_new (const EpSetup *setup, gint array, const EpBeat *beat, const EpEdits *edits)
{
  const EpArray *own
      = (guint) array < setup->arrays->len ? ep_setup_array (setup, (guint) array) : NULL;
  EpBelt *belt = g_new (EpBelt, 1);
  *belt = (EpBelt){ .ring = own != NULL && own->layout->shape == EP_SHAPE_RING,
                    .sites = g_array_new (FALSE, FALSE, sizeof (EpBeltSite)),
                    .pathways = g_array_new (FALSE, FALSE, sizeof (EpPathway)),
                    .earliest = -1,
                    .crux_place = NAN,
                    .rules = setup->rules };
  for (guint i = 0; own != NULL && i < own->leads->len; i++)
    add_electrode (belt, setup, beat, g_array_index (own->leads, gint, i));
  for (guint i = 0; own == NULL && i < setup->leads->len; i++)
    add_electrode (belt, setup, beat,
                   ep_kind_is_electrogram (ep_setup_lead (setup, i)->kind) ? (gint) i : -1);
  if (edits != NULL)
    add_points (belt, own != NULL ? own->layout : NULL, array, edits->points);
  const EpBeltSite *sites = (const EpBeltSite *) belt->sites->data;
  for (guint i = 0; i < belt->sites->len; i++)
    if (isfinite (sites[i].lat_ms)
        && (belt->earliest < 0 || sites[i].lat_ms < sites[belt->earliest].lat_ms))
      belt->earliest = (gint) i;
  belt->ring = belt->ring && belt->n_electrodes >= 3;
  if (belt->ring && belt->earliest >= 0)
    find_pathways (belt);
  belt->endless = !belt->ring && beat != NULL
                  && (beat->is_wave || beat->period_ms > 0
                      || ((guint) array < beat->n_origins && beat->origins[array].disordered));
  belt->answer = put_in_words (belt);
  const gdouble slowest_ms = 60000 / ep_species_info (setup->rules.species)->tachycardia_bpm;
  if (belt->pathways->len > 0 && setup->rules.chamber == EP_CHAMBER_ATRIUM && beat != NULL
      && beat->time.cycle_ms > slowest_ms && isnan (beat->time.stimulus_sample))
    belt->answer = ep_text_printf (
        _ ("This beat is neither fast nor paced, so the atria show no pathway. %s"), belt->answer);
  return belt;
}

void
ep_belt_free (EpBelt *belt)
{
  g_array_unref (belt->sites);
  g_array_unref (belt->pathways);
  g_free (belt);
}
