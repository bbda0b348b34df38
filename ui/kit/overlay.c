#include "ui/kit/overlay.h"

#include "ui/kit/gl.h"

#define MAX_LAYOUTS 600
#define N_FIXED_COLOURS 3

void
ep_overlay_rect (const EpOverlay *overlay, const GdkRGBA *colour, gdouble x_px, gdouble y_px,
                 gdouble width_px, gdouble height_px)
{
  if (!isfinite (x_px + y_px + width_px + height_px))
    return;
  const gdouble scale = gtk_widget_get_scale_factor (overlay->widget);
  const graphene_rect_t rect
      = GRAPHENE_RECT_INIT ((gfloat) (round (x_px * scale) / scale), (gfloat) round (y_px),
                            (gfloat) width_px, (gfloat) round (height_px));
  gtk_snapshot_append_color (overlay->snapshot, colour, &rect);
}

static PangoLayout *
layout_of (GtkWidget *widget, const char *text, gint size_px)
{
  GHashTable *layouts = g_object_get_data (G_OBJECT (widget), "ep-layouts");
  if (layouts == NULL || g_hash_table_size (layouts) > MAX_LAYOUTS) {
    layouts = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_object_unref);
    g_object_set_data_full (G_OBJECT (widget), "ep-layouts", layouts,
                            (GDestroyNotify) g_hash_table_unref);
  }
  g_autofree char *key = g_strdup_printf ("%d %s", size_px, text);
  PangoLayout *layout = g_hash_table_lookup (layouts, key);
  if (layout == NULL) {
    layout = gtk_widget_create_pango_layout (widget, text);
    g_autoptr (PangoAttrList) attributes = pango_attr_list_new ();
    pango_attr_list_insert (attributes, pango_attr_size_new_absolute (size_px * PANGO_SCALE));
    pango_layout_set_attributes (layout, attributes);
    g_hash_table_insert (layouts, g_steal_pointer (&key), layout);
  }
  return layout;
}

void
ep_overlay_text (const EpOverlay *overlay, const GdkRGBA *colour, const char *text, gint size_px,
                 gdouble x_px, gdouble y_px, gdouble align)
{
  if (!isfinite (x_px + y_px))
    return;
  PangoLayout *layout = layout_of (overlay->widget, text, size_px);
  gint width_px = 0;
  gint height_px = 0;
  pango_layout_get_pixel_size (layout, &width_px, &height_px);
  x_px = round (
      MAX (MIN (x_px - align * width_px, gtk_widget_get_width (overlay->widget) - width_px), 0));
  y_px = round (MAX (MIN (y_px, gtk_widget_get_height (overlay->widget) - height_px), 0));
  ep_overlay_rect (overlay, &(GdkRGBA){ EP_GROUND, 0.7f }, x_px - 1, y_px + 1, width_px + 2,
                   height_px - 2);
  gtk_snapshot_save (overlay->snapshot);
  gtk_snapshot_translate (overlay->snapshot, &GRAPHENE_POINT_INIT ((gfloat) x_px, (gfloat) y_px));
  gtk_snapshot_append_layout (overlay->snapshot, layout, colour);
  gtk_snapshot_restore (overlay->snapshot);
}

GdkRGBA
ep_trace_colour (guint index)
{
  static const guint32 colours[] = {
    0x6fe88a, 0xff8a80, 0xc8ccd4, /* ECG, pressure, stimulus */
    0x5fd4ff, 0xffd95e, 0xff9ee0, 0xffab5c, 0xa9b4ff, 0x5ff0d2, 0xd7f06a, 0xd9a6ff,
  };
  if (index >= N_FIXED_COLOURS)
    index
        = N_FIXED_COLOURS + (index - N_FIXED_COLOURS) % (G_N_ELEMENTS (colours) - N_FIXED_COLOURS);
  const guint32 rgb = colours[index];
  return (GdkRGBA){ (gfloat) (rgb >> 16) / 255, (gfloat) (rgb >> 8 & 255) / 255,
                    (gfloat) (rgb & 255) / 255, 1 };
}

void
ep_label_set_colour (GtkWidget *label, const GdkRGBA *colour)
{
  g_autoptr (PangoAttrList) attributes = pango_attr_list_new ();
  pango_attr_list_insert (attributes,
                          pango_attr_foreground_new ((guint16) (colour->red * G_MAXUINT16),
                                                     (guint16) (colour->green * G_MAXUINT16),
                                                     (guint16) (colour->blue * G_MAXUINT16)));
  PangoAttrList *old = gtk_label_get_attributes (GTK_LABEL (label));
  if (old == NULL || !pango_attr_list_equal (old, attributes))
    gtk_label_set_attributes (GTK_LABEL (label), attributes);
}
