/* The signal is averaged into ticks of 0.1 ms. With a level, a crossing triggers. Without one, the
 * steepest fall over four ticks does, if it stands out from the noise and the recent beats. */
#include "nearfield/trigger.h"

#define FALL_TICKS 4

/* Found by trial on the simulator. */
static const struct {
  gdouble tick_s, least_fall_mv, noise_factor, noise_step, beat_share, half_life_s, prime_s;
} params = {
  .tick_s = 1e-4,       /* the signal is averaged over this */
  .least_fall_mv = 0.1, /* the least that triggers, */
  .noise_factor = 6,    /* and times the median second difference: 7 deviations */
  .noise_step = 1.02,   /* by which that median is followed at each tick */
  .beat_share = 0.25,   /* of the last beats' fall that a beat needs */
  .half_life_s = 1,     /* over which those are forgotten */
  .prime_s = 2,         /* read ahead at a start, to learn them */
};

struct EpNearfieldTrigger {
  EpStream *stream;
  guint n_inputs;
  guint inputs[EP_NEARFIELD_ELECTRODES];
  gdouble weights[EP_NEARFIELD_ELECTRODES];
  gdouble sign; /* turns the chosen slope into a fall */
  gdouble level;
  gint64 tick_samples;
  gint64 before;
  gint64 after;
  gdouble decay; /* of `beat_fall`, in a tick */

  gdouble noise;
  gdouble beat_fall;

  EpSpan run; /* the unbroken samples so far */
  gdouble sum;
  gint64 n_summed;
  gint64 tick_end; /* a multiple of `tick_samples`, wherever the run starts */
  gint64 n_ticks;
  gdouble ticks[FALL_TICKS + 1]; /* the newest first */
  gboolean armed;
  gint64 fired; /* the trigger of the open window, or -1 */
  gdouble fired_fall;
};

EpNearfieldTrigger *
ep_nearfield_trigger_new (const EpStream *stream, const EpNearfieldRule *rule)
{
  EpNearfieldTrigger *self = g_new0 (EpNearfieldTrigger, 1);
  self->stream = ep_stream_ref (stream);
  self->n_inputs = rule->trigger == EP_NEARFIELD_MEAN ? EP_NEARFIELD_ELECTRODES : 1;
  for (guint i = 0; i < self->n_inputs; i++) {
    const gint channel = rule->trigger == EP_NEARFIELD_MEAN ? rule->electrodes[i] : rule->trigger;
    self->inputs[i] = (guint) channel;
    self->weights[i] = ep_nearfield_factor (stream, channel) / self->n_inputs;
  }
  self->sign = rule->slope == EP_SLOPE_RISING ? -1 : 1;
  self->level = self->sign * rule->level;
  self->tick_samples = MAX (llround (params.tick_s * stream->rate_hz), 1);
  self->before = llround (rule->before_ms * stream->rate_hz / 1000);
  self->after = llround (rule->after_ms * stream->rate_hz / 1000);
  self->decay = exp2 ((gdouble) -self->tick_samples / stream->rate_hz / params.half_life_s);
  self->noise = params.least_fall_mv / params.noise_factor;
  self->fired = -1;
  return self;
}

void
ep_nearfield_trigger_free (EpNearfieldTrigger *self)
{
  ep_stream_unref (self->stream);
  g_free (self);
}

gdouble
ep_nearfield_trigger_value (const EpNearfieldTrigger *self, const EpSample *row)
{
  gdouble value = 0;
  for (guint i = 0; i < self->n_inputs; i++)
    value
        += self->weights[i] * ep_stream_value (self->stream, self->inputs[i], row[self->inputs[i]]);
  return value;
}

gint64
ep_nearfield_trigger_lead_in (const EpNearfieldTrigger *self, gint64 end)
{
  const gint64 tick
      = ep_floor_divide (end - self->after - MAX (self->before, 0), self->tick_samples);
  return (tick - 2 * FALL_TICKS) * self->tick_samples;
}

EpSpan
ep_nearfield_trigger_keep (const EpNearfieldTrigger *self, EpSpan window)
{
  if (self->before < 2 * self->tick_samples * FALL_TICKS)
    window.start = ep_nearfield_trigger_lead_in (self, window.end);
  return window;
}

static gdouble
least_fall (const EpNearfieldTrigger *self)
{
  return MAX (params.noise_factor * self->noise, params.beat_share * self->beat_fall);
}

