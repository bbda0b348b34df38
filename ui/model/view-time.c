#include "ui/model/view-private.h"

/* A chosen beat is kept this far from the edges, as a share of the view. */
#define EDGE_SHARE 0.12
#define FASTEST_MM_S 400
#define STRIP_MM_S 25

static EpSpan
extent_of (const EpViewState *self)
{
  return ep_recording_extent (ep_view_workspace (self)->recording);
}

static void
place (EpViewState *self, gdouble end_sample)
{
  const EpSpan extent = extent_of (self);
  self->time.end_sample = MAX (MIN (end_sample, (gdouble) extent.end),
                               (gdouble) extent.start + self->time.span_samples);
}

static void
stand_still (EpViewState *self)
{
  if (self->time.motion == EP_MOTION_FROZEN)
    return;
  const EpBeat *beat = ep_view_beat (self);
  self->time.beat_sample = beat != NULL ? beat->time.sample : self->time.end_sample;
  self->time.motion = EP_MOTION_FROZEN;
  place (self, self->time.end_sample);
}

void
ep_view_freeze (EpViewState *self)
{
  stand_still (self);
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_advance (EpViewState *self)
{
  const gdouble last_sample = (gdouble) extent_of (self).end;
  if (self->time.motion == EP_MOTION_LIVE)
    self->time.end_sample = last_sample;
  if (self->time.motion != EP_MOTION_PLAYING)
    return;
  const gint64 now_us = g_get_monotonic_time ();
  self->time.end_sample += (gdouble) (now_us - self->advanced_us) / G_USEC_PER_SEC
                           * self->time.play_rate * ep_document_rate_hz (self->document);
  self->advanced_us = now_us;
  if (self->time.end_sample >= last_sample && ep_workspace_is_running (ep_view_workspace (self))) {
    ep_view_resume (self);
    return;
  }
  /* A replay ends on its last beat, even where a slow frame or a slow map has not reached that. */
  if (self->time.end_sample >= last_sample) {
    stand_still (self);
    if (isnan (self->map.shape_sample))
      self->time.beat_sample = last_sample;
  }
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_play (EpViewState *self)
{
  const EpSpan extent = extent_of (self);
  const gboolean shows_start
      = self->time.end_sample - self->time.span_samples <= (gdouble) extent.start;
  if (shows_start
      || (self->time.end_sample >= (gdouble) extent.end
          && !ep_workspace_is_running (ep_view_workspace (self))))
    self->time.end_sample = (gdouble) extent.start;
  self->time.motion = EP_MOTION_PLAYING;
  self->advanced_us = g_get_monotonic_time ();
  self->time.cursor_sample = NAN;
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_resume (EpViewState *self)
{
  if (!ep_workspace_is_running (ep_view_workspace (self))) {
    ep_view_play (self);
    return;
  }
  self->time.motion = EP_MOTION_LIVE;
  self->time.cursor_sample = NAN;
  ep_view_advance (self);
  ep_view_changed (self, EP_CHANGE_POSITION);
}

static gboolean
is_in_view (const EpViewState *self, gdouble sample, gdouble edge_share)
{
  const gdouble behind = (self->time.end_sample - sample) / self->time.span_samples;
  return behind >= edge_share && behind <= 1 - edge_share;
}

void
ep_view_scroll_to (EpViewState *self, gdouble end_sample)
{
  stand_still (self);
  place (self, end_sample);
  /* The map keeps to a beat that can be seen. */
  if (!is_in_view (self, self->time.beat_sample, 0))
    self->time.beat_sample = self->time.end_sample - self->time.span_samples / 2;
  if (!is_in_view (self, self->time.cursor_sample, 0))
    self->time.cursor_sample = NAN;
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_go_to (EpViewState *self, gdouble sample)
{
  stand_still (self);
  self->time.beat_sample = self->time.cursor_sample = sample;
  place (self, sample + self->time.span_samples / 2);
  ep_view_changed (self, EP_CHANGE_POSITION);
}

static void
step_to (EpViewState *self, gdouble sample)
{
  self->time.beat_sample = sample;
  self->time.cursor_sample = NAN;
  if (!is_in_view (self, sample, EDGE_SHARE))
    place (self, sample + self->time.span_samples / 2);
}

/* Returns FALSE where the map shows beats, or the waves end. */
static gboolean
step_wave (EpViewState *self, gint side)
{
  const EpWaveSet *waves = ep_view_waves (self);
  const guint array = (guint) self->map.request.array;
  const gint shown
      = waves != NULL ? ep_wave_set_wave_near (waves, array, self->time.beat_sample, 0) : -1;
  if (shown < 0)
    return FALSE;
  const gint next = ep_wave_set_wave_near (
      waves, array, ep_wave_set_wave (waves, (guint) shown)->start_sample, side);
  if (next < 0)
    return FALSE;
  step_to (self, ep_wave_set_wave (waves, (guint) next)->start_sample);
  ep_view_changed (self, EP_CHANGE_POSITION);
  return TRUE;
}

void
ep_view_step_beat (EpViewState *self, gint beats)
{
  const GArray *all = ep_view_workspace (self)->beats;
  stand_still (self);
  if (step_wave (self, beats))
    return;
  gint index = ep_beats_nearest (all, self->time.beat_sample) + beats;
  const gint example
      = isnan (self->map.shape_sample) ? -1 : ep_beats_nearest (all, self->map.shape_sample);
  while (example >= 0 && index >= 0 && index < (gint) all->len
         && g_array_index (all, EpBeatTime, index).shape
                != g_array_index (all, EpBeatTime, example).shape)
    index += beats;
  if (index >= 0 && index < (gint) all->len
      && g_array_index (all, EpBeatTime, index).sample >= (gdouble) extent_of (self).start)
    step_to (self, g_array_index (all, EpBeatTime, index).sample);
  ep_view_changed (self, EP_CHANGE_POSITION);
}

gdouble
ep_view_moment (const EpViewState *self)
{
  if (self->time.motion != EP_MOTION_FROZEN)
    return self->time.end_sample;
  if (!isnan (self->time.cursor_sample))
    return self->time.cursor_sample;
  const EpBeat *beat = ep_view_beat (self);
  return beat != NULL && is_in_view (self, beat->time.sample, 0)
             ? beat->time.sample
             : MIN (self->time.end_sample - self->time.span_samples / 2,
                    (gdouble) extent_of (self).end);
}

const EpViewTime *
ep_view_time (const EpViewState *self)
{
  return &self->time;
}

gboolean
ep_view_is_frozen (const EpViewState *self)
{
  return self->time.motion == EP_MOTION_FROZEN;
}

void
ep_view_point_at (EpViewState *self, gdouble beat_sample, gdouble cursor_sample)
{
  self->time.beat_sample = beat_sample;
  self->time.cursor_sample = cursor_sample;
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_set_width (EpViewState *self, gdouble width_mm)
{
  EpViewTime *time = &self->time;
  const gdouble rate_hz = ep_view_rate_hz (self);
  const gdouble length = (gdouble) ep_view_workspace (self)->recording->n_samples;
  const gboolean opening = self->fit_speed;
  self->fit_speed = FALSE;
  while (opening && time->speed_mm_s < FASTEST_MM_S
         && width_mm / (2 * time->speed_mm_s) * rate_hz >= length)
    time->speed_mm_s *= 2;

  const gdouble old_span = time->span_samples;
  time->span_samples = width_mm / time->speed_mm_s * rate_hz;
  if (time->span_samples == old_span && !opening)
    return;
  if (time->motion == EP_MOTION_FROZEN) {
    /* The chosen beat keeps its place in the view. */
    const gdouble behind
        = old_span > 0 && !opening ? (time->end_sample - time->beat_sample) / old_span : 0.5;
    const gdouble beat_sample = time->beat_sample;
    ep_view_scroll_to (self, beat_sample + behind * time->span_samples);
    time->beat_sample = beat_sample;
  }
  ep_view_changed (self, EP_CHANGE_POSITION | (opening ? EP_CHANGE_OPTIONS : 0));
}

void
ep_view_set_speed (EpViewState *self, gdouble speed_mm_s)
{
  self->time.speed_mm_s = speed_mm_s;
  g_settings_set_double (self->document->settings, "speed", speed_mm_s);
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_set_trigger (EpViewState *self, EpTrigger trigger)
{
  self->time.trigger = trigger;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_set_play_rate (EpViewState *self, gdouble play_rate)
{
  self->time.play_rate = play_rate;
  ep_view_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_set_beside (EpViewState *self, EpBeside beside)
{
  self->time.beside = beside;
  if (beside == EP_BESIDE_LIVE)
    ep_view_freeze (self);
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_reset_time (EpViewState *self)
{
  const EpDocument *document = self->document;
  const gboolean live = document->workspace != NULL && document->workspace->acquisition != NULL;
  self->time.motion = live ? EP_MOTION_LIVE : EP_MOTION_FROZEN;
  if (!live || self->time.beside == EP_BESIDE_HELD)
    self->time.beside = EP_BESIDE_NOTHING;
  self->time.beat_sample = live || isnan (document->start_sample) ? 0 : document->start_sample;
  self->time.end_sample = self->time.beat_sample + self->time.span_samples / 2;
  self->time.cursor_sample = NAN;
  self->time.speed_mm_s
      = self->strip ? STRIP_MM_S : g_settings_get_double (document->settings, "speed");
  self->fit_speed = !live && self->leader == NULL;
}

void
ep_view_find_first_cycle (EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  if (workspace->acquisition != NULL || !ep_view_is_frozen (self) || self->time.beat_sample != 0
      || !isnan (self->document->start_sample))
    return;
  for (guint i = 0; i < workspace->beats->len; i++) {
    const EpBeatTime *beat = &g_array_index (workspace->beats, EpBeatTime, i);
    if (isnan (beat->cycle_ms))
      continue;
    self->time.beat_sample = beat->sample;
    if (!is_in_view (self, beat->sample, EDGE_SHARE))
      place (self, beat->sample + self->time.span_samples / 2);
    ep_view_changed (self, EP_CHANGE_POSITION);
    return;
  }
}
