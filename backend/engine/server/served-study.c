#include "engine/server/served-study.h"

#include "sources/remote/protocol.h"

/* The server answers nobody else meanwhile, so one request reads no more of the disk than this. */
#define MOST_READ_BYTES (8 << 20)

static void
clear_part (gpointer data)
{
  ep_recording_unref (((EpRecorderPart *) data)->review);
}

EpServedStudy *
ep_served_study_new (const EpStream *stream, const EpSetup *setup, const EpPatient *patient,
                     const char *studies_folder)
{
  EpServedStudy *self = g_new0 (EpServedStudy, 1);
  self->name = ep_text_new_id ();
  self->recording = ep_recording_new_from_rows (stream, NULL, 0);
  self->recording->setup = ep_setup_ref (setup);
  self->edits = ep_edits_new ();
  self->edits->has_patient = TRUE;
  self->edits->patient = *patient;
  self->edits_worker = ep_edits_worker_new (self->recording, self->edits, studies_folder, NULL);
  self->parts = g_array_new (FALSE, FALSE, sizeof (EpRecorderPart));
  g_array_set_clear_func (self->parts, clear_part);
  if (!ep_patient_is_empty (patient))
    ep_edits_worker_need_study (self->edits_worker);
  return self;
}

void
ep_served_study_free (EpServedStudy *self)
{
  ep_edits_worker_free (self->edits_worker);
  ep_edits_unref (self->edits);
  ep_recording_unref (self->recording);
  g_array_unref (self->parts);
  g_free (self);
}

void
ep_served_study_poll (EpServedStudy *self, EpRecorder *recorder, gint64 run_start)
{
  g_autoptr (EpEdits) old = self->edits;
  self->edits = ep_edits_worker_edits (self->edits_worker);
  self->revision += self->edits != old;
  for (EpRecorderPart part; recorder != NULL && ep_recorder_take_part (recorder, &part);) {
    part.first_sample += run_start;
    if (part.review == NULL)
      continue;
    part.review->damage_is_gap = TRUE;
    g_array_append_val (self->parts, part);
  }
}

void
ep_served_study_change (EpServedStudy *self, const EpEdits *before, const EpEdits *after)
{
  ep_edits_worker_change (self->edits_worker, before, after);
  ep_served_study_poll (self, NULL, 0);
  if (self->edits->events->len > 0 || !ep_patient_is_empty (&self->edits->patient))
    ep_edits_worker_need_study (self->edits_worker);
}

GBytes *
ep_served_study_review (const EpServedStudy *self, EpSpan wanted, const GArray *channels,
                        gsize most_bytes, EpSpan *span, GError **error)
{
  const gsize width = self->recording->stream->n_channels;
  const gsize most = MIN (most_bytes / channels->len, MOST_READ_BYTES / width) / sizeof (EpSample);
  const EpRecorderPart *part = NULL;
  *span = (EpSpan){ wanted.start, wanted.start };
  for (guint i = 0; ep_span_length (*span) == 0 && i < self->parts->len; i++) {
    part = &g_array_index (self->parts, EpRecorderPart, i);
    *span = ep_span_intersect (
        wanted, (EpSpan){ part->first_sample,
                          part->first_sample + ep_recording_extent (part->review).end });
  }
  span->end = MIN (span->end, span->start + (gint64) most);
  const gsize n_rows = (gsize) ep_span_length (*span);
  if (part == NULL || n_rows == 0)
    return g_bytes_new (NULL, 0);
  const guint *chosen = (const guint *) (gconstpointer) channels->data;
  g_autofree EpSample *rows = g_new (EpSample, n_rows * width);
  if (!ep_recording_read_channels (
          part->review,
          (EpSpan){ span->start - part->first_sample, span->end - part->first_sample }, chosen,
          channels->len, rows, error))
    return NULL;
  EpSample *packed = g_new (EpSample, n_rows * channels->len);
  for (gsize n = 0; n < n_rows; n++)
    for (guint c = 0; c < channels->len; c++)
      packed[n * channels->len + c] = rows[n * width + chosen[c]];
  ep_samples_swap (packed, n_rows * channels->len);
  return g_bytes_new_take (packed, n_rows * channels->len * sizeof *packed);
}
