#include "engine/recorder.h"

#include "core/debug-log.h"
#include "engine/live.h"
#include "nearfield/trigger.h"
#include "scan/follower.h"
#include "store/file.h"
#include "store/session/session.h"
#include "store/study.h"

#include <stdatomic.h>

/* A sample waits for two commits at most, so it is on the disk within a second. */
#define COMMIT_PERIOD_US 400000
#define IDLE_US 10000
#define MAX_REVIEWS 200
/* How long the end of a file waits for its scan. A scan that is not stored is made on opening. */
#define SCAN_PATIENCE_US 400000
#define UNHURRIED_SCAN_PATIENCE_US 10000000
/* A faster stream is stored plain: packing it would take the processor from the analysis and the
 * window, and so would unpacking. 1024 channels at 30 kHz are 123 MB/s. */
#define MOST_PACKED_BYTES_PER_S 200e6
/* Up to here, tight packing takes a tenth of a core at worst. */
#define MOST_TIGHT_BYTES_PER_S 3e6

struct EpRecorder {
  EpAcquisition *acquisition;
  char *path;
  gboolean overwrite;
  gboolean plain;
  EpSetup *setup;
  EpEditsWorker *edits_worker;
  gint64 edits_shift;
  gboolean keeps_edits;
  gint64 first_sample;
  EpNearfieldPlan nearfield;
  gint place;
  GThread *thread;

  /* The thread's own. */
  EpSessionWriter *writer;
  EpRecording *written; /* what the present file holds */
  EpFollower *follower; /* scans it */
  EpPatient patient;    /* the one that the present file has */
  EpStream *stream;
  EpSample *rows;
  EpNearfieldTrigger *trigger; /* NULL for one continuous file */
  guint n_parts;
  guint n_windows;
  gint64 part_sample;   /* where the present file starts */
  gint64 stored_sample; /* with a trigger, storing lags behind `next_sample` */
  gint64 next_sample;
  guint log_cursor;
  GArray *events;   /* read from the log, and waiting for the samples that they belong to */
  EpText front_end; /* the last EP_EVENT_FRONT_END that was read from the log, or NULL */
  gboolean front_end_stored; /* in the present file */
  GError *error;             /* anybody's once `ended` */

  _Atomic gint64 end_sample;
  _Atomic gboolean ended;
  _Atomic gint64 durable_samples;
  _Atomic gint64 lost_samples;
  _Atomic gdouble disk_left_s;
  _Atomic gint64 file_limit_bytes;

  GMutex mutex; /* for the parts; never held over a disk access */
  GArray *parts;
};

static gdouble
bytes_per_s (const EpStream *stream)
{
  return stream->rate_hz * stream->n_channels * sizeof (EpSample);
}

static EpPacking
choose_packing (const EpRecorder *self)
{
  if (self->plain || bytes_per_s (self->stream) > MOST_PACKED_BYTES_PER_S)
    return EP_PACK_NONE;
  return bytes_per_s (self->stream) > MOST_TIGHT_BYTES_PER_S ? EP_PACK_QUICK : EP_PACK_TIGHT;
}

static gboolean
note_part (EpRecorder *self, GError **error)
{
  const EpEvent event = {
    0, ep_text (self->nearfield.windows_only ? EP_EVENT_WINDOWS : EP_EVENT_SETTING),
    ep_text_printf (self->nearfield.windows_only
                        ? _ ("Triggered windows only, from beat %u and %.6f s of the recording")
                        : _ ("Continuous, from beat %u and %.6f s of the recording"),
                    self->n_windows + 1,
                    (gdouble) (self->part_sample - self->first_sample) / self->stream->rate_hz)
  };
  return self->trigger == NULL || ep_session_add_event (self->writer, &event, error);
}

static gboolean
note_file_limit (EpRecorder *self, GError **error)
{
  const gint64 limit_bytes = ep_session_size_limit (self->writer);
  if (limit_bytes == G_MAXINT64)
    return TRUE;
  atomic_store (&self->file_limit_bytes, limit_bytes);
  return ep_session_add_event (
      self->writer, &(EpEvent){ 0, EP_EVENT_WARNING, ep_describe_file_limit (limit_bytes) }, error);
}

