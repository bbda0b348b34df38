/* The check of a front end: its true rate, what it loses, how late it is, and each channel's noise
 * and hum. The result is meant for a bug report, so it holds no sample, no path and nothing that
 * anyone has typed. */
#pragma once

#include "engine/acquisition.h"
#include "engine/check/arrivals.h"
#include "engine/check/noise.h"

#define EP_CHECK_S 30.0

typedef struct {
  EpText driver;
  EpText front_end; /* as its driver calls it; "" for a source that is no device */
  gboolean simulated;
  gboolean ended; /* the source had ended, failed or fallen silent when the time was up */
  gdouble length_s;
  gdouble stated_rate_hz;
  EpTiming timing;
  gint n_gaps;
  gdouble lost_s;
  GArray *channels; /* EpChannelNoise */
  GArray *log;      /* EpEvent, in samples from the start of the check */
} EpFrontEndCheck;

/* Listens to the running @acquisition, whose source has the specification @spec, for @length_s. It
 * disturbs neither a recording nor other readers. Fails where no sample comes. Any thread. */
EpFrontEndCheck *ep_check_run (EpAcquisition *acquisition, const char *spec, gdouble length_s,
                               const EpProgress *progress, GError **error);
void ep_check_free (EpFrontEndCheck *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpFrontEndCheck, ep_check_free)

/* check-report.c. The findings in a few lines, for people. */
char *ep_check_summarise (const EpFrontEndCheck *self);

/* Writes all of it as JSON, with the versions of Epicard, its libraries and the system. */
gboolean ep_check_save (const EpFrontEndCheck *self, const char *path, gboolean overwrite,
                        GError **error);
