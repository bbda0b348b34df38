#include "sources/file.h"

#include "formats/formats.h"
#include "sources/common/pacer.h"
#include "store/identity.h"

typedef struct {
  EpSource source;
  EpRecording *recording;
  EpPacer pacer;
  gint64 next;
  guint next_event;
  guint block_samples;
  EpSample *rows;
} Replay;

/* The acquisition logs the gaps itself. */
static void
pass_events (Replay *self, gdouble end_sample, EpSink *sink)
{
  const GArray *events = self->recording->events;
  for (; self->next_event < events->len; self->next_event++) {
    const EpEvent *event = &g_array_index (events, EpEvent, self->next_event);
    if (event->sample >= end_sample)
      break;
    if (!g_str_equal (event->kind, EP_EVENT_GAP))
      sink->event (sink, llround (event->sample), event->kind, event->text);
  }
}

static gboolean
poll_file (EpSource *source, EpSink *sink, GError **error)
{
  Replay *self = (Replay *) source;
  const EpSpan run
      = ep_recording_next_run (self->recording, (EpSpan){ self->next, self->recording->n_samples });
  if (ep_span_length (run) == 0) {
    pass_events (self, INFINITY, sink);
    return FALSE;
  }
  const guint most = (guint) MIN (ep_span_length (run), self->block_samples);
  const EpBlock block = { run.start, ep_pacer_wait (&self->pacer, run.start, most), self->rows };
  if (block.n_samples == 0)
    return TRUE;
  self->next = block.start + block.n_samples;
  if (!ep_recording_read (self->recording, (EpSpan){ block.start, self->next }, self->rows, error))
    return FALSE;
  pass_events (self, (gdouble) self->next, sink);
  sink->write (sink, &block);
  return TRUE;
}

static void
clear_file (EpSource *source)
{
  Replay *self = (Replay *) source;
  g_clear_pointer (&self->recording, ep_recording_unref);
  g_free (self->rows);
}

static EpSource *
open_file (EpSpec *spec, GError **error)
{
  static const EpSourceOps ops = { .poll = poll_file, .clear = clear_file };
  g_autoptr (EpSource) source = ep_source_new (sizeof (Replay), &ops);
  Replay *self = (Replay *) source;
  EpOpenOptions options = { .unit = ep_spec_text (spec, "unit") };
  if (ep_spec_argument (spec)[0] == '\0') {
    ep_fail (error, EP_ERROR_USAGE, "give the file to replay: file:PATH");
    return NULL;
  }
  if (!ep_spec_number (spec, "rate", 1e-6, EP_MAX_RATE_HZ, &options.rate_hz, error)
      || !ep_spec_switch (spec, "transpose", &options.transpose, error)
      || !ep_pacer_init (&self->pacer, spec, 1, error) || !ep_spec_check_known (spec, error))
    return NULL;
  self->recording = ep_formats_open (ep_spec_argument (spec), &options, error);
  if (self->recording == NULL) {
    if (error != NULL && (*error)->code == EP_ERROR_NEEDS_RATE)
      g_prefix_error (error, "%s", _ ("add ,rate=HZ to the source: "));
    return NULL;
  }
  g_autoptr (EpEdits) edits = ep_edits_load (self->recording, error);
  if (edits == NULL)
    return NULL;
  source->stream = ep_stream_ref (self->recording->stream);
  source->setup = ep_setup_copy (edits->setup != NULL ? edits->setup : self->recording->setup);
  source->unpaced = self->pacer.speed == 0;
  self->pacer.rate_hz = source->stream->rate_hz;
  self->block_samples = MIN (ep_stream_block_samples (source->stream), 4096);
  self->rows = g_new (EpSample, (gsize) self->block_samples * source->stream->n_channels);
  return g_steal_pointer (&source);
}

static void
offer_file (GArray *offers)
{
  const EpOffer offer
      = { .spec = ep_text ("file:"),
          .title = ep_text (_ ("Replay a file")),
          .detail = ep_text (_ ("Any readable recording, played as if it were live")),
          .present = TRUE,
          .asks = ep_text ("PATH") };
  g_array_append_val (offers, offer);
}

const EpDriver ep_file_driver = { "file", offer_file, open_file };
