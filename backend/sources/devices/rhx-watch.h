/* What RHX does to its signals unannounced: its filters, its software reference, and how late it
 * sends. While it runs, nothing here waits or allocates. */
#pragma once

#include "core/stream.h"
#include "formats/intan/intan-settings.h"

#include <gio/gio.h>

/* Start from { 0 }. */
typedef struct {
  EpIntanSettings settings; /* as RHX last stated them */
  guint blocks_per_write;   /* 0 where it is unknown */
  gdouble late_s;           /* 0, or a power of two that the delay has passed */

  /* The rest is its own. A round of questions asks for each channel's reference, a batch at a time.
   */
  guint next_channel;
  EpIntanSettings round; /* holds the first software reference that this round has found */
  gboolean asking;
  gint64 due_us; /* of the next batch, or of giving up on the reply */
  gsize reply_size;
  char reply[4096];

  gint64 window_end_us;
  gdouble least_delay_s; /* in the present window, from an arbitrary zero */
  gdouble best_delay_s;  /* since the start */
} EpRhxWatch;

/* Asks for everything, waits for the answers, and starts the measurement of delay afresh. */
void ep_rhx_watch_start (EpRhxWatch *self, GSocketConnection *commands, const EpStream *stream);

/* Takes the answers that have come, and asks again when that is due. Call it many times a second.
 */
void ep_rhx_watch_step (EpRhxWatch *self, GSocketConnection *commands, const EpStream *stream);

/* Waits for the answers on their way. Call it before any other use of @commands. */
void ep_rhx_watch_settle (EpRhxWatch *self, GSocketConnection *commands);

/* Notes that the sample of @time_s, on the stream's clock, has arrived at @now_us. */
void ep_rhx_watch_arrival (EpRhxWatch *self, gdouble time_s, gint64 now_us);

/* Takes what @reply, which is RHX's answers run together, says of its settings. */
void ep_rhx_watch_read (EpRhxWatch *self, const char *reply);