EpText
ep_describe_file_limit (gint64 limit_bytes)
{
  g_autofree char *size = g_format_size_full ((guint64) limit_bytes, G_FORMAT_SIZE_IEC_UNITS);
  return ep_text_printf (
      _ ("A file on this drive cannot pass %s: a longer recording goes on in a next file"), size);
}

/* Has the edits worker keep the edits of the file that has just been made. */
static void
announce_part (const EpRecorder *self, const char *path, const EpSessionDescription *description)
{
  g_autoptr (EpRecording) session = ep_recording_new_from_rows (description->stream, NULL, 0);
  session->path = ep_intern (path);
  session->id = description->id;
  session->study_id = description->study_id;
  session->format_version = EP_SESSION_VERSION;
  session->setup = ep_setup_ref (description->setup);
  ep_edits_worker_begin_session (self->edits_worker, session,
                                 self->part_sample + self->edits_shift);
}

static gboolean
open_part (EpRecorder *self, GError **error)
{
  g_autoptr (EpStream) stream = ep_stream_copy (self->stream);
  stream->start_time_us += llround ((gdouble) self->part_sample / stream->rate_hz * 1e6);
  g_autoptr (EpEdits) edits
      = self->edits_worker != NULL ? ep_edits_worker_edits (self->edits_worker) : ep_edits_new ();
  self->patient = edits->patient;
  self->front_end_stored = FALSE;
  const EpSessionDescription description
      = { stream,
          self->setup,
          self->patient,
          NULL,
          self->nearfield.windows_only,
          ep_text_new_id (),
          self->edits_worker != NULL ? ep_edits_worker_study_id (self->edits_worker) : NULL,
          choose_packing (self) };
  const gboolean first = ++self->n_parts == 1;
  g_autofree char *path
      = first ? g_strdup (self->path) : ep_session_unused_path (self->path, self->n_parts);
  self->writer = ep_session_create (path, &description,
                                    first && self->overwrite ? EP_SESSION_OVERWRITE : 0, error);
  if (self->writer == NULL)
    return FALSE;
  ep_debug (EP_DEBUG_RECORDING, "file %u starts at sample %lld; %lld MiB are free", self->n_parts,
            (long long) self->part_sample,
            (long long) ep_session_free_bytes (self->writer) / (1 << 20));
  self->written = ep_session_review (self->writer);
  g_autoptr (EpRecording) live = ep_live_new (self->acquisition);
  ep_live_add_session (live, self->written, self->part_sample);
  self->follower = ep_follower_new (live, self->part_sample, stream, self->setup);
  if (self->keeps_edits)
    announce_part (self, path, &description);
  const EpRecorderPart part
      = { ep_intern (path), self->part_sample,
          self->n_parts <= MAX_REVIEWS ? ep_session_review (self->writer) : NULL };
  g_mutex_lock (&self->mutex);
  g_array_append_val (self->parts, part);
  g_mutex_unlock (&self->mutex);
  return note_part (self, error) && note_file_limit (self, error);
}

static void
publish_length (EpRecorder *self)
{
  atomic_store (&self->durable_samples,
                self->part_sample - self->first_sample + ep_session_durable_samples (self->writer));
}

static gboolean
store_patient (EpRecorder *self, GError **error)
{
  g_autoptr (EpEdits) edits
      = self->edits_worker != NULL ? ep_edits_worker_edits (self->edits_worker) : NULL;
  if (edits == NULL || ep_fields_equal (ep_patient_fields, &edits->patient, &self->patient))
    return TRUE;
  self->patient = edits->patient;
  return ep_session_set_patient (self->writer, &self->patient, error);
}

/* What people entered is stored last, since it may be undone until then. The edits file and the
 * study hold it meanwhile. */
