#include "ui/common/map-view.h"

#include "geometry/vector.h"
#include "render/map-key.h"
#include "ui/kit/canvas.h"
#include "ui/kit/gl.h"
#include "ui/kit/overlay.h"

#define MAX_BANDS 64
#define REACH_PX 14.0
#define DRAG_FROM_PX 4.0
#define DEGREES_PER_PX 0.5
#define KEY_TURN_PX 20.0
#define WELL_SEEN_COSINE 0.5 /* a site that is turned further away lies near the outline */
#define TEXT_PX 16
/* A view this high has a key under its map, with text of this size. */
#define KEY_FROM_PX 260
#define KEY_TEXT_PX 14
#define OVER_PICTURE_OPACITY 0.55

struct _EpMapView {
  GtkGLArea parent;
  EpMap *map;
  EpMapStyle style;
  EpCamera camera;
  EpCamera camera_at_press;
  gboolean dragged;
  EpText caption;
  gdouble cross_mm[3];
  gdouble pointer_px[2];
  GdkTexture *underlay;
  EpAlignment alignment;
  EpProjection projection; /* these three are kept while only the pointer moves */
  GskRenderNode *surface;
  GskRenderNode *labels;
  EpPipeline pipeline;
};

G_DEFINE_FINAL_TYPE (EpMapView, ep_map_view, GTK_TYPE_GL_AREA)
G_STATIC_ASSERT (sizeof (EpVertex) == 4 * sizeof (gfloat));

static EpProjection
project (EpMapView *self)
{
  const gint height_px = gtk_widget_get_height (GTK_WIDGET (self));
  if (self->projection.width_px == 0)
    self->projection
        = ep_map_project (self->map, &self->camera, gtk_widget_get_width (GTK_WIDGET (self)),
                          height_px - (height_px >= KEY_FROM_PX ? 1.7 * KEY_TEXT_PX : 0));
  return self->projection;
}

