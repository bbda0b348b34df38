/* The points of a map with the reviewer's edits put in, and the fields that they give on its shell.
 * What does not change with an edit is kept from one to the next. One thread at a time. */
#pragma once

#include "mapping/map.h"
#include "points/point-marking.h"

/* A point that is further from the shell than this is on no map. */
#define EP_MOST_OFF_SHELL_MM 10.0

/* A deflection this long after the end of the QRS is a late potential. */
#define EP_LATE_POTENTIAL_MS 10.0

typedef enum {
  EP_POINTS_ACTIVATION,
  EP_POINTS_BIPOLAR,
  EP_POINTS_UNIPOLAR,
  EP_POINTS_VELOCITY,
  EP_POINTS_LATE,              /* the last deflection, from the end of the QRS */
  EP_POINTS_FRACTIONATION,     /* how many deflections there are */
  EP_POINTS_LATE_ACTIVATION,   /* the last deflection, in eight isochrones */
  EP_POINTS_CROWDING,          /* how many of those lie within 1 cm */
  EP_POINTS_STORED_ACTIVATION, /* these three are the study's own, and need no marking */
  EP_POINTS_STORED_BIPOLAR,
  EP_POINTS_STORED_UNIPOLAR,
  EP_N_POINT_KINDS,
} EpPointKind;

typedef struct EpPointFields EpPointFields;

/* What they stand on now. The next update replaces all of it. */
typedef struct {
  const EpPointMap *map;
  EpPointEdits *edits;
  EpPointSettings settings;
  GArray *marks;              /* EpPointMark for each point; reference it to keep it */
  const EpShellPlace *places; /* of each point */
  gdouble cycle_ms;           /* where early meets late; otherwise 0 */
  gboolean may_be_reentry;    /* early meets late nowhere, but the marks span most of the cycle */
  gdouble qrs_end_ms;
  guint n_stray_edits; /* edits of this map that fit none of its points */
} EpPointState;

/* It holds a reference to the study of @map. Call ep_point_fields_update() next. */
EpPointFields *ep_point_fields_new (const EpPointMap *map);
void ep_point_fields_free (EpPointFields *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointFields, ep_point_fields_free)

/* @marking is NULL while the signals have not been read. */
void ep_point_fields_update (EpPointFields *self, const EpPointMarking *marking,
                             const EpPointEdits *edits);
const EpPointState *ep_point_fields_state (const EpPointFields *self);

/* A char * for each thing that is wrong with the map, its @marking, which may be NULL, and its
 * edits. */
GPtrArray *ep_point_fields_warnings (const EpPointFields *self, const EpPointMarking *marking);

/* These three are borrowed until the next update. The value at each point: */
const gdouble *ep_point_fields_at_points (EpPointFields *self, EpPointKind kind);
/* The value at each node; NULL without a shell. A stored kind is the study's own colours, where it
 * has them. */
const gdouble *ep_point_fields_at_nodes (EpPointFields *self, EpPointKind kind);
/* The velocity at each point, in m/s; zero where there is none. */
const EpVector *ep_point_fields_velocities (EpPointFields *self);

/* The eight isochrones of the last deflections. */
EpScale ep_point_fields_isochrones (EpPointFields *self);