static gboolean
store_entries (EpRecorder *self, gint64 end, GError **error)
{
  if (self->edits_worker == NULL)
    return TRUE;
  g_autoptr (EpEdits) all = ep_edits_worker_edits (self->edits_worker);
  g_autoptr (EpEdits) own = ep_edits_cut (
      all, (EpSpan){ self->part_sample + self->edits_shift, end + self->edits_shift });
  gboolean sound = store_patient (self, error);
  for (guint i = 0; sound && i < own->events->len; i++)
    sound = ep_session_add_event (self->writer, &g_array_index (own->events, EpEvent, i), error);
  return sound;
}

static gboolean
store_beats (EpRecorder *self, GError **error)
{
  g_autoptr (GArray) beats = ep_follower_take_beats (self->follower);
  for (guint i = 0; i < beats->len; i++)
    if (!ep_session_add_beat (self->writer, &g_array_index (beats, EpBeatTime, i), error))
      return FALSE;
  return TRUE;
}

static gboolean
store_scan (EpRecorder *self, gint64 end, gboolean hurried, GError **error)
{
  if (!ep_session_flush (self->writer, error))
    return FALSE;
  g_autoptr (GBytes) scan
      = ep_follower_finish (self->follower, end - self->part_sample,
                            hurried ? SCAN_PATIENCE_US : UNHURRIED_SCAN_PATIENCE_US);
  return store_beats (self, error)
         && (scan == NULL || ep_session_add_scan (self->writer, scan, error));
}

/* It is @hurried while a source goes on that will not wait. @error is NULL after a failure. */
static gboolean
close_part (EpRecorder *self, gint64 end, gboolean hurried, GError **error)
{
  const gboolean stored = store_entries (self, end, error)
                          && (error == NULL || store_scan (self, end, hurried, error));
  g_clear_pointer (&self->follower, ep_follower_free);
  g_clear_pointer (&self->written, ep_recording_unref);
  const gboolean closed
      = ep_session_close (self->writer, end - self->part_sample, stored ? error : NULL) && stored;
  if (self->keeps_edits)
    ep_edits_worker_end_session (self->edits_worker,
                                 self->part_sample + self->edits_shift
                                     + ep_session_durable_samples (self->writer));
  publish_length (self);
  g_clear_pointer (&self->writer, ep_session_writer_free);
  return closed;
}

/* Each file starts with the settings that the front end then had. */
static gboolean
store_front_end (EpRecorder *self, GError **error)
{
  if (self->front_end == NULL || self->front_end_stored)
    return TRUE;
  self->front_end_stored = TRUE;
  return ep_session_add_event (self->writer, &(EpEvent){ 0, EP_EVENT_FRONT_END, self->front_end },
                               error);
}

/* Stores the entries of the log up to @until_sample. Gaps are logged here, as the session has them.
 */
static gboolean
store_events (EpRecorder *self, gint64 until_sample, GError **error)
{
  ep_acquisition_read_log (self->acquisition, &self->log_cursor, self->events);
  guint n_waiting = 0;
  gboolean sound = TRUE;
  for (guint i = 0; sound && i < self->events->len; i++) {
    EpEvent event = g_array_index (self->events, EpEvent, i);
    if (event.sample > (gdouble) until_sample) {
      g_array_index (self->events, EpEvent, n_waiting++) = event;
      continue;
    }
    event.sample -= (gdouble) self->part_sample;
    if (g_str_equal (event.kind, EP_EVENT_FRONT_END)) {
      sound = event.sample <= 0 || store_front_end (self, error);
      self->front_end = event.text;
      self->front_end_stored = event.sample >= 0;
    }
    if (sound && event.sample >= 0 && !g_str_equal (event.kind, EP_EVENT_GAP))
      sound = ep_session_add_event (self->writer, &event, error);
  }
  g_array_set_size (self->events, n_waiting);
  return sound && store_front_end (self, error);
}

/* What lies before this belongs in the present file, whatever triggers later. */
static gint64
settled_sample (const EpRecorder *self)
{
  return self->trigger != NULL ? MAX (
             ep_nearfield_trigger_lead_in (self->trigger, self->next_sample), self->stored_sample)
                               : self->next_sample;
}

