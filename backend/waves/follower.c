#include "waves/follower.h"

#include "activation/marking.h"
#include "waves/wave-beat.h"

static const struct {
  gdouble near_s, beatless_s, block_s, longest_s, settled_ms, recent_ms;
} params = {
  .near_s = 1,     /* to either side of a moment is searched to judge its rhythm */
  .beatless_s = 2, /* a beat further from the moment than this says nothing of it */
  .block_s = 4,    /* a search starts on a multiple of this: where it starts cuts a rotor's turns */
  .longest_s = 60, /* and covers no more of a view than this */
  .settled_ms = 50, /* a wave is whole when it has not grown for this long */
  .recent_ms
  = 700, /* while following, the small ones among the waves of this time are passed over */
};

void
ep_wave_follower_reset (EpWaveFollower *self, EpMarker *marker)
{
  g_clear_pointer (&self->waves, ep_wave_set_unref);
  g_clear_pointer (&self->wave, ep_beat_unref);
  g_clear_pointer (&self->other, ep_beat_unref);
  g_clear_pointer (&self->finder, ep_wave_finder_free);
  g_clear_pointer (&self->edits, ep_edits_unref);
  *self = (EpWaveFollower){ .fast_cycle_ms = NAN,
                            .marker = marker,
                            .finder = marker != NULL ? ep_wave_finder_new (marker) : NULL };
}

static gint64
samples_in (const EpWaveFollower *self, gdouble seconds)
{
  return MAX (llround (seconds * 1000 * self->marker->per_ms), 1);
}

/* Returns whether it searched anew. */
static gboolean
search (EpWaveFollower *self, const EpWaveGoal *goal, gboolean whole_view, GError **error)
{
  const gint64 moment = llround (goal->sample);
  const gint64 near = samples_in (self, params.near_s);
  EpSpan wanted = { moment - near, moment + near };
  if (whole_view) {
    const gint64 most = samples_in (self, params.longest_s);
    const gint64 block = samples_in (self, params.block_s);
    const gint64 start = CLAMP (goal->view.start, moment - most, wanted.start);
    wanted = (EpSpan){ ep_floor_divide (start, block) * block,
                       CLAMP (goal->view.end, wanted.end, moment + most) };
  }
  const EpSpan span = ep_wave_finder_span (self->finder, wanted);
  if (self->waves != NULL && self->edits == goal->edits && span.start == self->waves->span.start
      && span.end == self->waves->span.end)
    return FALSE;
  g_clear_pointer (&self->waves, ep_wave_set_unref);
  g_clear_pointer (&self->edits, ep_edits_unref);
  self->waves = ep_wave_finder_find (self->finder, wanted, goal->edits, NULL, error);
  self->edits = ep_edits_ref (goal->edits);
  return TRUE;
}

static gint
last_whole_wave (const EpWaveSet *waves, guint array, gdouble now_sample)
{
  const gdouble end
      = MIN (now_sample, (gdouble) waves->span.end - params.settled_ms * waves->per_ms);
  gint chosen = -1;
  for (guint i = 0; i < waves->waves->len; i++) {
    const EpWave *wave = ep_wave_set_wave (waves, i);
    if (wave->array == array && wave->end_sample <= end
        && wave->end_sample > end - params.recent_ms * waves->per_ms
        && (chosen < 0
            || 2 * wave->n_electrodes > ep_wave_set_wave (waves, (guint) chosen)->n_electrodes))
      chosen = (gint) i;
  }
  return chosen;
}

/* Makes *@beat the wave @index, or NULL for -1. Returns whether it changed. */
static gboolean
take_wave (const EpWaveFollower *self, gint index, gboolean anew, EpBeat **beat, GError **error)
{
  if (index < 0 ? *beat == NULL
                : !anew && *beat != NULL
                      && (*beat)->time.sample
                             == ep_wave_set_wave (self->waves, (guint) index)->start_sample)
    return FALSE;
  g_clear_pointer (beat, ep_beat_unref);
  if (index >= 0)
    *beat = ep_wave_mark (self->marker, self->waves, (guint) index,
                          error != NULL && *error == NULL ? error : NULL);
  return TRUE;
}

static gboolean
choose_waves (EpWaveFollower *self, const EpWaveGoal *goal, gboolean anew, GError **error)
{
  const guint array = (guint) goal->array;
  const gint index = !self->active || goal->array < 0 ? -1
                     : goal->following
                         ? last_whole_wave (self->waves, array, goal->sample)
                         : ep_wave_set_wave_near (self->waves, array, goal->sample, 0);
  gboolean changed = take_wave (self, index, anew, &self->wave, error);
  /* The held wave stays as it is when the view moves away from it. */
  const gboolean holds = self->active && goal->array >= 0 && !isnan (goal->other_sample);
  if (!holds || goal->other_sample != self->other_sample) {
    const gboolean in_reach = holds && goal->other_sample >= (gdouble) self->waves->span.start
                              && goal->other_sample < (gdouble) self->waves->span.end;
    changed |= take_wave (
        self, in_reach ? ep_wave_set_wave_near (self->waves, array, goal->other_sample, 0) : -1,
        FALSE, &self->other, error);
    self->other_sample = in_reach ? goal->other_sample : (gdouble) NAN;
  }
  return changed;
}

gboolean
ep_wave_follower_update (EpWaveFollower *self, const EpWaveGoal *goal, GError **error)
{
  const EpBeat *beat = goal->beat;
  if (beat != NULL
      && fabs (beat->time.sample - goal->sample) > (gdouble) samples_in (self, params.beatless_s))
    beat = NULL;
  const gboolean was_active = self->active;
  const gboolean judges = goal->mode == EP_WAVES_AUTO && goal->array >= 0
                          && (was_active || beat == NULL || ep_beat_may_hold_waves (beat));
  const gboolean forced = goal->mode == EP_WAVES_ALWAYS;
  gboolean anew = FALSE;
  if (judges || forced || goal->sums_up)
    anew = search (self, goal, was_active || forced || goal->sums_up, error);
  const EpBeatTime time = { goal->sample, beat != NULL ? beat->time.cycle_ms : (gdouble) NAN };
  self->fast_cycle_ms
      = judges && self->waves != NULL
            ? ep_wave_set_fast_cycle_ms (self->waves, &self->marker->arrays[goal->array], &time)
            : (gdouble) NAN;
  if (!was_active && !isnan (self->fast_cycle_ms))
    anew |= search (self, goal, TRUE, error);
  self->active = self->waves != NULL && (forced || !isnan (self->fast_cycle_ms));
  return choose_waves (self, goal, anew, error) || self->active != was_active
         || (anew && (self->active || goal->sums_up));
}
