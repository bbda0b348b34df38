#include "beats/saturation.h"

#define MOST_WATCHED 64

/* Found by trial on the simulator's shocks. */
static const struct {
  gdouble least_s, least_rail_mv;
  gint highest_gain;
} params = {
  .least_s = 0.02,      /* far longer than a pacing spike */
  .highest_gain = 200,  /* a raised gain moves the rails in by at most this */
  .least_rail_mv = 1.5, /* and never to less than this */
};

struct EpSaturation {
  EpStream *stream;
  guint watched[MOST_WATCHED];
  guint n_watched;
  gint64 step; /* it looks about once a millisecond */
  gint32 last[MOST_WATCHED];
  gboolean on;
  gboolean seen;         /* by ep_saturation_is_near() */
  gint64 contrary_since; /* the first look of a run that disagrees with `on`, or -1 */
};

EpSaturation *
ep_saturation_new (const EpStream *stream)
{
  EpSaturation *self = g_new (EpSaturation, 1);
  *self = (EpSaturation){ .stream = ep_stream_ref (stream),
                          .step = (gint64) MAX (stream->rate_hz / 1000, 1),
                          .contrary_since = -1 };
  for (guint c = 0, n_met = 0; stream->sample_type == EP_SAMPLE_COUNTS && c < stream->n_channels;
       c++)
    if ((ep_kind_is_electrogram (stream->channels[c].kind)
         || stream->channels[c].kind == EP_KIND_ECG)
        && n_met++ % (stream->n_channels / MOST_WATCHED + 1) == 0)
      self->watched[self->n_watched++] = c;
  return self;
}

void
ep_saturation_free (EpSaturation *self)
{
  ep_stream_unref (self->stream);
  g_free (self);
}

gboolean
ep_saturation_is_on (const EpSaturation *self)
{
  return self->on;
}

/* A gain above the lowest moves the rails in from where the stream states them, so a channel that
 * holds one large count is at a rail too. */
static gboolean
is_saturated (EpSaturation *self, const EpSample *row)
{
  guint n_stuck = 0;
  for (guint i = 0; i < self->n_watched; i++) {
    const EpChannel *channel = &self->stream->channels[self->watched[i]];
    const gint32 count = row[self->watched[i]].count;
    const gboolean held
        = count == self->last[i]
          && (count > channel->rail_high / params.highest_gain
              || count < channel->rail_low / params.highest_gain)
          && fabs (count * channel->scale * ep_unit_to_mv (channel->unit)) > params.least_rail_mv;
    n_stuck += count != EP_COUNT_MISSING
               && (count >= channel->rail_high || count <= channel->rail_low || held);
    self->last[i] = count;
  }
  return 2 * n_stuck > self->n_watched;
}

void
ep_saturation_push (EpSaturation *self, const EpBlock *block, GArray *edges)
{
  const gint64 end = block->start + block->n_samples;
  for (gint64 sample = ep_floor_divide (block->start + self->step - 1, self->step) * self->step;
       sample < end; sample += self->step) {
    if (is_saturated (self, block->rows + (sample - block->start) * self->stream->n_channels)
        == self->on) {
      self->contrary_since = -1;
    } else if (self->contrary_since < 0) {
      self->contrary_since = sample;
    } else if ((gdouble) (sample - self->contrary_since)
               >= params.least_s * self->stream->rate_hz) {
      self->on = !self->on;
      g_array_append_vals (edges, &(EpSaturationEdge){ self->contrary_since, self->on }, 1);
      self->contrary_since = -1;
    }
  }
}

static gboolean
take_block (const EpBlock *block, gpointer data, GError **error)
{
  EpSaturation *self = data;
  g_autoptr (GArray) edges = g_array_new (FALSE, FALSE, sizeof (EpSaturationEdge));
  ep_saturation_push (self, block, edges);
  self->seen = self->seen || edges->len > 0;
  return TRUE;
}

gboolean
ep_saturation_is_near (EpRecording *recording, gdouble sample)
{
  g_autoptr (EpSaturation) self = ep_saturation_new (recording->stream);
  const gdouble reach = 2 * params.least_s * recording->stream->rate_hz;
  if (self->n_watched > 0)
    ep_recording_scan (recording, (EpSpan){ (gint64) (sample - reach), (gint64) (sample + reach) },
                       take_block, self, NULL, NULL);
  return self->seen;
}
