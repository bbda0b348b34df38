/* The frames of a BioSemi ActiveTwo, from a stream of bytes that may be cut anywhere.
 * Nothing here allocates. */
#pragma once

#include "core/stream.h"

#define EP_BIOSEMI_TRIGGERS 0x00FFFFU /* of the 24-bit status */
#define EP_BIOSEMI_CMS 0x100000U
#define EP_BIOSEMI_BATTERY_LOW 0x400000U
#define EP_BIOSEMI_MK2 16 /* added to the speed mode */
#define EP_BIOSEMI_MAX_FRAME_BYTES (4 * 314)

typedef struct {
  guint rate_hz;
  guint n_electrodes;
  guint n_external; /* EX1 on; 16 sensor words follow where there are any */
  guint n_analog;   /* of the analog input box */
} EpBiosemiMode;

/* NULL for a @mode that is not supported. */
const EpBiosemiMode *ep_biosemi_mode (gint mode);

/* Fills @row with the electrodes, the EX inputs, the analog inputs and the status, and returns the
 * last. */
guint32 ep_biosemi_decode (const guint8 *frame, gint mode, EpSample *row);

/* @n_lost frames came between this one and the one before. */
typedef void (*EpBiosemiFrameFunc) (const guint8 *frame, gint mode, gint64 n_lost, gpointer data);

/* Start from zeros, with `take` and `data` set. */
typedef struct {
  EpBiosemiFrameFunc take;
  gpointer data;
  gint64 skipped_bytes; /* since the last frame */

  gboolean locked;
  gint mode;
  guint32 last_status[32]; /* for each mode, among the skipped bytes */
  guint repeats[32];
  gsize size;
  guint8 buffer[16 * EP_BIOSEMI_MAX_FRAME_BYTES];
} EpBiosemiParser;

/* A frame is passed on once the next has shown it whole. */
void ep_biosemi_push (EpBiosemiParser *self, const guint8 *bytes, gsize size);

/* The stream has ended: passes on a whole frame that still waits, and starts afresh. */
void ep_biosemi_finish (EpBiosemiParser *self);

/* The unsupported mode that the skipped bytes seem to be in, or -1. */
gint ep_biosemi_foreign_mode (const EpBiosemiParser *self);
