/* Where a source puts what it acquires. Every call is real-time safe, and for the acquisition
 * thread only. */
#pragma once

#include "core/stream.h"

#define EP_SINK_TEXT_BYTES 200

typedef struct EpSink EpSink;

/* The acquisition thread implements this; so may a test. */
struct EpSink {
  /* The first block starts at the source's `first_sample`. To declare a gap, start the next one
   * later. */
  void (*write) (EpSink *sink, const EpBlock *block);
  /* Logs an event; @kind is an EP_EVENT_ literal, and @text is copied, cut to EP_SINK_TEXT_BYTES.
   */
  void (*event) (EpSink *sink, gint64 sample, const char *kind, const char *text);
  /* Shows @text in the window's banner until it is replaced; "" clears it. For what lasts: a low
   * battery, an unplugged cable. */
  void (*warn) (EpSink *sink, const char *text);
};
