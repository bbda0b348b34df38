/* Sets headings, text, tables and figures down a run of pages. Lengths are points. */
#pragma once

#include "render/paint.h"
#include "render/picture.h"
#include "report/paper.h"

#define EP_MARGIN_PT (15 * EP_MM_PT)
#define EP_TEXT_PT 9.0

typedef struct {
  gdouble width_pt; /* between the margins */
  gdouble height_pt;
  GPtrArray *surfaces; /* a recording of each page, whose origin is inside the margins */
  cairo_t *cr;
  gdouble y_pt;
  char *heading; /* waits for what follows it, so that it never ends a page */
} EpPages;

void ep_pages_init (EpPages *self, EpPaper paper);
void ep_pages_clear (EpPages *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpPages, ep_pages_clear)

/* Turns the page unless @height_pt fits on it, and returns where that room starts. */
gdouble ep_pages_need (EpPages *self, gdouble height_pt);

/* The same, and moves on past it. */
gdouble ep_pages_take (EpPages *self, gdouble height_pt);

/* It is left out if nothing follows before the next. */
void ep_pages_heading (EpPages *self, const char *text);

typedef struct {
  const char *text; /* plain; it wraps, over pages if need be */
  gdouble share;    /* of the width */
  gboolean bold;
  gboolean faint;
  gboolean warning;
} EpTableCell;

void ep_pages_row (EpPages *self, const EpTableCell *cells, guint n_cells, gboolean ruled);
void ep_pages_paragraph (EpPages *self, const char *text, gboolean faint);

/* Fills @share of the width from @left_share on with a painter that works in pixels. The room must
 * have been taken. */
void ep_pages_figure (EpPages *self, gdouble y_pt, gdouble height_pt, gdouble left_share,
                      gdouble share, EpPaintFunc paint, gconstpointer data);

/* A caption over a figure of the whole width. */
void ep_pages_captioned (EpPages *self, const char *caption, gdouble height_pt, EpPaintFunc paint,
                         gconstpointer data);
