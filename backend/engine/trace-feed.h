/* Reads, filters and reduces the leads that a view shows, on a thread of its own. */
#pragma once

#include "core/recording.h"
#include "dsp/columns.h"

#define EP_MAX_LANES 32

/* Column k covers the samples from k x `samples_per_column` up to the next column's. */
typedef struct {
  const EpSetup *setup;
  guint leads[EP_MAX_LANES];
  guint n_leads;
  gdouble samples_per_column;
  EpSpan columns;
} EpTraceOrder;

typedef struct EpTraceFeed EpTraceFeed;

/* Makes @wake ready when there are new columns. */
EpTraceFeed *ep_trace_feed_new (EpRecording *recording, GSource *wake);

/* Waits for a read that is under way. */
void ep_trace_feed_free (EpTraceFeed *self);

/* Asks for columns. Those that a live recording does not hold yet come as soon as it does. */
void ep_trace_feed_order (EpTraceFeed *self, const EpTraceOrder *order);

/* Copies the columns of @order to @out, [lead][column]; NaN for those that are not ready. Returns
 * the ones that are. Never waits for the disk. */
EpSpan ep_trace_feed_take (EpTraceFeed *self, const EpTraceOrder *order, EpColumn *out);

/* The first failure to read since the last call, or NULL. */
GError *ep_trace_feed_take_error (EpTraceFeed *self);
