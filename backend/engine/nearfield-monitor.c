#include "engine/nearfield-monitor.h"

#include "engine/worker.h"
#include "nearfield/trigger.h"

#define STEP_S 0.05
#define LOOK_BACK_S 5.0
#define STRIP_S 1.0
#define TREND_BEATS 200
#define WAIT_US 2000
#define VIEW_PERIOD_US 5000
#define STRIP_PERIOD_US 100000

struct EpNearfieldMonitor {
  EpWorker worker;
  EpRecording *recording;
  EpStream *stream;

  /* Under the worker's mutex. */
  EpNearfieldRule wanted_rule;
  gboolean rule_changed;
  gdouble wanted_focus;
  EpNearfieldView *view;

  /* The thread's own. */
  EpNearfieldRule rule;
  gdouble focus;
  EpNearfieldTrigger *trigger;
  GError *error;
  GArray *beats;
  EpSpan unseen; /* what was passed over at the start */
  gint64 scanned;
  gboolean stale; /* the last view no longer holds */
  gint64 viewed_us;
  gint64 stripped_us;
  EpStrip strip;
  gboolean strip_whole; /* it follows the present rule, and all its samples had come */
};

void
ep_nearfield_view_free (EpNearfieldView *view)
{
  g_free (view->wave);
  g_array_unref (view->trend);
  g_free (view);
}

static gint64
samples_in (const EpNearfieldMonitor *self, gdouble time_s)
{
  return (gint64) (time_s * self->stream->rate_hz);
}

static gboolean
grows (const EpNearfieldMonitor *self)
{
  return self->recording->ops->extent != NULL;
}

static void
restart (EpNearfieldMonitor *self)
{
  const EpSpan extent = ep_recording_extent (self->recording);
  g_clear_pointer (&self->trigger, ep_nearfield_trigger_free);
  g_clear_error (&self->error);
  g_array_set_size (self->beats, 0);
  self->strip_whole = FALSE;
  const gint64 wanted = (gint64) fmin (self->focus, (gdouble) extent.end);
  self->scanned = grows (self) ? MAX (wanted - samples_in (self, LOOK_BACK_S), extent.start)
                               : ep_recording_next_run (self->recording, extent).start;
  self->unseen = (EpSpan){ extent.start, grows (self) ? self->scanned : extent.start };
  if (!ep_nearfield_rule_check (&self->rule, self->stream, &self->error))
    return;
  self->trigger = ep_nearfield_trigger_new (self->stream, &self->rule);
  ep_nearfield_trigger_prime (self->trigger, self->recording, self->scanned, &self->error);
}

/* Returns whether more samples are waiting. */
static gboolean
scan (EpNearfieldMonitor *self)
{
  const EpSpan extent = ep_recording_extent (self->recording);
  const gint64 start
      = ep_recording_next_run (self->recording,
                               (EpSpan){ MAX (self->scanned, extent.start), extent.end })
            .start;
  const EpSpan span = { start, MIN (start + samples_in (self, STEP_S), extent.end) };
  g_autoptr (GArray) windows = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  if (!ep_nearfield_trigger_scan (self->trigger, self->recording, span, windows, NULL,
                                  &self->error))
    return FALSE;
  self->scanned = span.end;
  if (!grows (self) && span.end == extent.end)
    ep_nearfield_trigger_finish (self->trigger, windows);
  for (guint i = 0; i < windows->len && self->error == NULL; i++) {
    g_autofree EpNearfieldWave *wave
        = ep_nearfield_measure (self->recording, self->stream, &self->rule,
                                g_array_index (windows, EpSpan, i), &self->error);
    if (wave != NULL)
      g_array_append_val (self->beats, wave->beat);
    self->stale = TRUE;
  }
  return span.end < extent.end;
}

static gboolean
add_to_strip (const EpBlock *block, gpointer data, GError **error)
{
  EpNearfieldMonitor *self = data;
  EpStrip *strip = &self->strip;
  const gdouble columns = EP_STRIP_COLUMNS / (gdouble) ep_span_length (strip->span);
  for (gsize i = 0; i < block->n_samples; i++) {
    const gfloat value = (gfloat) ep_nearfield_trigger_value (
        self->trigger, block->rows + i * self->stream->n_channels);
    const gsize column
        = (gsize) ((gdouble) (block->start - strip->span.start + (gint64) i) * columns);
    if (isfinite (value)) {
      strip->low[column] = strip->low[column] < value ? strip->low[column] : value;
      strip->high[column] = strip->high[column] > value ? strip->high[column] : value;
    }
  }
  return TRUE;
}

/* Only the columns that are new are read, so that the next beat does not wait for a second's worth.
 */
static void
draw_strip (EpNearfieldMonitor *self)
{
  EpStrip *strip = &self->strip;
  const gint64 column = MAX (samples_in (self, STRIP_S) / EP_STRIP_COLUMNS, 1);
  const gint64 length = column * EP_STRIP_COLUMNS;
  const gint64 last = ep_recording_extent (self->recording).end;
  const gint64 wanted
      = isnan (self->focus) ? self->scanned : MIN ((gint64) self->focus + length / 2, last);
  const gint64 end = MAX (wanted / column * column, length);
  const gint64 shift = (end - strip->span.end) / column;
  const gsize n_kept
      = self->strip_whole && shift >= 0 ? (gsize) MAX (EP_STRIP_COLUMNS - shift, 0) : 0;
  if (n_kept == EP_STRIP_COLUMNS)
    return;
  memmove (strip->low, strip->low + EP_STRIP_COLUMNS - n_kept, n_kept * sizeof *strip->low);
  memmove (strip->high, strip->high + EP_STRIP_COLUMNS - n_kept, n_kept * sizeof *strip->high);
  for (gsize i = n_kept; i < EP_STRIP_COLUMNS; i++)
    strip->low[i] = strip->high[i] = NAN;
  strip->span = (EpSpan){ end - length, end };
  ep_recording_scan (self->recording, (EpSpan){ strip->span.start + (gint64) n_kept * column, end },
                     add_to_strip, self, NULL, &self->error);
  self->strip_whole = end <= last || !grows (self);
  self->stale = TRUE;
}

