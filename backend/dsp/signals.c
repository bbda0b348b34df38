#include "dsp/signals.h"

#define TILE 16

EpSignals *
ep_signals_new (guint n_leads, guint n_samples, guint stride, gdouble rate_hz)
{
  EpSignals *signals = g_atomic_rc_box_new0 (EpSignals);
  *signals = (EpSignals){ .n_leads = n_leads,
                          .n_samples = n_samples,
                          .stride = MAX (stride, 1),
                          .rate_hz = rate_hz,
                          .first_samples = g_new0 (gdouble, n_leads),
                          .values = ep_new_large ((gsize) n_leads * n_samples + 1, sizeof (gfloat)),
                          .n_clipped = g_new0 (guint, n_leads) };
  return signals;
}

EpSignals *
ep_signals_ref (const EpSignals *signals)
{
  return g_atomic_rc_box_acquire ((EpSignals *) signals);
}

static void
clear_signals (gpointer data)
{
  EpSignals *signals = data;
  g_free (signals->first_samples);
  g_free (signals->values);
  g_free (signals->n_clipped);
}

void
ep_signals_unref (EpSignals *signals)
{
  g_atomic_rc_box_release_full (signals, clear_signals);
}

gdouble
ep_signals_at (const EpSignals *signals, guint index, gdouble sample)
{
  const gdouble position = ep_signals_position (signals, index, sample);
  if (!(position >= 0 && position <= signals->n_samples - 1.0))
    return NAN;
  const gfloat *values = ep_signals_lead (signals, index) + (gsize) position;
  const gdouble share = position - floor (position);
  return share == 0 ? (gdouble) values[0]
                    : (1 - share) * (gdouble) values[0] + share * (gdouble) values[1];
}

static void
transpose (EpSignals *signals, const gfloat *rows, gsize first, gsize n_rows)
{
  const gsize n = signals->n_leads;
  for (gsize top = 0; top < n_rows; top += TILE)
    for (guint lead = 0; lead < n; lead++) {
      gfloat *values = ep_signals_lead (signals, lead) + first;
      for (gsize r = top; r < MIN (top + TILE, n_rows); r++)
        values[r] = rows[r * n + lead];
    }
}

EpSignals *
ep_signals_read (EpRecording *recording, const EpSetup *setup, const EpLeadChoice *choice,
                 EpSpan span, gdouble warm_up_s, GError **error)
{
  const EpStream *stream = recording->stream;
  const guint stride = MAX (choice->stride, 1);
  const guint n_leads = choice->leads != NULL ? choice->n_leads : setup->leads->len;
  const EpSpan kept
      = { ep_floor_divide (span.start, stride), ep_floor_divide (span.end + stride - 1, stride) };
  if (ep_span_length (kept) * MAX (n_leads, 1) > G_MAXINT32 / 2) {
    ep_fail (error, EP_ERROR_LIMIT, "%.0f s of %u channels is too much to analyse at once",
             (gdouble) ep_span_length (span) / stream->rate_hz, n_leads);
    return NULL;
  }
  g_autoptr (EpSignals) signals
      = ep_signals_new (n_leads, (guint) ep_span_length (kept), stride, stream->rate_hz / stride);
  g_autoptr (EpLeadStream) leads = ep_lead_stream_new (stream, setup, choice);
  guint n_channels = 0;
  const guint *channels = ep_lead_stream_channels (leads, &n_channels);
  const guint most = ep_stream_block_samples (stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * stream->n_channels);
  g_autofree gfloat *out = g_new (gfloat, (gsize) (most / stride + 1) * n_leads + 1);

  /* The warm-up stops at the recording's start, before which there is nothing to warm up on. */
  const gint64 start = kept.start * stride;
  const gint64 warm = (kept.start - (gint64) (warm_up_s * signals->rate_hz)) * stride;
  for (gint64 sample = MAX (warm, MIN (start, 0)); sample < kept.end * stride;) {
    const gint64 end = MIN (sample + most, sample < start ? start : kept.end * stride);
    if (!ep_recording_read_channels (recording, (EpSpan){ sample, end },
                                     n_channels < stream->n_channels ? channels : NULL, n_channels,
                                     rows, error))
      return NULL;
    for (guint i = 0; sample == start && i < n_leads; i++)
      signals->n_clipped[i] = ep_lead_stream_n_clipped (leads, i);
    const EpBlock block = { sample, (guint) (end - sample), rows };
    const EpSpan written = ep_lead_stream_push (leads, &block, out);
    if (sample >= start)
      transpose (signals, out, (gsize) (written.start - kept.start),
                 (gsize) ep_span_length (written));
    sample = end;
  }
  for (guint i = 0; i < n_leads; i++) {
    signals->first_samples[i] = (gdouble) start + ep_lead_stream_shift_samples (leads, i);
    signals->n_clipped[i]
        = signals->n_samples > 0 ? ep_lead_stream_n_clipped (leads, i) - signals->n_clipped[i] : 0;
  }
  return g_steal_pointer (&signals);
}
