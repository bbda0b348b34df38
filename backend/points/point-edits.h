/* What a reviewer adds to a point-by-point study. It is kept apart from the study, and knows a map
 * by its name. */
#pragma once

#include "points/point-study.h"

typedef enum {
  EP_POINT_AUTO,     /* weighted; but the probe's points keep the marks that they were taken with */
  EP_POINT_WEIGHTED, /* the unipolar downslope, weighted by the bipolar envelope */
  EP_POINT_DOWNSLOPE, /* the steepest unipolar downslope */
  EP_POINT_PEAK,      /* the largest bipolar deflection */
  EP_POINT_SLOPE,     /* the steepest bipolar slope */
} EpPointMethod;

/* As commands spell them, and to be translated; NULL-terminated. */
extern const char *const ep_point_method_names[];
extern const char *const ep_point_method_titles[];

#define EP_MAX_POINT_WINDOW_MS 5000.0

/* How all points of a map are marked. */
typedef struct {
  EpPointMethod method;
  gdouble from_ms; /* the window, from the reference; an end that is NaN is each point's own */
  gdouble to_ms;
  gdouble threshold_mv; /* a smaller bipolar signal gets no mark */
} EpPointRule;

gboolean ep_point_rules_equal (const EpPointRule *first, const EpPointRule *second);

/* The usual ranges of the settings below. */
#define EP_POINT_REACH_MM 1.0, 50.0
#define EP_POINT_VOLTAGE_MV 0.0, 50.0
#define EP_POINT_CYCLE_MS 0.0, 2000.0
#define EP_POINT_WINDOW_MS -EP_MAX_POINT_WINDOW_MS, EP_MAX_POINT_WINDOW_MS

typedef struct {
  EpText map;
  EpPointRule rule;
  gdouble reach_mm;    /* the surface stays blank further than this from every point */
  gdouble cycle_ms;    /* early meets late after this; 0 for never, NaN to find out */
  gdouble qrs_end_ms;  /* from the reference; NaN to find it on the surface ECG */
  gdouble scar_mv;     /* bipolar voltage under this is scar, */
  gdouble low_mv;      /* and under this is low */
  gboolean own_values; /* areas come from the points, even where the study has its own colours */
} EpPointSettings;

EpPointSettings ep_point_settings_default (EpText map);
gboolean ep_point_settings_equal (const EpPointSettings *first, const EpPointSettings *second);

/* The position tells the point from one with the same id in another export. */
typedef struct {
  EpText map;
  EpText point;
  gdouble x_mm, y_mm, z_mm;
  gdouble lat_ms; /* set by hand, or NaN */
  gboolean dropped;
} EpPointEdit;

/* The corners of a region follow each other in their list, in the order of its outline. */
typedef struct {
  EpText map;
  EpText region;
  gdouble x_mm, y_mm, z_mm;
} EpRegionCorner;

/* Reference-counted. Threads share one only while it is constant: to change it, change a copy. */
typedef struct {
  GArray *settings; /* EpPointSettings */
  GArray *points;   /* EpPointEdit */
  GArray *corners;  /* EpRegionCorner */
} EpPointEdits;

EpPointEdits *ep_point_edits_new (void);
EpPointEdits *ep_point_edits_copy (const EpPointEdits *self);
EpPointEdits *ep_point_edits_ref (const EpPointEdits *self);
void ep_point_edits_unref (EpPointEdits *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointEdits, ep_point_edits_unref)

/* Those that were set for @map, or else the defaults. */
EpPointSettings ep_point_edits_settings (const EpPointEdits *self, const EpPointMap *map);
void ep_point_edits_set_settings (EpPointEdits *self, const EpPointSettings *settings);

/* Whether @edit was made for @point. */
gboolean ep_point_edit_fits (const EpPointEdit *edit, const EpPoint *point);

/* The edit of a point, or else one that changes nothing. */
EpPointEdit ep_point_edits_point (const EpPointEdits *self, const EpPointMap *map, guint index);
void ep_point_edits_set_point (EpPointEdits *self, const EpPointEdit *edit);

/* Adds a region with the EpVectors @corners_mm, under the first name that is free. */
void ep_point_edits_add_region (EpPointEdits *self, const EpPointMap *map,
                                const GArray *corners_mm);
void ep_point_edits_remove_region (EpPointEdits *self, const EpPointMap *map, EpText region);

/* A copy of @self with the change from @before to @after made in it. */
EpPointEdits *ep_point_edits_apply_change (const EpPointEdits *self, const EpPointEdits *before,
                                           const EpPointEdits *after);

JsonObject *ep_point_edits_to_json (const EpPointEdits *self);
/* A setting that is out of its range gets its default. */
EpPointEdits *ep_point_edits_from_json (JsonObject *object);
