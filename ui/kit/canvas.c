#include "ui/kit/canvas.h"

#include "ui/kit/gl.h"

#define NOTE_PX 15
#define NOTE_MARGIN_PX 16

typedef struct {
  EpCanvasFunc paint;
  EpClickFunc clicked;
  gpointer data;
} Canvas;

static void
draw (GtkDrawingArea *area, cairo_t *cr, gint width_px, gint height_px, gpointer data)
{
  const Canvas *canvas = data;
  canvas->paint (canvas->data, cr, width_px, height_px);
}

static void
on_pressed (GtkGestureSingle *click, gint n_presses, gdouble x_px, gdouble y_px,
            const Canvas *canvas)
{
  canvas->clicked (canvas->data, x_px, y_px, gtk_gesture_single_get_current_button (click));
}

GtkWidget *
ep_canvas_new (const char *name, EpCanvasFunc paint, EpClickFunc clicked, gpointer data)
{
  GtkWidget *area = g_object_new (GTK_TYPE_DRAWING_AREA, "accessible-role", GTK_ACCESSIBLE_ROLE_IMG,
                                  "hexpand", TRUE, "vexpand", TRUE, NULL);
  Canvas *canvas = g_new (Canvas, 1);
  *canvas = (Canvas){ paint, clicked, data };
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (area), draw, canvas, g_free);
  if (clicked != NULL) {
    GtkGesture *click = gtk_gesture_click_new ();
    gtk_gesture_single_set_button (GTK_GESTURE_SINGLE (click), 0);
    g_signal_connect (click, "pressed", G_CALLBACK (on_pressed), canvas);
    gtk_widget_add_controller (area, GTK_EVENT_CONTROLLER (click));
  }
  return ep_styled (ep_named (area, name), "ground");
}

GskRenderNode *
ep_paint_node (GtkWidget *widget, EpCanvasFunc paint, gpointer data)
{
  const gint scale = gtk_widget_get_scale_factor (widget);
  const gint width_px = MAX (gtk_widget_get_width (widget), 1);
  const gint height_px = MAX (gtk_widget_get_height (widget), 1);
  cairo_surface_t *surface
      = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, width_px * scale, height_px * scale);
  cairo_surface_set_device_scale (surface, scale, scale);
  cairo_t *cr = cairo_create (surface);
  paint (data, cr, width_px, height_px);
  cairo_destroy (cr);
  cairo_surface_flush (surface);
  if (ep_renders_with_cairo (widget))
    return ep_surface_node (widget, surface);
  const gsize stride = (gsize) cairo_image_surface_get_stride (surface);
  g_autoptr (GBytes) pixels = g_bytes_new_with_free_func (
      cairo_image_surface_get_data (surface), stride * (gsize) (height_px * scale),
      (GDestroyNotify) cairo_surface_destroy, surface);
  g_autoptr (GdkTexture) texture = gdk_memory_texture_new (width_px * scale, height_px * scale,
                                                           GDK_MEMORY_DEFAULT, pixels, stride);
  return gsk_texture_node_new (texture,
                               &GRAPHENE_RECT_INIT (0, 0, (gfloat) width_px, (gfloat) height_px));
}

void
ep_redraw (gpointer widget)
{
  gtk_widget_queue_draw (widget);
}

static void
write_text (cairo_t *cr, const char *text, gint size_px, gdouble wrap_px, gdouble x_px,
            gdouble y_px, gdouble align)
{
  g_autoptr (PangoLayout) layout = pango_cairo_create_layout (cr);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans");
  pango_font_description_set_absolute_size (font, size_px * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_layout_set_text (layout, text, -1);
  if (wrap_px > 0) {
    pango_layout_set_width (layout, (gint) wrap_px * PANGO_SCALE);
    pango_layout_set_alignment (layout, PANGO_ALIGN_CENTER);
  }
  PangoRectangle extents;
  pango_layout_get_pixel_extents (layout, NULL, &extents);
  cairo_move_to (cr, round (x_px - extents.x - align * extents.width),
                 round (y_px - extents.height / 2.0));
  pango_cairo_show_layout (cr, layout);
  cairo_new_path (cr);
}

void
ep_canvas_text (cairo_t *cr, const char *text, gint size_px, gdouble x_px, gdouble y_px,
                gdouble align)
{
  write_text (cr, text, size_px, 0, x_px, y_px, align);
}

void
ep_canvas_note (cairo_t *cr, const char *text, gdouble width_px, gdouble height_px)
{
  cairo_set_source_rgb (cr, 0.7, 0.72, 0.76);
  write_text (cr, text, NOTE_PX, MAX (width_px - 2 * NOTE_MARGIN_PX, 1), width_px / 2,
              height_px / 2, 0.5);
}
