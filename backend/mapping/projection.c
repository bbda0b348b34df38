/* Where a map lies in a view, and what lies under a point of it. */
#include "geometry/vector.h"
#include "mapping/map.h"

#define N_CELLS 320
/* A surface hides what lies this far behind it, in a depth that runs from -1 to 1. */
#define HIDING_DEPTH 0.04
#define OPENING_PITCH_DEG 15.0

gdouble
ep_projection_text_px (const EpProjection *projection)
{
  return CLAMP (MIN (projection->width_px / 32, projection->height_px / 21), 15, 30);
}

gdouble
ep_projection_bar_px (const EpProjection *projection)
{
  return 5.2 * ep_projection_text_px (projection);
}

/* The sites, then the vertices. */
static EpVector
point_of (const EpMap *map, guint index)
{
  return ep_vector_of (
      index < map->sites->len
          ? g_array_index (map->sites, EpSite, index).position_mm
          : g_array_index (map->vertices, EpVertex, index - map->sites->len).position_mm);
}

typedef struct {
  EpVector centre;
  EpVector size;
  gdouble radius;
} Bounds;

static Bounds
bounds_of (const EpMap *map)
{
  const guint n_points = map->sites->len + map->vertices->len;
  EpVector low = n_points > 0 ? point_of (map, 0) : (EpVector){ 0 };
  EpVector high = low;
  for (guint i = 0; i < n_points; i++) {
    const EpVector at = point_of (map, i);
    low = (EpVector){ MIN (low.x, at.x), MIN (low.y, at.y), MIN (low.z, at.z) };
    high = (EpVector){ MAX (high.x, at.x), MAX (high.y, at.y), MAX (high.z, at.z) };
  }
  Bounds bounds = { .size = ep_vector_minus (high, low) };
  bounds.centre = ep_vector_add (low, 0.5, bounds.size);
  gdouble square = 0;
  for (guint i = 0; i < n_points; i++) {
    const EpVector out = ep_vector_minus (point_of (map, i), bounds.centre);
    square = MAX (square, ep_vector_dot (out, out));
  }
  bounds.radius = square > 0 ? sqrt (square) : 10;
  return bounds;
}

EpProjection
ep_map_project (const EpMap *map, const EpCamera *camera, gdouble width_px, gdouble height_px)
{
  EpProjection projection = { .width_px = width_px, .height_px = height_px };
  const Bounds bounds = bounds_of (map);
  const gdouble text_px = ep_projection_text_px (&projection);
  const gdouble room_px = MAX (width_px - ep_projection_bar_px (&projection), 1);
  const gdouble least_mm = map->solid ? 2 * bounds.radius : bounds.radius / 4;
  const gdouble scale = exp2 (camera->zoom_steps)
                        * MIN (MAX (room_px - 2 * text_px, 1) / MAX (bounds.size.x, least_mm),
                               MAX (height_px
                                        - (map->solid       ? 3
                                           : map->has_sides ? 6
                                                            : 5)
                                              * text_px,
                                    1)
                                   / MAX (bounds.size.y, least_mm));
  EpVector axes[3] = { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } };
  if (map->solid) {
    const gdouble yaw = camera->yaw_deg * G_PI / 180;
    const gdouble pitch = (camera->pitch_deg + OPENING_PITCH_DEG) * G_PI / 180;
    axes[0] = (EpVector){ cos (yaw), -sin (yaw), 0 };
    axes[2] = (EpVector){ sin (yaw) * cos (pitch), cos (yaw) * cos (pitch), -sin (pitch) };
    axes[1] = ep_vector_cross (axes[2], axes[0]);
  }
  for (guint i = 0; map->chamber && i < 3; i++)
    axes[i] = (EpVector){ axes[i].x, axes[i].z, -axes[i].y };
  const gdouble scales[3] = { scale, scale, 0.9 / bounds.radius };
  const gdouble middle[3] = { room_px / 2 + camera->pan_x_px, height_px / 2 + camera->pan_y_px, 0 };
  for (guint i = 0; i < 3; i++) {
    const EpVector row = ep_vector_times (scales[i], axes[i]);
    const gdouble whole[4]
        = { row.x, row.y, row.z, middle[i] - ep_vector_dot (row, bounds.centre) };
    memcpy (projection.rows[i], whole, sizeof whole);
  }
  return projection;
}

