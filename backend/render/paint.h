/* What the painters share: the colours of screen and paper, text, and a few symbols. */
#pragma once

#include "core/base.h"

#include <cairo.h>

/* Colours are 0xRRGGBB. */
typedef struct {
  guint32 ground;
  guint32 ink;
  guint32 faint; /* lesser text */
  guint32 grid;
  guint32 accent;  /* data */
  guint32 warning; /* the earliest site, and what is doubtful */
  guint32 probe;
} EpTheme;

const EpTheme *ep_theme (gboolean dark);

void ep_paint_colour (cairo_t *cr, guint32 colour, gdouble opacity);

typedef struct {
  gdouble size_px;
  gdouble align_x; /* which part of the text lies at the point: 0 its left, 1 its right */
  gdouble align_y; /* 0 its top, 1 its bottom */
  gboolean bold;
  gdouble width_px; /* longer text is cut short, with an ellipsis; 0 for no limit */
  guint n_lines;    /* how many lines it may fill first; 0 is one */
} EpTextStyle;

/* Draws plain text in the current colour, and returns its width. */
gdouble ep_paint_text (cairo_t *cr, gdouble x_px, gdouble y_px, EpTextStyle style,
                       const char *text);
gdouble ep_paint_text_width (cairo_t *cr, EpTextStyle style, const char *text);

/* @value with the decimals that multiples of @step need, and a true minus sign. */
char *ep_paint_number (gdouble value, gdouble step);

typedef enum {
  EP_SYMBOL_DOT,
  EP_SYMBOL_SQUARE,
  EP_SYMBOL_DIAMOND,
  EP_SYMBOL_TRIANGLE,
  EP_SYMBOL_STAR,
  EP_SYMBOL_CROSS, /* to be stroked */
} EpSymbol;

/* Adds a symbol to the path. */
void ep_paint_symbol (cairo_t *cr, EpSymbol symbol, gdouble x_px, gdouble y_px, gdouble radius_px);

/* Fills the path and draws round it. */
void ep_paint_outlined (cairo_t *cr, guint32 fill, guint32 outline, gdouble line_px);

void ep_paint_line (cairo_t *cr, gdouble from_x, gdouble from_y, gdouble to_x, gdouble to_y);

/* A cairo_write_func_t that appends to the GByteArray @bytes. */
cairo_status_t ep_paint_collect (void *bytes, const unsigned char *data, unsigned int length);