static void
invalidate (EpMapView *self)
{
  self->projection.width_px = 0;
  g_clear_pointer (&self->surface, gsk_render_node_unref);
  g_clear_pointer (&self->labels, gsk_render_node_unref);
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

static gboolean
render (GtkGLArea *area, GdkGLContext *context)
{
  EpMapView *self = EP_MAP_VIEW (area);
  const EpPipeline *pipeline = &self->pipeline;
  ep_pipeline_begin (pipeline);
  if (self->map == NULL || self->map->vertices->len == 0)
    return TRUE;
  const EpScale *scale = &self->map->scale;
  const EpProjection projection = project (self);
  gfloat matrix[4][4] = { [3][3] = 1 };
  for (guint i = 0; i < 12; i++)
    matrix[i / 4][i % 4] = (gfloat) projection.rows[i / 4][i % 4];
  const guint n_bands = MIN (ep_scale_n_bands (scale), MAX_BANDS);
  gfloat palette[MAX_BANDS][3];
  for (guint band = 0; band < n_bands; band++)
    ep_map_band_colour (self->map, self->style.palette, band, palette[band]);
  glUniformMatrix4fv (ep_pipeline_uniform (pipeline, "projection"), 1, GL_FALSE, matrix[0]);
  glUniform2f (ep_pipeline_uniform (pipeline, "size_px"), (gfloat) projection.width_px,
               (gfloat) gtk_widget_get_height (GTK_WIDGET (self)));
  glUniform2f (ep_pipeline_uniform (pipeline, "scale"), (gfloat) scale->low, (gfloat) scale->step);
  glUniform3fv (ep_pipeline_uniform (pipeline, "palette"), (GLsizei) n_bands, palette[0]);
  glUniform1f (ep_pipeline_uniform (pipeline, "n_bands"), (gfloat) n_bands);
  glUniform1f (ep_pipeline_uniform (pipeline, "cycle"),
               scale->cyclic ? (gfloat) ((scale->high - scale->low) / scale->step) : 0);
  glUniform1f (ep_pipeline_uniform (pipeline, "line_px"),
               1.2f * (gfloat) gtk_widget_get_scale_factor (GTK_WIDGET (self)));
  glUniform1f (ep_pipeline_uniform (pipeline, "dimmest"),
               self->map->chamber ? (gfloat) ep_map_dimmest (self->map) : 1);
  glUniform1f (ep_pipeline_uniform (pipeline, "deep_px"),
               (gfloat) (gtk_widget_get_scale_factor (GTK_WIDGET (self))
                         * ep_vector_length (ep_vector_of (matrix[0]))
                         / ep_vector_length (ep_vector_of (matrix[2]))));
  glUniform2f (ep_pipeline_uniform (pipeline, "side_light"), (gfloat) ep_map_light (self->map, -1),
               (gfloat) ep_map_light (self->map, 1));
  ep_pipeline_draw (pipeline, self->map->vertices->data, self->map->vertices->len);
  return TRUE;
}

static graphene_point_t
place_of (const EpProjection *projection, gdouble x_mm, gdouble y_mm, gdouble z_mm)
{
  gfloat at_px[2];
  for (guint i = 0; i < 2; i++)
    at_px[i] = (gfloat) (projection->rows[i][0] * x_mm + projection->rows[i][1] * y_mm
                         + projection->rows[i][2] * z_mm + projection->rows[i][3]);
  return GRAPHENE_POINT_INIT (at_px[0], at_px[1]);
}

static void
draw_underlay (EpMapView *self, GtkSnapshot *snapshot, const EpProjection *projection)
{
  graphene_rect_t bounds = GRAPHENE_RECT_INIT (0, 0, 0, 0);
  for (guint i = 0; i < self->map->sites->len; i++) {
    const gfloat *at_mm = g_array_index (self->map->sites, EpSite, i).position_mm;
    const graphene_point_t point = place_of (projection, at_mm[0], at_mm[1], at_mm[2]);
    if (i == 0)
      bounds.origin = point;
    graphene_rect_expand (&bounds, &point, &bounds);
  }
  ep_underlay_draw (GTK_WIDGET (self), self->underlay, &self->alignment, snapshot, &bounds);
}

static void
draw_readout (EpMapView *self, const EpOverlay *overlay, const EpProjection *projection)
{
  const gdouble x_px = self->pointer_px[0];
  const gdouble y_px = self->pointer_px[1];
  if (isnan (x_px))
    return;
  const gint index = ep_map_site_at (self->map, projection, x_px, y_px, REACH_PX / 2);
  const EpSite *site = index >= 0 ? &g_array_index (self->map->sites, EpSite, index) : NULL;
  const gdouble value
      = site != NULL ? site->value : ep_map_value_at (self->map, projection, x_px, y_px, NULL);
  g_autoptr (GString) text = g_string_new (NULL);
  if (site != NULL)
    g_string_printf (text, "%s%s", ep_site_prefix (site, self->map->chamber), site->name);
  if (!isnan (value))
    g_string_append_printf (text, "%s%.*f %s", site != NULL ? "  " : "",
                            self->map->scale.step < 1 ? 2 : 1, value, self->map->unit);
  if (text->len > 0)
    ep_overlay_text (overlay, &(GdkRGBA){ 1, 1, 1, 1 }, text->str, TEXT_PX, x_px + 14, y_px - 24,
                     0);
}

static void
paint_labels (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  EpMapView *self = data;
  const EpProjection projection = project (self);
  ep_map_paint_overlay (cr, self->map, &projection, &self->style);
  if (projection.height_px < height_px)
    ep_map_key_paint (cr, &(const EpMap *){ self->map }, 1, TRUE, KEY_TEXT_PX, 2 * EP_GAP_PX,
                      height_px - KEY_TEXT_PX, width_px - 4 * EP_GAP_PX);
}

static void
snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  EpMapView *self = EP_MAP_VIEW (widget);
  if (self->map == NULL || self->pipeline.program == 0) {
    GTK_WIDGET_CLASS (ep_map_view_parent_class)->snapshot (widget, snapshot);
    return;
  }
  const EpProjection projection = project (self);
  const gboolean over_picture = self->underlay != NULL && !self->map->solid;
  if (over_picture) {
    draw_underlay (self, snapshot, &projection);
    gtk_snapshot_push_opacity (snapshot, OVER_PICTURE_OPACITY);
  }
  if (self->surface == NULL) {
    GtkSnapshot *own = gtk_snapshot_new ();
    ep_gl_area_snapshot (GTK_GL_AREA (widget), own);
    self->surface = gtk_snapshot_free_to_node (own);
  }
  if (self->surface != NULL)
    gtk_snapshot_append_node (snapshot, self->surface);
  if (over_picture)
    gtk_snapshot_pop (snapshot);
  if (self->labels == NULL)
    self->labels = ep_paint_node (widget, paint_labels, self);
  gtk_snapshot_append_node (snapshot, self->labels);
  const EpOverlay overlay = { widget, snapshot };
  const GdkRGBA white = { 1, 1, 1, 1 };
  const graphene_point_t cross
      = place_of (&projection, self->cross_mm[0], self->cross_mm[1], self->cross_mm[2]);
  ep_overlay_rect (&overlay, &white, cross.x - 10, cross.y - 1, 20, 3);
  ep_overlay_rect (&overlay, &white, cross.x - 1, cross.y - 10, 3, 20);
  if (*ep_text_or_empty (self->caption) != '\0')
    ep_overlay_text (&overlay, &white, self->caption, TEXT_PX, EP_GAP_PX, 2, 0);
  draw_readout (self, &overlay, &projection);
}