EpCamera
ep_map_face_site (const EpMap *map, guint site)
{
  const Bounds bounds = bounds_of (map);
  if (map->chamber && bounds.size.z == 0) /* the probe's points on a flat array */
    return ep_camera_of_chamber (0);
  EpVector inward = ep_vector_minus (bounds.centre, point_of (map, site));
  if (map->chamber)
    inward = (EpVector){ inward.x, -inward.z, inward.y };
  const gdouble pitch_deg = -atan2 (inward.z, hypot (inward.x, inward.y)) * 180 / G_PI;
  const gdouble steepest_deg = map->chamber ? 90 : 50;
  return (EpCamera){ .yaw_deg = atan2 (inward.x, inward.y) * 180 / G_PI,
                     .pitch_deg
                     = CLAMP (pitch_deg, -steepest_deg, steepest_deg) - OPENING_PITCH_DEG };
}

EpCamera
ep_map_face_earliest (const EpMap *map)
{
  if (map->chamber)
    return ep_camera_of_chamber (0);
  return map->solid && map->earliest >= 0 ? ep_map_face_site (map, (guint) map->earliest)
                                          : (EpCamera){ 0 };
}

EpCamera
ep_camera_standard (EpStandardView view)
{
  static const gdouble angles_deg[EP_N_VIEWS][2]
      = { { 0, 0 }, { 180, 0 }, { 90, 0 }, { -90, 0 }, { 0, 90 }, { 0, -90 } };
  return (EpCamera){ angles_deg[view][0], angles_deg[view][1] - OPENING_PITCH_DEG };
}

const char *const ep_chamber_view_names[]
    = { "AP", "PA", "LAO", "RAO", "LL", "RL", "SUP", "INF", NULL };

EpCamera
ep_camera_of_chamber (guint view)
{
  static const gdouble angles_deg[][2] = { { 0, 0 },   { 180, 0 }, { -45, 0 }, { 30, 0 },
                                           { -90, 0 }, { 90, 0 },  { 0, 90 },  { 0, -90 } };
  return (EpCamera){ angles_deg[view][0], angles_deg[view][1] - OPENING_PITCH_DEG };
}

typedef struct {
  gdouble corners[3][3];
} Triangle;

static Triangle
project_triangle (const EpMap *map, const EpProjection *projection, guint first)
{
  Triangle triangle;
  for (guint k = 0; k < 3; k++)
    ep_projection_apply (projection, g_array_index (map->vertices, EpVertex, first + k).position_mm,
                         triangle.corners[k]);
  return triangle;
}

/* The depth of @triangle at a point, with each corner's share in it; NaN outside. */
static gdouble
pierce (const Triangle *triangle, gdouble x_px, gdouble y_px, gdouble shares[3])
{
  gdouble area = 0;
  for (guint k = 0; k < 3; k++) {
    const gdouble *a = triangle->corners[(k + 1) % 3];
    const gdouble *b = triangle->corners[(k + 2) % 3];
    shares[k] = (a[0] - x_px) * (b[1] - y_px) - (a[1] - y_px) * (b[0] - x_px);
    area += shares[k];
  }
  gdouble depth = 0;
  for (guint k = 0; k < 3; k++) {
    shares[k] /= area;
    if (!(shares[k] >= -1e-6))
      return NAN;
    depth += shares[k] * triangle->corners[k][2];
  }
  return depth;
}

/* The depth of the nearest surface, at the middle of each cell of a grid over the view. */
struct EpOcclusion {
  EpProjection grid; /* to cells, in place of pixels */
  gfloat *depths;    /* [y][x]; NULL for a flat map */
};

static void
add_depths (EpOcclusion *self, const Triangle *triangle)
{
  const gdouble (*at)[3] = triangle->corners;
  gint low[2];
  gint high[2];
  for (guint i = 0; i < 2; i++) {
    const gdouble least = MIN (MIN (at[0][i], at[1][i]), at[2][i]);
    const gdouble most = MAX (MAX (at[0][i], at[1][i]), at[2][i]);
    if (!(most >= 0 && least < N_CELLS))
      return;
    low[i] = (gint) (MAX (least, 0) + 0.5);
    high[i] = (gint) (MIN (most, N_CELLS) + 0.5);
  }
  for (gint y = low[1]; y < high[1]; y++)
    for (gint x = low[0]; x < high[0]; x++) {
      gdouble shares[3];
      const gfloat depth = (gfloat) pierce (triangle, x + 0.5, y + 0.5, shares);
      if (depth < self->depths[y * N_CELLS + x])
        self->depths[y * N_CELLS + x] = depth;
    }
}

