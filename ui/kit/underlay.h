/* A picture that lies under a flat map. */
#pragma once

#include <gtk/gtk.h>

/* At first it keeps its shape and just covers the electrodes. Shifts are shares of their extent. */
typedef struct {
  gdouble size_percent;
  gdouble turn_deg; /* clockwise */
  gdouble right_percent;
  gdouble down_percent;
  gboolean mirrored;
} EpAlignment;

#define EP_FIRST_ALIGNMENT ((EpAlignment){ .size_percent = 100 })

void ep_underlay_draw (GtkWidget *widget, GdkTexture *picture, const EpAlignment *alignment,
                       GtkSnapshot *snapshot, const graphene_rect_t *electrodes_px);