static void
turn (EpMapView *self, const EpCamera *from, gdouble dx_px, gdouble dy_px, gboolean panning)
{
  self->camera = *from;
  if (panning || self->map == NULL || !self->map->solid) {
    self->camera.pan_x_px += dx_px;
    self->camera.pan_y_px += dy_px;
  } else {
    self->camera.yaw_deg += DEGREES_PER_PX * dx_px;
    self->camera.pitch_deg += DEGREES_PER_PX * dy_px;
  }
  invalidate (self);
  g_signal_emit_by_name (self, "turned");
}

static void
on_drag_begin (EpMapView *self)
{
  self->camera_at_press = self->camera;
  self->dragged = FALSE;
}

static void
on_drag_update (EpMapView *self, gdouble dx_px, gdouble dy_px, GtkEventController *drag)
{
  self->dragged = self->dragged || hypot (dx_px, dy_px) >= DRAG_FROM_PX;
  if (self->dragged)
    turn (self, &self->camera_at_press, dx_px, dy_px,
          (gtk_event_controller_get_current_event_state (drag) & GDK_SHIFT_MASK) != 0);
}

static void
on_drag_end (EpMapView *self, gdouble dx_px, gdouble dy_px, GtkGestureDrag *drag)
{
  if (self->dragged || self->map == NULL)
    return;
  gdouble x_px = 0;
  gdouble y_px = 0;
  gtk_gesture_drag_get_start_point (drag, &x_px, &y_px);
  const EpProjection projection = project (self);
  gfloat position_mm[3];
  ep_map_value_at (self->map, &projection, x_px, y_px, position_mm);
  g_signal_emit_by_name (
      self, "picked", ep_map_site_at (self->map, &projection, x_px, y_px, REACH_PX),
      gtk_gesture_single_get_current_button (GTK_GESTURE_SINGLE (drag)), position_mm);
}

static gboolean
on_scroll (EpMapView *self, gdouble dx, gdouble dy)
{
  self->camera.zoom_steps = CLAMP (self->camera.zoom_steps - dy / 4, -1, 5);
  invalidate (self);
  g_signal_emit_by_name (self, "turned");
  return TRUE;
}