EpOcclusion *
ep_occlusion_new (const EpMap *map, const EpProjection *projection)
{
  EpOcclusion *self = g_new (EpOcclusion, 1);
  *self = (EpOcclusion){ *projection, map->solid ? g_new (gfloat, N_CELLS * N_CELLS) : NULL };
  if (!map->solid)
    return self;
  for (guint k = 0; k < 4; k++) {
    self->grid.rows[0][k] *= N_CELLS / projection->width_px;
    self->grid.rows[1][k] *= N_CELLS / projection->height_px;
  }
  for (guint i = 0; i < N_CELLS * N_CELLS; i++)
    self->depths[i] = INFINITY;
  for (guint first = 0; first + 2 < map->vertices->len; first += 3) {
    const Triangle triangle = project_triangle (map, &self->grid, first);
    add_depths (self, &triangle);
  }
  return self;
}

void
ep_occlusion_free (EpOcclusion *self)
{
  g_free (self->depths);
  g_free (self);
}

gboolean
ep_occlusion_hides (const EpOcclusion *self, const gfloat position_mm[3])
{
  gdouble at[3];
  ep_projection_apply (&self->grid, position_mm, at);
  return self->depths != NULL && at[0] >= 0 && at[0] < N_CELLS && at[1] >= 0 && at[1] < N_CELLS
         && (gdouble) self->depths[(gint) at[1] * N_CELLS + (gint) at[0]] < at[2] - HIDING_DEPTH;
}

gint
ep_map_site_at (const EpMap *map, const EpProjection *projection, gdouble x_px, gdouble y_px,
                gdouble reach_px)
{
  g_autoptr (EpOcclusion) occlusion = ep_occlusion_new (map, projection);
  gint nearest = -1;
  for (guint i = 0; i < map->sites->len; i++) {
    const gfloat *position_mm = g_array_index (map->sites, EpSite, i).position_mm;
    gdouble view[3];
    ep_projection_apply (projection, position_mm, view);
    const gdouble distance_px = hypot (view[0] - x_px, view[1] - y_px);
    if (distance_px <= reach_px && !ep_occlusion_hides (occlusion, position_mm)) {
      reach_px = distance_px;
      nearest = (gint) i;
    }
  }
  return nearest;
}

gdouble
ep_map_value_at (const EpMap *map, const EpProjection *projection, gdouble x_px, gdouble y_px,
                 gfloat position_mm[3])
{
  gdouble nearest = INFINITY;
  gdouble value = NAN;
  EpVector place = { NAN, NAN, NAN };
  if (!map->solid)
    place = (EpVector){ (x_px - projection->rows[0][3]) / projection->rows[0][0],
                        (y_px - projection->rows[1][3]) / projection->rows[1][1], 0 };
  for (guint first = 0; first + 2 < map->vertices->len; first += 3) {
    const Triangle triangle = project_triangle (map, projection, first);
    gdouble shares[3];
    const gdouble depth = pierce (&triangle, x_px, y_px, shares);
    if (!(depth < nearest))
      continue;
    nearest = depth;
    value = 0;
    place = (EpVector){ 0 };
    for (guint k = 0; k < 3; k++) {
      const EpVertex *vertex = &g_array_index (map->vertices, EpVertex, first + k);
      value += shares[k] * (gdouble) vertex->value;
      place = ep_vector_add (place, shares[k], ep_vector_of (vertex->position_mm));
    }
  }
  if (position_mm != NULL)
    ep_vector_store (place, position_mm);
  if (value < (gdouble) EP_VERTEX_BLANK / 2)
    return NAN;
  const gdouble middle = (map->scale.low + map->scale.high) / 2;
  return map->scale.cyclic ? middle + ep_wrap (value - middle, map->scale.high - map->scale.low)
                           : value;
}