static void
close_window (EpNearfieldTrigger *self, GArray *windows)
{
  const EpSpan window = ep_span_intersect (
      (EpSpan){ self->fired - self->before, self->fired + self->after }, self->run);
  /* The noise is known better now than when it fired. */
  if (self->fired >= 0 && ep_span_length (window) > 0
      && (!isnan (self->level) || self->fired_fall > least_fall (self))) {
    g_array_append_val (windows, window);
    self->beat_fall = MAX (self->beat_fall, self->fired_fall);
  }
  self->fired = -1;
  self->fired_fall = 0;
}

void
ep_nearfield_trigger_finish (EpNearfieldTrigger *self, GArray *windows)
{
  close_window (self, windows);
  self->sum = 0;
  self->n_summed = self->n_ticks = self->tick_end = 0;
  self->armed = FALSE;
}

static void
take_tick (EpNearfieldTrigger *self, gdouble value)
{
  gdouble *ticks = self->ticks;
  memmove (ticks + 1, ticks, FALL_TICKS * sizeof *ticks);
  ticks[0] = value;
  if (++self->n_ticks <= FALL_TICKS)
    return;
  self->noise *= fabs (ticks[0] - 2 * ticks[1] + ticks[2]) > self->noise ? params.noise_step
                                                                         : 1 / params.noise_step;
  self->noise = MAX (self->noise, params.least_fall_mv / params.noise_factor);
  self->beat_fall = self->beat_fall > params.least_fall_mv ? self->beat_fall * self->decay : 0;
  const gdouble fall = ticks[FALL_TICKS] - value;
  if (isnan (self->level) && fall > least_fall (self) && fall > self->fired_fall) {
    self->fired = self->run.end - (FALL_TICKS + 1) * self->tick_samples / 2;
    self->fired_fall = fall;
  } else if (value > self->level + params.noise_factor * self->noise) {
    self->armed = TRUE;
  } else if (value <= self->level && self->armed) {
    self->armed = FALSE;
    self->fired = self->fired < 0 ? self->run.end - self->tick_samples : self->fired;
  }
}

void
ep_nearfield_trigger_push (EpNearfieldTrigger *self, const EpBlock *block, GArray *windows)
{
  for (gsize i = 0; i < block->n_samples; i++) {
    const gint64 sample = block->start + (gint64) i;
    const gdouble value
        = ep_nearfield_trigger_value (self, block->rows + i * self->stream->n_channels);
    if (!isfinite (value))
      continue;
    if (sample != self->run.end || self->tick_end == 0) {
      ep_nearfield_trigger_finish (self, windows);
      self->run.start = sample;
      self->tick_end = (ep_floor_divide (sample, self->tick_samples) + 1) * self->tick_samples;
    }
    self->run.end = sample + 1;
    self->sum += value;
    self->n_summed++;
    if (self->run.end == self->tick_end) {
      take_tick (self, self->sign * self->sum / (gdouble) self->n_summed);
      self->sum = 0;
      self->n_summed = 0;
      self->tick_end += self->tick_samples;
    }
    if (self->fired >= 0 && self->run.end >= self->fired + self->after)
      close_window (self, windows);
  }
}

typedef struct {
  EpNearfieldTrigger *trigger;
  GArray *windows;
} Scan;

static gboolean
take_block (const EpBlock *block, gpointer data, GError **error)
{
  ep_nearfield_trigger_push (((Scan *) data)->trigger, block, ((Scan *) data)->windows);
  return TRUE;
}

gboolean
ep_nearfield_trigger_scan (EpNearfieldTrigger *self, EpRecording *recording, EpSpan span,
                           GArray *windows, const EpProgress *progress, GError **error)
{
  return ep_recording_scan (recording, span, take_block, &(Scan){ self, windows }, progress, error);
}

gboolean
ep_nearfield_trigger_prime (EpNearfieldTrigger *self, EpRecording *recording, gint64 from,
                            GError **error)
{
  g_autoptr (GArray) windows = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  const EpSpan span = { from, from + (gint64) (params.prime_s * self->stream->rate_hz) };
  const gboolean read = ep_nearfield_trigger_scan (self, recording, span, windows, NULL, error);
  ep_nearfield_trigger_finish (self, windows);
  return read;
}
