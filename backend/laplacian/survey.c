/* The sites of a survey together: their neighbours and their maps. */
#include "laplacian/survey.h"

#include "dsp/order.h"
#include "mapping/scale.h"

/* Chosen for a strap that is moved by hand over a grid. */
static const struct {
  gdouble isochrone_ms, in_line, next_door, overhang_mm;
} params = {
  .isochrone_ms = 5,  /* as in the published maps */
  .in_line = 0.25,    /* a neighbour lies aside by less than this of its distance, */
  .next_door = 1.5,   /* and is within this many of the usual steps */
  .overhang_mm = 1.5, /* of the midline and the nipple line */
};

const char *const ep_survey_status_names[]
    = { "ok", "out-of-range", "low", "bad", "few-beats", "missing", NULL };

static void
clear_site (gpointer data)
{
  g_clear_pointer (&((EpSurveySite *) data)->waves, ep_signals_unref);
}

EpSurvey *
ep_survey_new (void)
{
  EpSurvey *self = g_atomic_rc_box_new0 (EpSurvey);
  self->sites = g_array_new (FALSE, FALSE, sizeof (EpSurveySite));
  g_array_set_clear_func (self->sites, clear_site);
  return self;
}

EpSurvey *
ep_survey_ref (const EpSurvey *self)
{
  return g_atomic_rc_box_acquire ((EpSurvey *) self);
}

static void
clear_survey (gpointer data)
{
  g_array_unref (((EpSurvey *) data)->sites);
}

void
ep_survey_unref (EpSurvey *self)
{
  g_atomic_rc_box_release_full (self, clear_survey);
}

void
ep_survey_add (EpSurvey *self, const EpSurveySite *site)
{
  EpSurveySite own = *site;
  if (own.waves != NULL)
    ep_signals_ref (own.waves);
  else
    own.lag_ms = own.correlation = own.mapped_ms = own.selectivity = NAN;
  g_array_append_val (self->sites, own);
}

gdouble
ep_site_value (const EpSurveySite *site, guint wave, gdouble at_ms)
{
  if (site->waves == NULL)
    return NAN;
  const gdouble reach = (site->waves->n_samples - 1) / 2.0;
  const gdouble offset = at_ms * site->waves->rate_hz / 1000;
  return ep_signals_at (site->waves, wave, reach + CLAMP (offset, -reach, reach));
}

gdouble
ep_site_size (const EpSurveySite *site, guint wave)
{
  if (site->waves == NULL)
    return NAN;
  const EpRange range = ep_range (ep_signals_lead (site->waves, wave), site->waves->n_samples);
  return range.high - range.low;
}

typedef struct {
  const EpSurveySite *site; /* NULL where there is none */
  gdouble distance_mm;
} Neighbour;

static gdouble
distance_mm (const EpSurveySite *first, const EpSurveySite *second)
{
  return hypot (first->x_mm - second->x_mm, first->y_mm - second->y_mm);
}

/* Sides 0 to 3 are right, left, above and below. */
static Neighbour
nearest_on (const EpSurvey *self, const EpSurveySite *site, guint side)
{
  Neighbour best = { NULL, INFINITY };
  for (guint i = 0; i < self->sites->len; i++) {
    const EpSurveySite *other = ep_survey_site (self, i);
    const gdouble offsets_mm[] = { other->x_mm - site->x_mm, other->y_mm - site->y_mm };
    const gdouble ahead_mm = offsets_mm[side / 2] * (side % 2 == 0 ? 1 : -1);
    if (fabs (offsets_mm[1 - side / 2]) < params.in_line * ahead_mm
        && distance_mm (site, other) < best.distance_mm)
      best = (Neighbour){ other, distance_mm (site, other) };
  }
  return best;
}

/* Four for each site. One beyond a hole in the grid is none. */
static Neighbour *
find_neighbours (const EpSurvey *self)
{
  const guint n = 4 * self->sites->len;
  Neighbour *all = g_new (Neighbour, n);
  g_autofree gfloat *steps_mm = g_new (gfloat, n);
  for (guint i = 0; i < n; i++)
    all[i] = nearest_on (self, ep_survey_site (self, i / 4), i % 4);
  for (guint axis = 0; axis < 2; axis++) {
    guint n_steps = 0;
    for (guint i = 0; i < n; i++)
      if (i % 4 / 2 == axis && all[i].site != NULL)
        steps_mm[n_steps++] = (gfloat) all[i].distance_mm;
    const gdouble usual_mm = ep_median (steps_mm, n_steps);
    for (guint i = 0; i < n; i++)
      if (i % 4 / 2 == axis && all[i].distance_mm > params.next_door * usual_mm)
        all[i].site = NULL;
  }
  return all;
}

