#include "ui/kit/underlay.h"

void
ep_underlay_draw (GdkTexture *picture, const EpAlignment *alignment, GtkSnapshot *snapshot,
                  const graphene_rect_t *electrodes_px)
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
  gtk_snapshot_append_texture (snapshot, picture,
                               &GRAPHENE_RECT_INIT (-width / 2, -height / 2, width, height));
  gtk_snapshot_restore (snapshot);
}