static guint
beat_in_focus (const EpNearfieldMonitor *self)
{
  const gdouble focus_s = self->focus / self->stream->rate_hz;
  const EpNearfieldBeat *beats = (gconstpointer) self->beats->data;
  guint index = self->beats->len - 1;
  while (index > 0 && focus_s < (beats[index - 1].time_s + beats[index].time_s) / 2)
    index--;
  return index;
}

static void
publish (EpNearfieldMonitor *self)
{
  EpNearfieldView *view = g_new (EpNearfieldView, 1);
  *view = (EpNearfieldView){ self->rule,
                             self->stream->rate_hz,
                             .scanned = self->scanned,
                             .n_beats = self->beats->len,
                             .trend = g_array_new (FALSE, FALSE, sizeof (EpNearfieldBeat)),
                             .strip = self->strip };
  if (self->error == NULL && self->beats->len > 0) {
    const guint index = beat_in_focus (self);
    const guint end = MIN (MAX (index + TREND_BEATS / 2, TREND_BEATS), self->beats->len);
    const guint first = end - MIN (end, TREND_BEATS);
    g_array_append_vals (view->trend, &g_array_index (self->beats, EpNearfieldBeat, first),
                         end - first);
    view->number = index + 1;
    view->wave = ep_nearfield_measure (self->recording, self->stream, &self->rule,
                                       g_array_index (self->beats, EpNearfieldBeat, index).window,
                                       &self->error);
  }
  view->problem = self->error != NULL ? ep_text (self->error->message) : NULL;
  g_mutex_lock (&self->worker.mutex);
  g_clear_pointer (&self->view, ep_nearfield_view_free);
  self->view = view;
  g_mutex_unlock (&self->worker.mutex);
  ep_worker_announce (&self->worker);
  self->stale = FALSE;
}

static gint64
step (gpointer data)
{
  EpNearfieldMonitor *self = data;
  g_mutex_lock (&self->worker.mutex);
  const gboolean new_rule = self->rule_changed;
  const gboolean moved
      = self->wanted_focus != self->focus && !(isnan (self->wanted_focus) && isnan (self->focus));
  self->rule = self->wanted_rule;
  self->focus = self->wanted_focus;
  self->rule_changed = FALSE;
  g_mutex_unlock (&self->worker.mutex);
  if (new_rule
      || (moved && ep_span_length (self->unseen) > 0 && self->focus < (gdouble) self->unseen.end))
    restart (self);
  if (new_rule || moved) {
    self->stripped_us = 0;
    self->stale = TRUE;
  }
  const gboolean behind = self->error == NULL && scan (self);
  const gboolean done = self->error != NULL || (!behind && !grows (self));
  if (self->error == NULL && g_get_monotonic_time () - self->stripped_us > STRIP_PERIOD_US) {
    draw_strip (self);
    self->stripped_us = g_get_monotonic_time ();
  }
  if (done || (self->stale && g_get_monotonic_time () - self->viewed_us > VIEW_PERIOD_US)) {
    publish (self);
    self->viewed_us = g_get_monotonic_time ();
  }
  return done ? EP_WORKER_IDLE : behind ? EP_WORKER_AGAIN : WAIT_US;
}

EpNearfieldMonitor *
ep_nearfield_monitor_new (EpRecording *recording, const EpStream *stream,
                          const EpNearfieldRule *rule, GSource *wake)
{
  EpNearfieldMonitor *self = g_new0 (EpNearfieldMonitor, 1);
  self->recording = ep_recording_ref (recording);
  self->stream = ep_stream_ref (stream);
  self->wanted_rule = *rule;
  self->rule_changed = TRUE;
  self->wanted_focus = NAN;
  self->beats = g_array_new (FALSE, FALSE, sizeof (EpNearfieldBeat));
  ep_worker_start (&self->worker, "near field", step, self, wake);
  return self;
}

void
ep_nearfield_monitor_free (EpNearfieldMonitor *self)
{
  ep_worker_stop (&self->worker);
  g_clear_pointer (&self->view, ep_nearfield_view_free);
  g_clear_pointer (&self->trigger, ep_nearfield_trigger_free);
  g_clear_error (&self->error);
  g_array_unref (self->beats);
  ep_stream_unref (self->stream);
  ep_recording_unref (self->recording);
  g_free (self);
}

void
ep_nearfield_monitor_set_rule (EpNearfieldMonitor *self, const EpNearfieldRule *rule)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  self->wanted_rule = *rule;
  self->rule_changed = TRUE;
  ep_worker_poke (&self->worker);
}

void
ep_nearfield_monitor_focus (EpNearfieldMonitor *self, gdouble sample)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  self->wanted_focus = sample;
  ep_worker_poke (&self->worker);
}

EpNearfieldView *
ep_nearfield_monitor_take (EpNearfieldMonitor *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return g_steal_pointer (&self->view);
}
