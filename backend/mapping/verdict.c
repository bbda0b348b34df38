#include "mapping/verdict.h"

EpText
ep_verdict_entry (const EpMap *map, const EpElectrodes *array, EpVector at_mm)
{
  static const char *const words[] = {
    N_ ("Enters from the right"),  N_ ("Enters from the upper right"),
    N_ ("Enters from the top"),    N_ ("Enters from the upper left"),
    N_ ("Enters from the left"),   N_ ("Enters from the lower left"),
    N_ ("Enters from the bottom"), N_ ("Enters from the lower right"),
  };
  if (array->shape != EP_SHAPE_FLAT)
    return ep_text (_ ("Enters from the edge"));
  const EpVector middle = ep_vector_mean (array->points_mm, array->n);
  EpVector half = { 1e-9, 1e-9 };
  for (guint i = 0; i < array->n; i++) {
    half.x = MAX (half.x, fabs (array->points_mm[i].x - middle.x));
    half.y = MAX (half.y, fabs (array->points_mm[i].y - middle.y));
  }
  const gdouble angle = atan2 ((at_mm.y - middle.y) / half.y, (at_mm.x - middle.x) / half.x);
  const char *name = ep_text_or_empty (map->sides[lround (angle * 2 / G_PI + 4) % EP_N_SIDES]);
  return *name != '\0' ? ep_text_printf (_ ("Enters from: %s"), name)
                       : ep_text (_ (words[lround (angle * 4 / G_PI + 8) % 8]));
}

void
ep_verdict_add (EpMap *map, EpSites *sites, const EpElectrodes *array, const EpOrigin *origin)
{
  const gint least = ep_sites_least (sites);
  /* On a belt, on a few electrodes and at a point of the probe, the star is on the site itself. */
  if (array->shape == EP_SHAPE_RING || (least >= 0 && ep_sites_at (sites, (guint) least)->lead < 0)
      || (origin->pattern == EP_PATTERN_UNCLEAR && !origin->disordered)) {
    map->earliest = map->scale.cyclic ? -1 : least;
  } else if (ep_origin_is_under_array (origin)) {
    map->earliest = least;
    ep_sites_add_sign (sites, EP_SIGN_ORIGIN, origin->at_mm, origin->radius_mm);
    map->verdict = ep_text_printf (origin->pattern == EP_PATTERN_FOCAL ? _ ("Focus ±%.0f mm")
                                                                       : _ ("Multifocal ±%.0f mm"),
                                   ceil (origin->radius_mm));
  } else if (origin->pattern == EP_PATTERN_PASSING) {
    ep_sites_add_sign (sites, EP_SIGN_ENTRY, origin->at_mm, 0);
    map->verdict = ep_verdict_entry (map, array, origin->at_mm);
  } else {
    map->verdict = origin->pattern == EP_PATTERN_REENTRY
                       ? ep_text_printf (_ ("Re-entry, one turn of %.0f ms"), origin->total_ms)
                       : ep_text (_ ("No single origin"));
  }
}
