/* The report of a study, on paper. */
#pragma once

#include "laplacian/survey.h"
#include "report/pages.h"

#include <cairo.h>

/* Borrowed only until ep_report_new() returns. */
typedef struct {
  EpRecording *recording; /* a file, not a live source; its events go to the log */
  const EpSetup *setup;
  const EpEdits *edits; /* may be NULL */
  const GArray *beats;  /* EpBeatTime, with the edits put in; NULL to detect them */
  const char *folder;   /* of the pictures that the log names; NULL for the recording's own */
  EpPaper paper;
  EpPalette palette;
  const EpSurvey *survey; /* NULL for that of the study in the folder, if it has one */
} EpReportRequest;

/* Laid out in pages, and constant. */
typedef struct EpReport EpReport;

/* Measures the study, which takes seconds. @progress may be NULL. Any thread. */
EpReport *ep_report_new (const EpReportRequest *request, const EpProgress *progress,
                         GError **error);
/* One with an empty page, for a caller that lays it out itself. @subject heads every page. */
EpReport *ep_report_new_blank (EpPaper paper, const char *subject, gboolean simulated);
EpPages *ep_report_pages (EpReport *self);
void ep_report_free (EpReport *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpReport, ep_report_free)

guint ep_report_n_pages (const EpReport *self);

/* Draws @page, from 0, on @cr, whose unit is a point and whose origin is the paper's corner. */
void ep_report_paint_page (const EpReport *self, cairo_t *cr, guint page);

/* Writes a PDF, which appears whole or not at all. */
gboolean ep_report_write (const EpReport *self, const char *path, gboolean overwrite,
                          GError **error);

/* ep_report_new(), then ep_report_write(). */
gboolean ep_report_save (const char *path, const EpReportRequest *request, gboolean overwrite,
                         const EpProgress *progress, GError **error);
