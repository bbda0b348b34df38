/* A map, ready to draw: the window's GL view and the pictures both draw this and nothing else. */
#pragma once

#include "core/layout.h"

typedef enum {
  EP_PALETTE_CLINICAL, /* early is red, late is purple */
  EP_PALETTE_SAFE,     /* for colour-blind readers */
} EpPalette;

/* As commands spell them; NULL-terminated. */
extern const char *const ep_palette_names[];

typedef struct {
  gdouble low; /* bands of `step` run from `low` to `high`; values beyond take the end bands */
  gdouble high;
  gdouble step;
  gboolean cyclic; /* values wrap at `high`, back to `low` */
} EpScale;

/* The value of a grey triangle: a solid has no holes, through which its far wall would show. */
#define EP_VERTEX_BLANK (-1e18F)
#define EP_BLANK_GREY 0.55

typedef struct {
  gfloat position_mm[3];
  gfloat value; /* on a cyclic scale, unwrapped within its triangle */
} EpVertex;

typedef enum {
  EP_SITE_MAPPED,
  EP_SITE_MANUAL,
  EP_SITE_DOUBTFUL, /* mapped, but worth a look */
  EP_SITE_UNMAPPED,
  EP_SITE_FILLED, /* its value comes from its neighbours */
} EpSiteState;

/* An electrode, or a point taken with the probe. */
typedef struct {
  gfloat position_mm[3];
  EpText name;
  gint lead;     /* -1 for a point of the probe; on a chamber, the index of the point */
  gdouble value; /* NaN where there is none */
  EpSiteState state;
} EpSite;

/* What stands before the name of @site beside its value: a point's is often a bare number. */
static inline const char *
ep_site_prefix (const EpSite *site, gboolean on_chamber)
{
  return on_chamber && g_ascii_isdigit (*site->name) ? "P" : "";
}

/* An arrow, or a piece of a line of block. */
typedef struct {
  gfloat from_mm[3];
  gfloat to_mm[3];
} EpSegment;

/* A landmark, drawn as a dashed line with its name at its start. */
typedef struct {
  EpSegment line;
  EpText name;
} EpGuide;

typedef enum {
  EP_SIGN_ORIGIN, /* takes the star from the earliest site */
  EP_SIGN_ENTRY,
  EP_SIGN_BREAKTHROUGH,
  EP_SIGN_COLLISION,
  EP_SIGN_CLOCKWISE, /* a point that the phase turns round, as seen from outside */
  EP_SIGN_ANTICLOCKWISE,
  EP_SIGN_ABLATION,
  EP_SIGN_TAG, /* a point that the operator has tagged */
  EP_N_SIGNS,
} EpSignKind;

/* Something that happens at a place. */
typedef struct {
  EpSignKind kind;
  gfloat position_mm[3];
  gfloat radius_mm; /* how unsure the place is; 0 where that is not shown */
} EpSign;

typedef enum {
  EP_RAMP_SPECTRUM, /* the palette, from low to high */
  EP_RAMP_SIGNED,   /* blue below the middle of the scale, red above */
  EP_RAMP_FRONT, /* grey in the first band, then from bright to dark; if cyclic, grey in the outer
                    quarters */
} EpRamp;

/* Reference-counted, and constant once it is shared. */
typedef struct {
  EpText title;
  EpText unit;
  EpText verdict;           /* a few words on what it shows, or "" */
  EpText zero;              /* what its times count from, or "" */
  gboolean has_sides;       /* it is a flat array, seen from +z */
  EpText sides[EP_N_SIDES]; /* their names; "" or NULL */
  gboolean solid;           /* three-dimensional: it turns */
  EpScale scale;
  GArray *vertices; /* EpVertex, three to a triangle; a flat map's blank areas have none */
  GArray *sites;    /* EpSite */
  gint earliest;    /* the starred site, or -1 */
  EpRamp ramp;
  gboolean simulated;
  gboolean to_scale; /* distances in it are true, so that it gets a scale bar */
  GArray *arrows;    /* EpSegment: the way that the wave travels */
  GArray *blocks;    /* EpSegment */
  GArray *signs;     /* EpSign */
  GArray *paths;     /* EpSegment: where rotors have been, or what was drawn by hand */
  GArray *guides;    /* EpGuide */
  GArray *borders;   /* EpSegment: round a zone, or along a line, that `border_name` names */
  EpText border_name;
  gint winding; /* of its triangles, as in EpShell; 0 where it has no inside */
  gboolean
      chamber; /* a solid in the patient's axes: x to the left, y to the head, z to the front */
} EpMap;

