#include "render/movie.h"

#include "dsp/order.h"
#include "render/paint.h"
#include "render/picture.h"
#include "store/file.h"

#include <cgif.h>

#define WIDTH_PX 720
#define HEIGHT_PX 576
#define MOST_FRAMES 80
#define FRAME_CENTISECONDS 8
#define N_COLOURS 255

typedef struct {
  GByteArray *bytes;
  CGIF *gif;
  cairo_surface_t *surface;
  guint8 palette[N_COLOURS][3];
  guint8 nearest[1 << 18]; /* by six bits of each colour: an index + 1, or 0 until it is known */
  guint8 pixels[HEIGHT_PX][WIDTH_PX];
} Film;

static int
collect (void *bytes, const uint8_t *data, const size_t length)
{
  g_byte_array_append (bytes, data, (guint) length);
  return 0;
}

/* Greys and the red of the titles, then the bands in ever deeper shade. */
static void
start_film (Film *film, const EpMap *map, EpPalette palette)
{
  const guint n_bands = ep_scale_n_bands (&map->scale);
  for (guint i = 0; i < N_COLOURS; i++) {
    const guint32 colour = i < 18    ? 0x0F0F0FU * i
                           : i == 18 ? ep_theme (FALSE)->warning
                                     : ep_map_band_rgb (map, palette, (i - 19) % n_bands);
    const guint shade = i > 18 ? (i - 19) / n_bands : 0;
    for (guint k = 0; k < 3; k++)
      film->palette[i][k] = (guint8) ((colour >> (16 - 8 * k) & 0xFF) * pow (0.95, shade));
  }
  CGIF_Config config = { .pGlobalPalette = film->palette[0],
                         .attrFlags = CGIF_ATTR_IS_ANIMATED,
                         .width = WIDTH_PX,
                         .height = HEIGHT_PX,
                         .numGlobalPaletteEntries = N_COLOURS,
                         .pWriteFn = collect,
                         .pContext = film->bytes };
  film->gif = cgif_newgif (&config);
}

static guint8
index_of (Film *film, guint32 pixel)
{
  guint8 *known
      = &film->nearest[(pixel >> 6 & 0x3F000) | (pixel >> 4 & 0xFC0) | (pixel >> 2 & 0x3F)];
  if (*known > 0)
    return *known - 1;
  gint least = G_MAXINT;
  for (guint i = 0; i < N_COLOURS; i++) {
    gint distance = 0;
    for (guint k = 0; k < 3; k++)
      distance += abs ((gint) (pixel >> (16 - 8 * k) & 0xFF) - film->palette[i][k]);
    *known = distance < least ? (guint8) (i + 1) : *known;
    least = MIN (least, distance);
  }
  return *known - 1;
}

static gboolean
add_frame (Film *film, const EpMap *map, const EpMovie *movie, gdouble time_ms)
{
  g_autofree char *number = ep_paint_number (time_ms, 0.1);
  g_autofree char *subtitle = g_strdup_printf (_ ("%s ms from the reference"), number);
  cairo_t *cr = cairo_create (film->surface);
  ep_picture_paint (cr, &(EpPicture){ map->title, subtitle, map->simulated, WIDTH_PX, HEIGHT_PX },
                    ep_map_sheet_paint,
                    &(EpMapSheet){ &map, 1, NULL, movie->camera, movie->palette });
  cairo_destroy (cr);
  cairo_surface_flush (film->surface);
  if (film->gif == NULL)
    start_film (film, map, movie->palette);
  const guint8 *data = cairo_image_surface_get_data (film->surface);
  for (gint y = 0; data != NULL && y < HEIGHT_PX; y++) {
    const guint32 *row
        = (const guint32 *) (data + y * cairo_image_surface_get_stride (film->surface));
    for (guint x = 0; x < WIDTH_PX; x++)
      film->pixels[y][x] = index_of (film, row[x]);
  }
  CGIF_FrameConfig frame = { .pImageData = film->pixels[0],
                             .genFlags = CGIF_FRAME_GEN_USE_DIFF_WINDOW,
                             .delay = FRAME_CENTISECONDS };
  return data != NULL && film->gif != NULL && cgif_addframe (film->gif, &frame) == CGIF_OK;
}

static gboolean
shoot (Film *film, EpMapper *mapper, const EpBeat *beat, const EpEdits *edits, const EpMovie *movie,
       const EpProgress *progress, GError **error)
{
  gdouble first_ms = INFINITY;
  gdouble last_ms = -INFINITY;
  for (guint i = 0; i < beat->n_marks; i++)
    if (ep_status_is_mapped (beat->marks[i].status)) {
      first_ms = MIN (first_ms, floor (beat->marks[i].lat_ms) - 2);
      last_ms = MAX (last_ms, beat->marks[i].lat_ms + 10);
    }
  if (!(first_ms < last_ms))
    return ep_fail (error, EP_ERROR_NOT_FOUND, "this beat has no marks to make a movie of");
  const gdouble length_ms = beat->period_ms > 0 ? beat->period_ms : last_ms - first_ms;
  const gdouble step_ms = ep_round_step (length_ms / MOST_FRAMES);
  EpMapRequest request = movie->request;
  request.kind
      = ep_map_kind_info (request.kind)->follows_cursor ? request.kind : EP_MAP_PROPAGATION;
  /* Every frame has the scale of the one at the reference. */
  for (gint frame = -1; frame * step_ms < length_ms; frame++) {
    const gdouble time_ms = frame < 0 ? 0 : first_ms + frame * step_ms;
    request.cursor_sample
        = beat->time.sample + time_ms * beat->signals->rate_hz * beat->signals->stride / 1000;
    g_autoptr (EpMap) map = ep_mapper_map (mapper, beat, edits, &request, error);
    if (map == NULL || !ep_progress_step (progress, MAX (frame, 0) * step_ms / length_ms, error))
      return FALSE;
    request.low = map->scale.low;
    request.high = map->scale.high;
    request.step = map->scale.step;
    if (frame >= 0 && !add_frame (film, map, movie, time_ms))
      return ep_fail (error, EP_ERROR_IO, "the movie could not be encoded");
  }
  return TRUE;
}

gboolean
ep_movie_save (const char *path, EpMapper *mapper, const EpBeat *beat, const EpEdits *edits,
               const EpMovie *movie, const EpProgress *progress, GError **error)
{
  if (!ep_path_has_extension (path, ".gif"))
    return ep_fail (error, EP_ERROR_USAGE, "%s: a movie's name must end in .gif", path);
  g_autoptr (EpOutput) output = ep_output_new (path, movie->overwrite, error);
  if (output == NULL)
    return FALSE;
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  g_autofree Film *film = g_new0 (Film, 1);
  film->bytes = bytes;
  film->surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, WIDTH_PX, HEIGHT_PX);
  gboolean done = shoot (film, mapper, beat, edits, movie, progress, error);
  cairo_surface_destroy (film->surface);
  if (film->gif != NULL && cgif_close (film->gif) != CGIF_OK && done)
    done = ep_fail (error, EP_ERROR_IO, "the movie could not be encoded");
  return done && ep_output_append (output, bytes->data, bytes->len, error)
         && ep_output_publish (output, error);
}
