#include "dsp/auto-gain.h"

#include "dsp/order.h"

/* Chosen, not measured. */
static const struct {
  gdouble look_s, headroom, clipped_share, least_span;
} params = {
  .look_s = 2.5,         /* more than a beat at 30 a minute */
  .headroom = 2,         /* times the signal's size is left before the rails */
  .clipped_share = 0.98, /* of its range, beyond which a channel may have been clipped */
  .least_span = 0.05,    /* in the lead's unit, so that noise does not fill a lane */
};

typedef struct {
  const EpStream *stream;
  gdouble *shares; /* of the way to its rail, at most, for each channel */
} Look;

static gboolean
take_block (const EpBlock *block, gpointer data, GError **error)
{
  const Look *look = data;
  const guint n = look->stream->n_channels;
  for (guint c = 0; c < n; c++) {
    const EpChannel *channel = &look->stream->channels[c];
    gint32 low = 0;
    gint32 high = G_MININT32;
    for (gsize r = 0; r < block->n_samples; r++) {
      const gint32 count = block->rows[r * n + c].count;
      low = count != EP_COUNT_MISSING ? MIN (low, count) : low;
      high = MAX (high, count);
    }
    if (high != EP_COUNT_MISSING)
      look->shares[c] = fmax (look->shares[c], MAX ((gdouble) high / MAX (channel->rail_high, 1),
                                                    (gdouble) low / MIN (channel->rail_low, -1)));
  }
  return TRUE;
}

gboolean
ep_auto_gain (EpRecording *recording, const GArray *steps, gdouble *gains, GError **error)
{
  const EpStream *stream = recording->stream;
  if (steps->len == 0 || stream->sample_type != EP_SAMPLE_COUNTS)
    return ep_fail (error, EP_ERROR_UNSUPPORTED, "this source has no gain steps");
  g_autofree gdouble *shares = g_new (gdouble, stream->n_channels);
  for (guint c = 0; c < stream->n_channels; c++)
    shares[c] = NAN;
  const gint64 end = ep_recording_extent (recording).end;
  if (!ep_recording_scan (recording,
                          (EpSpan){ end - (gint64) (params.look_s * stream->rate_hz), end },
                          take_block, &(Look){ stream, shares }, NULL, error))
    return FALSE;
  const gdouble first = g_array_index (steps, gdouble, 0);
  for (guint c = 0; c < stream->n_channels; c++) {
    if (isnan (shares[c]))
      continue;
    const gboolean clipped = shares[c] * gains[c] / first > params.clipped_share;
    gains[c] = first;
    for (guint s = 1; !clipped && s < steps->len; s++)
      if (params.headroom * shares[c] * g_array_index (steps, gdouble, s) / first <= 1)
        gains[c] = g_array_index (steps, gdouble, s);
  }
  return TRUE;
}

gdouble
ep_auto_span (const EpSignals *signals, guint index)
{
  const EpRange range = ep_range_of_finite (ep_signals_lead (signals, index), signals->n_samples);
  return range.low <= range.high
             ? ep_round_step (MAX ((gdouble) (range.high - range.low), params.least_span))
             : (gdouble) NAN;
}
