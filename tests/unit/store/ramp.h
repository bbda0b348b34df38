/* The ramp pattern, written and checked. */
#pragma once

#include "support/support.h"

static inline EpSample *
ramp_rows (gint64 start, guint n_samples, guint n_channels)
{
  EpSample *rows = g_new (EpSample, (gsize) n_samples * n_channels);
  for (guint i = 0; i < n_samples * n_channels; i++)
    rows[i].count = test_ramp_count (start + i / n_channels, i % n_channels);
  return rows;
}

/* Each sample of @span is the ramp's, @shift later, or else missing and in a declared gap. */
static inline void
assert_ramp (EpRecording *recording, EpSpan span, gint64 shift)
{
  const guint width = recording->stream->n_channels;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) ep_span_length (span) * width + 1);
  g_assert_true (ep_recording_read (recording, span, rows, NULL));
  for (gint64 n = span.start; n < span.end; n++) {
    const gboolean lost
        = ep_span_length (ep_recording_next_run (recording, (EpSpan){ n, n + 1 })) == 0;
    for (guint c = 0; c < width; c++)
      g_assert_cmpint (rows[(n - span.start) * width + c].count, ==,
                       lost ? EP_COUNT_MISSING : test_ramp_count (n + shift, c));
  }
}
