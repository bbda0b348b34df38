/* What the writers share. A format is one function, and one row in export.c. */
#pragma once

#include "formats/common/export-request.h"
#include "store/file.h"

typedef struct {
  EpRecording *recording; /* the chosen part, named, scaled and anonymised as it is to be written */
  const char *path;
  const EpExport *request;
  const guint *channels; /* of the original, for each channel of `recording` */
  gint64 first_sample;   /* of the original */
} EpExportJob;

gboolean ep_write_session (const EpExportJob *job, GError **error);
gboolean ep_write_csv (const EpExportJob *job, GError **error);
gboolean ep_write_edf (const EpExportJob *job, GError **error);
gboolean ep_write_wfdb (const EpExportJob *job, GError **error);
gboolean ep_write_utah (const EpExportJob *job, GError **error);

/* The @span of @channels of @whole, on a clock that starts with it. */
EpRecording *ep_excerpt_new (EpRecording *whole, EpSpan span, const GArray *channels,
                             const EpExport *request);

/* Says what the format loses; @format is translated here. */
void ep_export_job_warn (const EpExportJob *job, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Passes every row to @take, gaps too, reporting progress from @from to @to. */
gboolean ep_export_job_scan (const EpExportJob *job, EpBlockFunc take, gpointer data, gdouble from,
                             gdouble to, GError **error);

/* What a channel's samples span, in counts or floats as they are stored; 0 where it has none. */
typedef struct {
  gdouble low;
  gdouble high;
} EpChannelRange;

/* A first pass: the range of each channel. @holes, unless NULL, gets whether any sample is missing
 * outside the gaps. */
EpChannelRange *ep_export_job_measure (const EpExportJob *job, gboolean *holes, GError **error);

/* The recording's events and those of its edits, sorted. */
GArray *ep_export_job_events (const EpExportJob *job);
