/* Sizes of paper. */
#pragma once

#include "core/base.h"

#define EP_MM_PT (72 / 25.4)

typedef enum {
  EP_PAPER_A4,
  EP_PAPER_LETTER,
} EpPaper;

/* NULL-terminated. */
extern const char *const ep_paper_names[];

/* Upright, in points of 1/72 inch. */
void ep_paper_size (EpPaper paper, gdouble *width_pt, gdouble *height_pt);