static gboolean
on_key (EpMapView *self, guint key)
{
  const gdouble dx_px = KEY_TURN_PX * ((key == GDK_KEY_Right) - (key == GDK_KEY_Left));
  const gdouble dy_px = KEY_TURN_PX * ((key == GDK_KEY_Down) - (key == GDK_KEY_Up));
  if (key == GDK_KEY_Page_Up || key == GDK_KEY_Page_Down)
    return on_scroll (self, 0, key == GDK_KEY_Page_Up ? -1 : 1);
  if (dx_px != 0 || dy_px != 0)
    turn (self, &self->camera, dx_px, dy_px, FALSE);
  return dx_px != 0 || dy_px != 0;
}

static void
on_motion (EpMapView *self, gdouble x_px, gdouble y_px)
{
  if (x_px == self->pointer_px[0] && y_px == self->pointer_px[1])
    return;
  self->pointer_px[0] = x_px;
  self->pointer_px[1] = y_px;
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

static void
on_leave (EpMapView *self)
{
  on_motion (self, NAN, NAN);
}

static void
size_allocate (GtkWidget *widget, gint width_px, gint height_px, gint baseline)
{
  GTK_WIDGET_CLASS (ep_map_view_parent_class)
      ->size_allocate (widget, width_px, height_px, baseline);
  invalidate (EP_MAP_VIEW (widget));
}

/* The surface is a texture of the GL context, which goes. */
static void
unrealize (GtkWidget *widget)
{
  invalidate (EP_MAP_VIEW (widget));
  GTK_WIDGET_CLASS (ep_map_view_parent_class)->unrealize (widget);
}

static void
finalize (GObject *object)
{
  EpMapView *self = EP_MAP_VIEW (object);
  g_clear_pointer (&self->map, ep_map_unref);
  g_clear_pointer (&self->labels, gsk_render_node_unref);
  g_clear_object (&self->underlay);
  G_OBJECT_CLASS (ep_map_view_parent_class)->finalize (object);
}

static void
ep_map_view_class_init (EpMapViewClass *class)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (class);
  G_OBJECT_CLASS (class)->finalize = finalize;
  widget_class->size_allocate = size_allocate;
  widget_class->snapshot = snapshot;
  widget_class->unrealize = unrealize;
  GTK_GL_AREA_CLASS (class)->render = render;
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
  g_signal_new ("picked", G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                G_TYPE_NONE, 3, G_TYPE_INT, G_TYPE_UINT, G_TYPE_POINTER);
  g_signal_new ("turned", G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                G_TYPE_NONE, 0);
}

static void
ep_map_view_init (EpMapView *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  self->pointer_px[0] = self->cross_mm[0] = NAN;
  ep_pipeline_attach (&self->pipeline, GTK_GL_AREA (self), "map");

  gpointer drag = ep_listen (widget, g_object_new (GTK_TYPE_GESTURE_DRAG, "button", 0, NULL),
                             "drag-begin", G_CALLBACK (on_drag_begin), self);
  g_signal_connect_swapped (drag, "drag-update", G_CALLBACK (on_drag_update), self);
  g_signal_connect_swapped (drag, "drag-end", G_CALLBACK (on_drag_end), self);
  g_signal_connect_swapped (ep_listen (widget, gtk_event_controller_motion_new (), "motion",
                                       G_CALLBACK (on_motion), self),
                            "leave", G_CALLBACK (on_leave), self);
  ep_listen (widget, gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_VERTICAL),
             "scroll", G_CALLBACK (on_scroll), self);
  ep_listen (widget, gtk_event_controller_key_new (), "key-pressed", G_CALLBACK (on_key), self);
}