/* Weights of 1 / distance^2, as in the five-point formula, put a site on the plane through its
 * neighbours. Those that face each other are used alone where there are any, since they interpolate
 * where the rest can only copy. */
static gdouble
fill_in (const Neighbour *neighbours, guint n_neighbours, gboolean in_pairs)
{
  gdouble sum = 0;
  gdouble weight = 0;
  for (guint i = 0; i < n_neighbours; i++) {
    const Neighbour *one = &neighbours[i];
    const Neighbour *facing = in_pairs ? &neighbours[i ^ 1] : one;
    if (one->site == NULL || one->site->status != EP_SURVEY_OK || facing->site == NULL
        || facing->site->status != EP_SURVEY_OK)
      continue;
    const gdouble share = 1 / (one->distance_mm * (one->distance_mm + facing->distance_mm));
    sum += share * one->site->lag_ms;
    weight += share;
  }
  return weight > 0 ? sum / weight : (gdouble) NAN;
}

/* Off a grid, the neighbours are the sites that are nearly as close as the closest. */
static gdouble
fill_in_from_nearest (const EpSurvey *self, const EpSurveySite *site)
{
  g_autofree Neighbour *near = g_new0 (Neighbour, self->sites->len);
  gdouble least_mm = INFINITY;
  for (guint i = 0; i < self->sites->len; i++) {
    near[i].distance_mm = distance_mm (site, ep_survey_site (self, i));
    if (near[i].distance_mm > 0)
      least_mm = MIN (least_mm, near[i].distance_mm);
  }
  for (guint i = 0; i < self->sites->len; i++)
    if (near[i].distance_mm > 0 && near[i].distance_mm <= params.next_door * least_mm)
      near[i].site = ep_survey_site (self, i);
  return fill_in (near, self->sites->len, FALSE);
}

void
ep_survey_relate (EpSurvey *self)
{
  g_autofree Neighbour *neighbours = find_neighbours (self);
  for (guint i = 0; i < self->sites->len; i++) {
    EpSurveySite *site = ep_survey_site (self, i);
    const Neighbour *four = neighbours + 4 * i;
    const gdouble own = ep_site_size (site, EP_WAVE_TRIPOLAR);
    site->selectivity = own > 0 ? 0 : (gdouble) NAN;
    for (guint k = 0; k < 4; k++)
      site->selectivity += four[k].site != NULL
                               ? (own - ep_site_size (four[k].site, EP_WAVE_TRIPOLAR)) / own / 4
                               : (gdouble) NAN;
    site->mapped_ms = site->status == EP_SURVEY_OK ? site->lag_ms : fill_in (four, 4, TRUE);
    if (isnan (site->mapped_ms))
      site->mapped_ms = fill_in (four, 4, FALSE);
    if (isnan (site->mapped_ms))
      site->mapped_ms = fill_in_from_nearest (self, site);
  }
}

gboolean
ep_survey_is_simulated (const EpSurvey *self)
{
  for (guint i = 0; i < self->sites->len; i++)
    if (ep_survey_site (self, i)->simulated)
      return TRUE;
  return FALSE;
}

EpText
ep_survey_summary (const EpSurvey *self)
{
  guint n_measured = 0;
  guint n_mapped = 0;
  for (guint i = 0; i < self->sites->len; i++) {
    n_measured += ep_survey_site (self, i)->status == EP_SURVEY_OK;
    n_mapped += isnan (ep_survey_site (self, i)->mapped_ms) ? 0 : 1;
  }
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text,
                   ngettext ("%u site: %u measured", "%u sites: %u measured", self->sites->len),
                   self->sites->len, n_measured);
  if (n_mapped > n_measured)
    g_string_append_printf (text, _ (", %u filled in"), n_mapped - n_measured);
  if (n_mapped < self->sites->len)
    g_string_append_printf (text, _ (", %u blank"), self->sites->len - n_mapped);
  return ep_text (text->str);
}

