/* Activation time against electrode, and on a belt where the accessory pathway lies. */
#pragma once

#include "activation/beat.h"

typedef enum {
  EP_REGION_UNKNOWN, /* the crux or the belt's direction has not been given */
  EP_REGION_POSTERIOR_SEPTAL,
  EP_REGION_LEFT_WALL,
  EP_REGION_ANTERIOR_SEPTAL,
  EP_REGION_RIGHT_WALL,
} EpBeltRegion;

/* Translated, in lower case; "" for EP_REGION_UNKNOWN. */
const char *ep_region_name (EpBeltRegion region);

/* @angle_deg is from the crux, left side first, or NaN. */
EpBeltRegion ep_region_at (const EpRules *rules, gdouble angle_deg);

/* A place counts electrodes from 0, in the array's order: 11.5 is between the 12th and the 13th. */
typedef struct {
  gdouble place;
  EpText name;
  gint lead;      /* -1 for a point taken with the probe */
  gdouble lat_ms; /* NaN where it is not mapped */
  EpStatus status;
  gboolean doubtful;
} EpBeltSite;

typedef struct {
  gdouble place; /* finer than the electrodes */
  gdouble lat_ms;
  gdouble angle_deg; /* from the crux, left side first; NaN until both are given */
  EpBeltRegion region;
  EpText words; /* "between electrodes 12 and 13, left free wall" */
} EpPathway;

typedef struct {
  gboolean ring; /* otherwise the array is no belt, and has no pathways */
  guint n_electrodes;
  GArray *sites;      /* EpBeltSite: the electrodes, then the probe's points */
  GArray *pathways;   /* EpPathway, the earliest first */
  gint earliest;      /* a site, or -1 */
  gboolean endless;   /* the marks are of re-entry or of one wave among many: none is first */
  gdouble crux_place; /* NaN where it has not been given */
  EpRules rules;
  EpText answer; /* one or two sentences */
} EpBelt;

/* For any array of @setup, or with an @array of -1 for all its electrograms. @beat and @edits may
 * be NULL. The probe's points are those of this array in the chamber that the rules name. */
EpBelt *ep_belt_new (const EpSetup *setup, gint array, const EpBeat *beat, const EpEdits *edits);
void ep_belt_free (EpBelt *belt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpBelt, ep_belt_free)

/* "12" for a belt's "E12"; any other electrode's whole name. */
const char *ep_belt_short_name (const EpBelt *belt, guint index);

/* Degrees from the crux, left side first; NaN until both are given. */
gdouble ep_belt_angle_deg (const EpBelt *belt, gdouble place);

/* Where a probe point taken at @place of the belt @array lies. */
void ep_belt_position (const EpArray *array, gdouble place, gfloat position_mm[3]);