GtkWidget *
ep_map_view_new (const char *name)
{
  GtkWidget *widget
      = g_object_new (ep_map_view_get_type (), "has-depth-buffer", TRUE, "hexpand", TRUE, "vexpand",
                      TRUE, "focusable", TRUE, "overflow", GTK_OVERFLOW_HIDDEN, NULL);
  return ep_styled (ep_styled (ep_named (widget, name), "ground"), "takes-arrows");
}

void
ep_map_view_show (EpMapView *self, const EpMap *map, const EpMapStyle *style)
{
  if (map == self->map && memcmp (style, &self->style, sizeof *style) == 0)
    return;
  g_autoptr (EpMap) old = self->map;
  self->map = map != NULL ? ep_map_ref (map) : NULL;
  self->style = *style;
  invalidate (self);
}

void
ep_map_view_annotate (EpMapView *self, const char *caption, const gdouble position_mm[3])
{
  const gdouble nowhere_mm[3] = { NAN, NAN, NAN };
  const gdouble *cross_mm = position_mm != NULL ? position_mm : nowhere_mm;
  gboolean same = g_strcmp0 (caption, self->caption) == 0;
  for (guint i = 0; i < 3; i++) {
    same = same
           && (cross_mm[i] == self->cross_mm[i]
               || (isnan (cross_mm[i]) && isnan (self->cross_mm[i])));
    self->cross_mm[i] = cross_mm[i];
  }
  self->caption = ep_intern (caption);
  if (!same)
    gtk_widget_queue_draw (GTK_WIDGET (self));
}

void
ep_map_view_set_underlay (EpMapView *self, GdkTexture *picture, const EpAlignment *alignment)
{
  self->alignment = *alignment;
  if (g_set_object (&self->underlay, picture) || picture != NULL)
    gtk_widget_queue_draw (GTK_WIDGET (self));
}

const EpMap *
ep_map_view_map (const EpMapView *self)
{
  return self->map;
}

const EpCamera *
ep_map_view_camera (const EpMapView *self)
{
  return &self->camera;
}

void
ep_map_view_reset_camera (EpMapView *self)
{
  self->camera = self->map != NULL ? ep_map_face_earliest (self->map) : (EpCamera){ 0 };
  invalidate (self);
}

void
ep_map_view_turn_to (EpMapView *self, EpStandardView view)
{
  self->camera = ep_camera_standard (view);
  invalidate (self);
}

void
ep_map_view_set_camera (EpMapView *self, const EpCamera *camera)
{
  const EpCamera *own = &self->camera;
  if (own->yaw_deg == camera->yaw_deg && own->pitch_deg == camera->pitch_deg
      && own->zoom_steps == camera->zoom_steps && own->pan_x_px == camera->pan_x_px
      && own->pan_y_px == camera->pan_y_px)
    return;
  self->camera = *camera;
  invalidate (self);
}

static EpVector
sight_of (const EpProjection *projection)
{
  const gdouble *row = projection->rows[2];
  return ep_vector_unit ((EpVector){ row[0], row[1], row[2] });
}

void
ep_map_view_reveal (EpMapView *self, guint site)
{
  const gfloat *at_mm = g_array_index (self->map->sites, EpSite, site).position_mm;
  const EpProjection now = project (self);
  EpCamera facing = ep_map_face_site (self->map, site);
  const EpProjection then = ep_map_project (self->map, &facing, now.width_px, now.height_px);
  g_autoptr (EpOcclusion) occlusion = ep_occlusion_new (self->map, &now);
  gdouble at[3];
  ep_projection_apply (&now, at_mm, at);
  if (!ep_occlusion_hides (occlusion, at_mm) && at[0] >= 0 && at[1] >= 0 && at[0] <= now.width_px
      && at[1] <= now.height_px
      && ep_vector_dot (sight_of (&now), sight_of (&then)) >= WELL_SEEN_COSINE)
    return;
  facing.zoom_steps = self->camera.zoom_steps;
  self->camera = facing;
  invalidate (self);
  g_signal_emit_by_name (self, "turned");
}
