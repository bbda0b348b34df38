/* The pages of a report, as they would be printed. */
#pragma once

#include "report/study-report.h"
#include "ui/common/context.h"

/* Takes @report, and replaces an earlier preview. */
void ep_show_report_preview (EpContext *context, EpReport *report, EpPaper paper);
