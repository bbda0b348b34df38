#include "ui/kit/underlay.h"

#include "ui/kit/gl.h"

/* The pixels of @picture, which keeps them. */
static cairo_surface_t *
surface_of (GdkTexture *picture)
{
  cairo_surface_t *surface = g_object_get_data (G_OBJECT (picture), "ep-surface");
  if (surface != NULL)
    return surface;
  surface = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, gdk_texture_get_width (picture),
                                        gdk_texture_get_height (picture));
  if (cairo_surface_status (surface) == CAIRO_STATUS_SUCCESS)
    gdk_texture_download (picture, cairo_image_surface_get_data (surface),
                          (gsize) cairo_image_surface_get_stride (surface));
  cairo_surface_mark_dirty (surface);
  g_object_set_data_full (G_OBJECT (picture), "ep-surface", surface,
                          (GDestroyNotify) cairo_surface_destroy);
  return surface;
}

void
ep_underlay_draw (GtkWidget *widget, GdkTexture *picture, const EpAlignment *alignment,
                  GtkSnapshot *snapshot, const graphene_rect_t *electrodes_px)
{
  const gfloat width = (gfloat) gdk_texture_get_width (picture);
  const gfloat height = (gfloat) gdk_texture_get_height (picture);
  const graphene_size_t extent_px = electrodes_px->size;
  const gfloat scale = MAX (extent_px.width / width, extent_px.height / height)
                       * (gfloat) alignment->size_percent / 100;
  if (!(scale > 0))
    return;
  const gfloat percent_px = MAX (extent_px.width, extent_px.height) / 100;
  graphene_point_t centre_px;
  graphene_rect_get_center (electrodes_px, &centre_px);
  centre_px.x += percent_px * (gfloat) alignment->right_percent;
  centre_px.y += percent_px * (gfloat) alignment->down_percent;
  gtk_snapshot_save (snapshot);
  gtk_snapshot_translate (snapshot, &centre_px);
  gtk_snapshot_rotate (snapshot, (gfloat) alignment->turn_deg);
  gtk_snapshot_scale (snapshot, alignment->mirrored ? -scale : scale, scale);
  const graphene_rect_t bounds = GRAPHENE_RECT_INIT (-width / 2, -height / 2, width, height);
  if (ep_renders_with_cairo (widget)) {
    /* gtk_snapshot_append_cairo() misplaces what is both moved and scaled. */
    GskRenderNode *node = gsk_cairo_node_new (&bounds);
    cairo_t *cr = gsk_cairo_node_get_draw_context (node);
    cairo_set_source_surface (cr, surface_of (picture), bounds.origin.x, bounds.origin.y);
    cairo_pattern_set_filter (cairo_get_source (cr), CAIRO_FILTER_BILINEAR);
    cairo_paint (cr);
    cairo_destroy (cr);
    gtk_snapshot_append_node (snapshot, node);
    gsk_render_node_unref (node);
  } else {
    gtk_snapshot_append_texture (snapshot, picture, &bounds);
  }
  gtk_snapshot_restore (snapshot);
}