static gboolean
commit (EpRecorder *self, GError **error)
{
  const gint64 start_us = g_get_monotonic_time ();
  if (!store_events (self, settled_sample (self), error) || !store_beats (self, error)
      || !store_patient (self, error) || !ep_session_commit (self->writer, error))
    return FALSE;
  const gint64 took_us = g_get_monotonic_time () - start_us;
  if (took_us > COMMIT_PERIOD_US)
    ep_debug (EP_DEBUG_RECORDING, "the disk took %lld ms to commit", (long long) took_us / 1000);
  const gint64 free_bytes = ep_session_free_bytes (self->writer);
  publish_length (self);
  if (free_bytes >= 0)
    atomic_store (&self->disk_left_s, (gdouble) free_bytes / bytes_per_s (self->stream));
  return TRUE;
}

/* Moves on to @sample, logging the samples before it as lost. */
static gboolean
skip_to (EpRecorder *self, gint64 sample, GError **error)
{
  const gint64 n_lost = sample - self->next_sample;
  if (n_lost <= 0)
    return TRUE;
  const gdouble lost_s = (gdouble) n_lost / self->stream->rate_hz;
  const gboolean overrun
      = self->next_sample < ep_ring_span (ep_acquisition_ring (self->acquisition)).start
        && self->next_sample > self->first_sample;
  const EpEvent event = { (gdouble) (self->next_sample - self->part_sample), ep_text (EP_EVENT_GAP),
                          ep_text_printf (overrun ? _ ("The disk fell behind: %.3f s lost")
                                                  : _ ("No data for %.3f s"),
                                          lost_s) };
  ep_debug (EP_DEBUG_RECORDING, "%lld samples lost from sample %lld, by the %s", (long long) n_lost,
            (long long) self->next_sample, overrun ? "disk" : "source");
  atomic_fetch_add (&self->lost_samples, n_lost);
  self->next_sample = sample;
  return ep_session_add_event (self->writer, &event, error);
}

/* Ends the present file at @sample, and goes on in the next. */
static gboolean
next_part (EpRecorder *self, gint64 sample, GError **error)
{
  if (!store_events (self, sample - 1, error)
      || !close_part (self, sample, !ep_acquisition_source (self->acquisition)->unpaced, error))
    return FALSE;
  self->part_sample = self->stored_sample = sample;
  return open_part (self, error);
}

static gboolean
append (EpRecorder *self, EpBlock block, GError **error)
{
  if (block.start > self->part_sample && !ep_session_has_room (self->writer, block.n_samples)
      && !next_part (self, block.start, error))
    return FALSE;
  self->stored_sample = block.start + block.n_samples;
  /* A source that waits for the recorder leaves it all the time that it needs. */
  if (!ep_acquisition_source (self->acquisition)->unpaced)
    ep_session_set_backlog (
        self->writer,
        ep_ring_rows_from (ep_acquisition_ring (self->acquisition), self->stored_sample));
  block.start -= self->part_sample;
  if (!ep_session_append (self->writer, &block, error))
    return FALSE;
  ep_follower_add (self->follower, (EpSpan){ block.start, block.start + block.n_samples },
                   ep_recording_extent (self->written).end);
  if (ep_acquisition_source (self->acquisition)->unpaced)
    ep_follower_keep_up (self->follower);
  return TRUE;
}

static EpBlock
read_ring (const EpRecorder *self, EpSpan span)
{
  return ep_ring_read (ep_acquisition_ring (self->acquisition), span,
                       ep_stream_block_samples (self->stream), self->rows);
}

/* Stores what is not yet stored of @span, which the trigger has seen. */
static gboolean
store_span (EpRecorder *self, EpSpan span, GError **error)
{
  for (;;) {
    const EpBlock block
        = read_ring (self, (EpSpan){ MAX (span.start, self->stored_sample), span.end });
    if (block.n_samples == 0)
      return TRUE;
    if (!append (self, block, error))
      return FALSE;
  }
}

