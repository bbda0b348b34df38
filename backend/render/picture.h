/* Pictures on paper: PNG, SVG or PDF, by the file's extension. */
#pragma once

#include "render/map-painter.h"

typedef void (*EpPaintFunc) (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data);

typedef struct {
  const char *title; /* these two may be NULL */
  const char *subtitle;
  gboolean simulated; /* the picture says so */
  gdouble width_px;   /* 0 for 900 by 720; a PNG has two pixels for each */
  gdouble height_px;
  gboolean overwrite;
} EpPicture;

/* Fails with EP_ERROR_USAGE where @path has none of the extensions. */
gboolean ep_picture_check_path (const char *path, GError **error);

/* The file appears whole or not at all. @paint fills the part under the titles. */
gboolean ep_picture_save (const char *path, const EpPicture *picture, EpPaintFunc paint,
                          gconstpointer data, GError **error);

/* Paints the ground, the titles and @paint. */
void ep_picture_paint (cairo_t *cr, const EpPicture *picture, EpPaintFunc paint,
                       gconstpointer data);

/* Maps side by side, each with its colour bar and scale bar, over a legend of their symbols. */
typedef struct {
  const EpMap *const *maps;
  guint n_maps;
  const char *const *captions; /* for each map; may be NULL */
  EpCamera camera;
  EpPalette palette;
} EpMapSheet;

/* An EpPaintFunc for an EpMapSheet. */
void ep_map_sheet_paint (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data);

/* Saves one map under its own title. With a @camera of NULL, the starred site is in front. */
gboolean ep_map_save (const char *path, const EpMap *map, const EpCamera *camera, EpPalette palette,
                      const char *subtitle, gboolean overwrite, GError **error);
