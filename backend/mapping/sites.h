/* What a map is made from: sites on a surface. A site has a place, a value, a time and a state, and
 * the map knows nothing of whether an array, the probe or a chest survey gave it. */
#pragma once

#include "geometry/electrodes.h"
#include "geometry/mesh.h"
#include "mapping/map.h"

typedef struct {
  const EpMesh *surface; /* borrowed; NULL where the sites are joined by triangles of their own */
  GArray *sites;         /* EpSite */
  GArray *nodes;         /* gint for each site: its node of the surface, or -1 */
  GArray *times_ms;      /* gdouble for each site: when it fired, to find block with; or NaN */
  GArray *cycles_ms;     /* gdouble for each site of a wave: since it last fired before that */
  gdouble period_ms;     /* the times wrap at this; 0 where they do not */
  gdouble reach_mm;      /* how far from a site a node that has none is filled in */
  gboolean skip_blanks;  /* sites with no value are no corners of triangles */
  gboolean phases;       /* the values are phases: find the points that they turn round */
  GArray *arrows;        /* EpSegment: the way that the wave travels */
  GArray *signs;         /* EpSign */
  GArray *paths;         /* EpSegment */
} EpSites;

EpSites *ep_sites_new (const EpMesh *surface);
void ep_sites_free (EpSites *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSites, ep_sites_free)

/* Adds @site at @node of the surface, or with a @node of -1 at its own position. One with no value
 * is unmapped, whatever its state. */
void ep_sites_add (EpSites *self, EpSite site, gint node, gdouble time_ms);

/* An arrow in the direction of @heading at electrode @index of @array, unless they would crowd. */
void ep_sites_add_arrow (EpSites *self, const EpElectrodes *array, guint index, EpVector heading);

void ep_sites_add_sign (EpSites *self, EpSignKind kind, EpVector at_mm, gdouble radius_mm);

static inline EpSite *
ep_sites_at (const EpSites *self, guint index)
{
  return &g_array_index (self->sites, EpSite, index);
}

/* The site with the least value, of those that were measured and not filled in; or -1. */
gint ep_sites_least (const EpSites *self);

/* Puts @sites and the surface between them on @map, whose scale must be set. With @polar a closed
 * surface is laid flat about its apex. */
void ep_map_add_sites (EpMap *map, const EpSites *sites, gboolean polar);