static gboolean
store_between (EpRecorder *self, gint64 end, GError **error)
{
  return self->nearfield.windows_only || store_span (self, (EpSpan){ 0, end }, error);
}

/* A file ends only once the next one's first beat has come, so that none is empty. */
static gboolean
store_window (EpRecorder *self, EpSpan window, GError **error)
{
  const guint per_file = self->nearfield.beats_per_file;
  if (per_file > 0 && self->n_windows > 0 && self->n_windows % per_file == 0) {
    const gint64 cut
        = MAX (ep_nearfield_trigger_lead_in (self->trigger, window.end), self->stored_sample);
    if (!store_between (self, cut, error) || !next_part (self, cut, error))
      return FALSE;
  }
  self->n_windows++;
  const EpSpan kept = ep_nearfield_trigger_keep (self->trigger, window);
  return store_between (self, kept.start, error) && store_span (self, kept, error);
}

/* With no @block, nothing more follows. */
static gboolean
store_triggered (EpRecorder *self, const EpBlock *block, GError **error)
{
  g_autoptr (GArray) windows = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  if (block != NULL)
    ep_nearfield_trigger_push (self->trigger, block, windows);
  else
    ep_nearfield_trigger_finish (self->trigger, windows);
  for (guint i = 0; i < windows->len; i++)
    if (!store_window (self, g_array_index (windows, EpSpan, i), error))
      return FALSE;
  return store_between (self, block != NULL ? settled_sample (self) : self->next_sample, error);
}

static gboolean
store_block (EpRecorder *self, EpBlock block, GError **error)
{
  if (!skip_to (self, block.start, error))
    return FALSE;
  self->next_sample += block.n_samples;
  const gboolean stored
      = self->trigger != NULL ? store_triggered (self, &block, error) : append (self, block, error);
  ep_acquisition_advance (self->acquisition, self->place, settled_sample (self));
  return stored;
}

static gboolean
copy_samples (EpRecorder *self, GError **error)
{
  const EpRing *ring = ep_acquisition_ring (self->acquisition);
  const guint most = ep_stream_block_samples (self->stream);
  const gulong idle_us
      = ep_acquisition_source (self->acquisition)->unpaced ? IDLE_US / 20 : IDLE_US;
  for (gint64 due_us = 0;;) {
    if (g_get_monotonic_time () >= due_us) {
      due_us = g_get_monotonic_time () + COMMIT_PERIOD_US;
      if (!commit (self, error))
        return FALSE;
      /* A slow disk must spend its time on samples, not on one commit after another. */
      due_us = MAX (due_us, g_get_monotonic_time () + COMMIT_PERIOD_US / 2);
    }
    /* These come before the read, so that an empty block proves that nothing is left. */
    const gboolean source_ended = ep_acquisition_state (self->acquisition).ended;
    const gint64 arrived = ep_ring_span (ring).end;
    const gint64 end = atomic_load (&self->end_sample);
    const EpBlock block = read_ring (self, (EpSpan){ self->next_sample, end });
    if (block.n_samples > 0 && !store_block (self, block, error))
      return FALSE;
    if (block.n_samples == 0 && (source_ended || arrived >= end))
      return (self->trigger == NULL || store_triggered (self, NULL, error))
             && skip_to (self, MIN (arrived, end), error) && store_events (self, end, error);
    if (block.n_samples < most && block.start + block.n_samples >= arrived)
      g_usleep (idle_us);
  }
}