static gdouble
mapped_value (const EpSurveySite *site, EpSurveyMap kind, gdouble at_ms)
{
  switch (kind) {
  case EP_SURVEY_MOA:
    return site->mapped_ms;
  case EP_SURVEY_CORRELATION:
    return site->correlation;
  case EP_SURVEY_SELECTIVITY:
    return site->selectivity;
  default:
    return ep_site_value (site, kind == EP_SURVEY_BIPOLAR ? EP_WAVE_BIPOLAR : EP_WAVE_TRIPOLAR,
                          at_ms);
  }
}

gdouble
ep_survey_largest (const EpSurvey *self)
{
  gdouble largest = 0;
  for (guint i = 0; i < self->sites->len; i++) {
    const EpSignals *waves = ep_survey_site (self, i)->waves;
    const EpRange range
        = waves != NULL ? ep_range (waves->values, 2 * (gsize) waves->n_samples) : (EpRange){ 0 };
    largest = MAX (largest, (gdouble) MAX (range.high, -range.low));
  }
  return largest;
}

static void
add_guides (const EpSurvey *self, EpMap *map)
{
  gfloat low[2] = { INFINITY, INFINITY };
  gfloat high[2] = { -INFINITY, -INFINITY };
  for (guint i = 0; i < 2 * map->sites->len; i++) {
    const gfloat at_mm = g_array_index (map->sites, EpSite, i / 2).position_mm[i % 2];
    low[i % 2] = MIN (low[i % 2], at_mm - (gfloat) params.overhang_mm);
    high[i % 2] = MAX (high[i % 2], at_mm + (gfloat) params.overhang_mm);
  }
  const gfloat x = (gfloat) self->midline_mm;
  const gfloat y = (gfloat) self->nipple_mm;
  const EpGuide midline = { { { x, high[1] }, { x, low[1] } }, ep_text (_ ("midline")) };
  const EpGuide nipples = { { { low[0], y }, { high[0], y } }, ep_text (_ ("nipple line")) };
  if (x >= low[0] && x <= high[0])
    g_array_append_val (map->guides, midline);
  if (y >= low[1] && y <= high[1])
    g_array_append_val (map->guides, nipples);
}

EpMap *
ep_survey_map (const EpSurvey *self, EpSurveyMap kind, gdouble at_ms)
{
  static const char *const titles[EP_N_SURVEY_MAPS]
      = { N_ ("Moment of activation"), N_ ("Tripolar"), N_ ("Bipolar"), N_ ("Correlation"),
          N_ ("Spatial selectivity") };
  EpMap *map = ep_map_new ();
  g_autoptr (EpSites) sites = ep_sites_new (NULL);
  gdouble low = INFINITY;
  gdouble high = -INFINITY;
  for (guint i = 0; i < self->sites->len; i++) {
    const EpSurveySite *from = ep_survey_site (self, i);
    EpSite site = { { (gfloat) from->x_mm, (gfloat) from->y_mm },
                    from->name,
                    (gint) i,
                    mapped_value (from, kind, at_ms) };
    if (kind == EP_SURVEY_MOA && from->status != EP_SURVEY_OK)
      site.state = EP_SITE_FILLED;
    low = fmin (low, site.value);
    high = fmax (high, site.value);
    ep_sites_add (sites, site, -1, NAN);
  }
  map->title = ep_text (_ (titles[kind]));
  map->simulated = ep_survey_is_simulated (self);
  if (kind == EP_SURVEY_MOA) {
    map->unit = ep_text ("ms");
    map->earliest = ep_sites_least (sites);
    map->scale = ep_scale_fit (low, high, params.isochrone_ms, 1);
  } else if (kind == EP_SURVEY_CORRELATION) {
    map->scale = ep_scale_fit (MIN (low, 0.9), 1, NAN, 10);
  } else if (kind == EP_SURVEY_SELECTIVITY) {
    ep_map_scale_signed (map, CLAMP (MAX (high, -low), 0.1, 1));
  } else {
    map->title = ep_text_printf (at_ms == 0 ? _ ("%s at the R peak") : _ ("%s at R %+g ms"),
                                 map->title, at_ms);
    map->unit = ep_text (EP_LAPLACIAN_UNIT);
    ep_map_scale_signed (map, ep_survey_largest (self));
  }
  /* No site on the rim has a selectivity. */
  sites->skip_blanks = kind == EP_SURVEY_SELECTIVITY;
  ep_map_add_sites (map, sites, FALSE);
  add_guides (self, map);
  return map;
}
