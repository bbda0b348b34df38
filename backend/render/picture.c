#include "render/picture.h"

#include "render/map-key.h"
#include "render/paint.h"
#include "store/file.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#define WIDTH_PX 900.0
#define HEIGHT_PX 720.0
#define TITLES_PX 68.0
#define LEGEND_PX 34.0
#define MARGIN_PX 18.0
#define PNG_SCALE 2

gboolean
ep_picture_check_path (const char *path, GError **error)
{
  return ep_path_has_extension (path, ".png") || ep_path_has_extension (path, ".svg")
         || ep_path_has_extension (path, ".pdf")
         || ep_fail (error, EP_ERROR_USAGE, "%s: a picture's name must end in .png, .svg or .pdf",
                     path);
}

static EpPicture
with_size (EpPicture picture)
{
  picture.width_px = picture.width_px > 0 ? picture.width_px : WIDTH_PX;
  picture.height_px = picture.height_px > 0 ? picture.height_px : HEIGHT_PX;
  return picture;
}

void
ep_picture_paint (cairo_t *cr, const EpPicture *picture, EpPaintFunc paint, gconstpointer data)
{
  const EpTheme *theme = ep_theme (FALSE);
  const EpPicture sized = with_size (*picture);
  gdouble room_px = sized.width_px - 2 * MARGIN_PX;
  cairo_save (cr);
  ep_paint_colour (cr, theme->ground, 1);
  cairo_paint (cr);
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, MARGIN_PX, 44, (EpTextStyle){ 16, 0, 0, FALSE, room_px }, picture->subtitle);
  ep_paint_colour (cr, theme->warning, 1);
  if (picture->simulated)
    room_px -= MARGIN_PX
               + ep_paint_text (cr, MARGIN_PX + room_px, 16, (EpTextStyle){ 18, 1, 0, TRUE },
                                _ ("SIMULATED"));
  ep_paint_colour (cr, theme->ink, 1);
  ep_paint_text (cr, MARGIN_PX, 12, (EpTextStyle){ 24, 0, 0, TRUE, room_px }, picture->title);
  cairo_translate (cr, 0, TITLES_PX);
  paint (cr, sized.width_px, sized.height_px - TITLES_PX, data);
  cairo_restore (cr);
}

static cairo_status_t
render (const char *path, const EpPicture *picture, EpPaintFunc paint, gconstpointer data,
        GByteArray *bytes)
{
  const EpPicture sized = with_size (*picture);
  const gboolean png = ep_path_has_extension (path, ".png");
  cairo_surface_t *surface
      = png ? cairo_image_surface_create (CAIRO_FORMAT_RGB24, (int) sized.width_px * PNG_SCALE,
                                          (int) sized.height_px * PNG_SCALE)
            : (ep_path_has_extension (path, ".svg") ? cairo_svg_surface_create_for_stream
                                                    : cairo_pdf_surface_create_for_stream) (
                ep_paint_collect, bytes, sized.width_px, sized.height_px);
  cairo_t *cr = cairo_create (surface);
  if (png)
    cairo_scale (cr, PNG_SCALE, PNG_SCALE);
  ep_picture_paint (cr, picture, paint, data);
  cairo_status_t status = cairo_status (cr);
  cairo_destroy (cr);
  if (png && status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream (surface, ep_paint_collect, bytes);
  cairo_surface_finish (surface);
  status = status != CAIRO_STATUS_SUCCESS ? status : cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  return status;
}

gboolean
ep_picture_save (const char *path, const EpPicture *picture, EpPaintFunc paint, gconstpointer data,
                 GError **error)
{
  g_autoptr (EpOutput) output = ep_picture_check_path (path, error)
                                    ? ep_output_new (path, picture->overwrite, error)
                                    : NULL;
  if (output == NULL)
    return FALSE;
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  const cairo_status_t status = render (path, picture, paint, data, bytes);
  if (status != CAIRO_STATUS_SUCCESS)
    return ep_fail (error, EP_ERROR_IO, "%s: the picture could not be drawn: %s", path,
                    cairo_status_to_string (status));
  return ep_output_append (output, bytes->data, bytes->len, error)
         && ep_output_publish (output, error);
}

void
ep_map_sheet_paint (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const EpMapSheet *sheet = data;
  const EpMapStyle style = { sheet->palette, FALSE, -1 };
  const gdouble each_px = width_px / sheet->n_maps;
  for (guint i = 0; i < sheet->n_maps; i++) {
    const EpProjection projection
        = ep_map_project (sheet->maps[i], &sheet->camera, each_px, height_px - LEGEND_PX);
    cairo_save (cr);
    cairo_translate (cr, i * each_px, 0);
    cairo_rectangle (cr, 0, 0, each_px, projection.height_px);
    cairo_clip (cr);
    ep_map_paint_surface (cr, sheet->maps[i], &projection, &style);
    ep_map_paint_overlay (cr, sheet->maps[i], &projection, &style);
    ep_paint_colour (cr, ep_theme (FALSE)->ink, 1);
    if (sheet->captions != NULL)
      ep_paint_text (
          cr, MARGIN_PX, 6,
          (EpTextStyle){ 18, 0, 0, TRUE, each_px - MARGIN_PX - ep_projection_bar_px (&projection) },
          sheet->captions[i]);
    cairo_restore (cr);
  }
  ep_map_key_paint (cr, sheet->maps, sheet->n_maps, FALSE, 15, MARGIN_PX,
                    height_px - 0.6 * LEGEND_PX, width_px - 2 * MARGIN_PX);
}

gboolean
ep_map_save (const char *path, const EpMap *map, const EpCamera *camera, EpPalette palette,
             const char *subtitle, gboolean overwrite, GError **error)
{
  const EpMapSheet sheet
      = { &map, 1, NULL, camera != NULL ? *camera : ep_map_face_earliest (map), palette };
  const EpPicture picture = { map->title, subtitle, map->simulated, .overwrite = overwrite };
  return ep_picture_save (path, &picture, ep_map_sheet_paint, &sheet, error);
}