static gpointer
record (gpointer data)
{
  EpRecorder *self = data;
  const EpNearfieldRule rule = ep_nearfield_rule_of (self->setup);
  const gboolean triggers = ep_nearfield_plan_triggers (&self->nearfield);
  if (self->path == NULL)
    self->path = ep_edits_worker_next_session (self->edits_worker, &self->error);
  if (self->path != NULL
      && (!triggers || ep_nearfield_rule_check (&rule, self->stream, &self->error))) {
    self->trigger = triggers ? ep_nearfield_trigger_new (self->stream, &rule) : NULL;
    const gboolean copied = open_part (self, &self->error) && copy_samples (self, &self->error);
    if (self->writer != NULL)
      close_part (self, self->next_sample, FALSE, copied ? &self->error : NULL);
  }
  ep_debug (EP_DEBUG_RECORDING, "ended with %lld samples on the disk and %lld lost: %s",
            (long long) atomic_load (&self->durable_samples),
            (long long) atomic_load (&self->lost_samples), ep_debug_outcome (self->error));
  ep_acquisition_release (self->acquisition, self->place);
  atomic_store (&self->ended, TRUE);
  return NULL;
}

EpRecorder *
ep_recorder_start (EpAcquisition *acquisition, const EpRecorderPlan *plan)
{
  EpRecorder *self = g_new0 (EpRecorder, 1);
  self->acquisition = ep_acquisition_ref (acquisition);
  self->path = g_strdup (plan->path);
  self->overwrite = plan->overwrite;
  self->plain = plan->plain;
  self->setup = plan->setup != NULL ? ep_setup_copy (plan->setup)
                                    : ep_setup_new (ep_acquisition_stream (acquisition));
  self->edits_worker = plan->edits_worker;
  self->keeps_edits = plan->edits_worker != NULL && !plan->without_edits;
  self->edits_shift = plan->edits_shift;
  self->nearfield = plan->nearfield;
  self->stream = ep_setup_describe (self->setup, ep_acquisition_stream (acquisition));
  self->rows
      = g_new (EpSample, (gsize) ep_stream_block_samples (self->stream) * self->stream->n_channels);
  self->parts = g_array_new (FALSE, FALSE, sizeof (EpRecorderPart));
  self->first_sample = self->part_sample = self->stored_sample = self->next_sample
      = plan->first_sample;
  self->end_sample = plan->n_samples > 0 ? plan->first_sample + plan->n_samples : G_MAXINT64;
  self->disk_left_s = NAN;
  self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  g_mutex_init (&self->mutex);
  self->place = ep_acquisition_hold (acquisition, plan->first_sample);
  self->thread = g_thread_new ("recorder", record, self);
  return self;
}

void
ep_recorder_stop (EpRecorder *self)
{
  const gint64 arrived = ep_ring_span (ep_acquisition_ring (self->acquisition)).end;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (arrived < atomic_load (&self->end_sample))
    atomic_store (&self->end_sample, arrived);
}

EpRecorderState
ep_recorder_state (EpRecorder *self)
{
  const gboolean ended = atomic_load (&self->ended);
  return (EpRecorderState){ ended, atomic_load (&self->durable_samples),
                            atomic_load (&self->lost_samples), atomic_load (&self->disk_left_s),
                            atomic_load (&self->file_limit_bytes) };
}

const GError *
ep_recorder_error (EpRecorder *self)
{
  return atomic_load (&self->ended) ? self->error : NULL;
}

gboolean
ep_recorder_take_part (EpRecorder *self, EpRecorderPart *part)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (self->parts->len == 0)
    return FALSE;
  *part = g_array_index (self->parts, EpRecorderPart, 0);
  g_array_remove_index (self->parts, 0);
  return TRUE;
}

void
ep_recorder_free (EpRecorder *self)
{
  ep_recorder_stop (self);
  g_thread_join (self->thread);
  ep_acquisition_unref (self->acquisition);
  ep_setup_unref (self->setup);
  for (EpRecorderPart part; ep_recorder_take_part (self, &part);)
    g_clear_pointer (&part.review, ep_recording_unref);
  g_array_unref (self->parts);
  g_clear_pointer (&self->trigger, ep_nearfield_trigger_free);
  ep_stream_unref (self->stream);
  g_free (self->rows);
  g_clear_error (&self->error);
  g_array_unref (self->events);
  g_mutex_clear (&self->mutex);
  g_free (self->path);
  g_free (self);
}