EpMap *ep_map_new (void);
EpMap *ep_map_ref (const EpMap *map);
void ep_map_unref (EpMap *map);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMap, ep_map_unref)

/* At most 64. */
guint ep_scale_n_bands (const EpScale *scale);

/* The band that @value, which is finite, falls in. */
guint ep_scale_band (const EpScale *scale, gdouble value);

/* Round bands that cover @low to @high: of @step, or of a size that makes about @n_bands where that
 * is NaN. */
EpScale ep_scale_fit (gdouble low, gdouble high, gdouble step, guint n_bands);

void ep_map_band_colour (const EpMap *map, EpPalette palette, guint band, gfloat rgb[3]);

/* The same, as 0xRRGGBB. */
guint32 ep_map_band_rgb (const EpMap *map, EpPalette palette, guint band);

/* How the operator has turned and zoomed a map. All zeros is the opening view. */
typedef struct {
  gdouble yaw_deg;
  gdouble pitch_deg;
  gdouble zoom_steps; /* each doubles the size */
  gdouble pan_x_px;
  gdouble pan_y_px;
} EpCamera;

/* Orthographic: row 0 gives x in pixels from the left, row 1 y from the top, and row 2 a depth
 * within -1 (near) .. 1, each from (x_mm, y_mm, z_mm, 1). */
typedef struct {
  gdouble rows[3][4];
  gdouble width_px;
  gdouble height_px;
} EpProjection;

/* Fits @map into a view, leaving room for its colour bar. */
EpProjection ep_map_project (const EpMap *map, const EpCamera *camera, gdouble width_px,
                             gdouble height_px);

static inline void
ep_projection_apply (const EpProjection *projection, const gfloat position_mm[3], gdouble view[3])
{
  for (guint i = 0; i < 3; i++) {
    const gdouble *row = projection->rows[i];
    view[i] = row[0] * (gdouble) position_mm[0] + row[1] * (gdouble) position_mm[1]
              + row[2] * (gdouble) position_mm[2] + row[3];
  }
}

/* How large text is in a view, and how much of its right side the colour bar takes. */
gdouble ep_projection_text_px (const EpProjection *projection);
gdouble ep_projection_bar_px (const EpProjection *projection);

/* The view of a solid map that has @site in front; and that which has its starred site there. */
EpCamera ep_map_face_site (const EpMap *map, guint site);
EpCamera ep_map_face_earliest (const EpMap *map);

typedef enum {
  EP_VIEW_FRONT, /* from -y, with +z up */
  EP_VIEW_BACK,
  EP_VIEW_LEFT, /* from -x */
  EP_VIEW_RIGHT,
  EP_VIEW_TOP,
  EP_VIEW_BOTTOM,
  EP_N_VIEWS,
} EpStandardView;

EpCamera ep_camera_standard (EpStandardView view);

/* The views of a chamber, named as in fluoroscopy: "AP", "PA", "LAO" and so on; NULL-terminated. */
extern const char *const ep_chamber_view_names[];
EpCamera ep_camera_of_chamber (guint view);

/* How bright the surface of a solid is where it is seen edge-on; face-on it is 1. */
static inline gdouble
ep_map_dimmest (const EpMap *map)
{
  return map->chamber ? 0.45 : 0.72;
}

/* The inner side of a chamber's wall, seen through a valve or a vein, is darker by this. */
#define EP_INSIDE_LIGHT 0.5

/* How bright a triangle of a solid is, by the cosine between its normal and the line of sight. */
static inline gdouble
ep_map_light (const EpMap *map, gdouble cosine)
{
  return (ep_map_dimmest (map) + (1 - ep_map_dimmest (map)) * fabs (cosine))
         * (cosine * map->winding > 0 ? EP_INSIDE_LIGHT : 1);
}

/* Tells which points within the view the surface hides. */
typedef struct EpOcclusion EpOcclusion;

EpOcclusion *ep_occlusion_new (const EpMap *map, const EpProjection *projection);
void ep_occlusion_free (EpOcclusion *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpOcclusion, ep_occlusion_free)
gboolean ep_occlusion_hides (const EpOcclusion *self, const gfloat position_mm[3]);

/* The visible site within @reach_px of a point of the view, or -1. */
gint ep_map_site_at (const EpMap *map, const EpProjection *projection, gdouble x_px, gdouble y_px,
                     gdouble reach_px);

/* The value under a point of the view, or NaN. @position_mm, unless NULL, gets the place on the
 * surface, or on the plane of a flat map; NaN where there is none. */
gdouble ep_map_value_at (const EpMap *map, const EpProjection *projection, gdouble x_px,
                         gdouble y_px, gfloat position_mm[3]);
