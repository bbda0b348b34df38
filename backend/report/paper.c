#include "report/paper.h"

const char *const ep_paper_names[] = { "a4", "letter", NULL };

void
ep_paper_size (EpPaper paper, gdouble *width_pt, gdouble *height_pt)
{
  *width_pt = paper == EP_PAPER_A4 ? 210 * EP_MM_PT : 8.5 * 72;
  *height_pt = paper == EP_PAPER_A4 ? 297 * EP_MM_PT : 11.0 * 72;
}
