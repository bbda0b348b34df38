/* Whether each electrode is sound. */
#pragma once

#include "dsp/signals.h"

typedef enum {
  EP_FAULT_NONE,
  EP_FAULT_FLAT,
  EP_FAULT_CLIPPED,
  EP_FAULT_NOISY,
  EP_FAULT_HUMMING,
  EP_FAULT_DECLARED, /* the file says that it is broken */
} EpFault;

/* One translated word; "" for EP_FAULT_NONE. */
const char *ep_fault_name (EpFault fault);

typedef struct {
  EpFault fault;
  gfloat range_mv; /* peak to peak; NaN where too little of the lead is known */
  gfloat quiet_mv; /* the same over 20 ms, at its quieter times */
} EpIntegrity;

/* Judges each lead of @signals, which holds all those of @setup over a beat or longer, against
 * itself and against the leads of its group and kind. Pressure and stimulus leads are only ever
 * clipped. Free the result with g_free(). */
EpIntegrity *ep_integrity_check (const EpSignals *signals, const EpStream *stream,
                                 const EpSetup *setup);

/* For each lead, the first lead of its kind in its array, or else in its group. */
guint *ep_setup_peers (const EpSetup *setup);

/* Sets each of @medians to the median of those @values of its @peers that are not NaN; to NaN
 * where there are fewer than four. */
void ep_peers_median (const guint *peers, const gfloat *values, guint n_leads, gfloat *medians);
