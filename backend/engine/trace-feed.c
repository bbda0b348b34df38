#include "engine/trace-feed.h"

#include "dsp/leads.h"
#include "engine/worker.h"

#define PAGES_KEPT 4
#define WARM_UP_S 1.5
#define WARM_UP_PAGES 4
#define POLL_US 4000
#define BLOCKS_PER_STEP 16

struct EpTraceFeed {
  EpWorker worker;
  EpRecording *recording;

  /* Under the mutex. Both orders hold a reference to their set-up. */
  EpTraceOrder wanted;
  EpTraceOrder making;
  EpSpan ready;
  EpColumn *columns; /* [lead][capacity] */
  guint capacity;
  EpColumnWriter writers[EP_MAX_LANES];
  GError *error;

  /* The thread's own. */
  EpLeadStream *leads;
  gint64 next_sample;
  EpSample *rows;
  gfloat *values;
  guint block_samples;
};

static void
assign (EpTraceOrder *to, const EpTraceOrder *from)
{
  EpSetup *old = (EpSetup *) to->setup;
  *to = *from;
  if (from->setup != NULL)
    ep_setup_ref (from->setup);
  g_clear_pointer (&old, ep_setup_unref);
}

static gboolean
same_leads (const EpTraceOrder *first, const EpTraceOrder *second)
{
  return first->n_leads == second->n_leads
         && first->samples_per_column == second->samples_per_column
         && memcmp (first->leads, second->leads, first->n_leads * sizeof (guint)) == 0;
}

static gboolean
must_restart (const EpTraceFeed *self)
{
  const EpSpan wanted = self->wanted.columns;
  const gint64 page = ep_span_length (wanted);
  return self->making.setup != self->wanted.setup || !same_leads (&self->making, &self->wanted)
         || wanted.start < self->ready.start || wanted.start > self->ready.end + page
         || 2 * page > self->capacity;
}

/* With the mutex held. */
static void
restart (EpTraceFeed *self)
{
  const gboolean scrolled_back
      = same_leads (&self->making, &self->wanted) && self->wanted.columns.start < self->ready.start;
  assign (&self->making, &self->wanted);
  const EpTraceOrder *order = &self->making;
  const gint64 page = ep_span_length (order->columns);
  /* Whoever scrolls back will scroll further. */
  const gint64 first = order->columns.start - (scrolled_back ? page : 0);
  self->capacity = (guint) (PAGES_KEPT * page + 64);
  self->columns = g_renew (EpColumn, self->columns, (gsize) self->capacity * order->n_leads);
  self->ready = (EpSpan){ first, first };
  for (guint i = 0; i < order->n_leads; i++)
    self->writers[i]
        = ep_column_writer (self->columns + (gsize) i * self->capacity, self->capacity, first);

  const gdouble warm_up = MIN (WARM_UP_S * self->recording->stream->rate_hz,
                               WARM_UP_PAGES * (gdouble) page * order->samples_per_column);
  self->next_sample = (gint64) floor ((gdouble) first * order->samples_per_column - warm_up) - 2;
  g_clear_pointer (&self->leads, ep_lead_stream_free);
}

/* Returns whether new columns were made. */
static gboolean
make_block (EpTraceFeed *self, gint64 end)
{
  const EpTraceOrder *order = &self->making;
  const EpSpan span = { self->next_sample, MIN (end, self->next_sample + self->block_samples) };
  guint n_channels = 0;
  const guint *channels = ep_lead_stream_channels (self->leads, &n_channels);
  g_autoptr (GError) error = NULL;
  if (!ep_recording_read_channels (self->recording, span, channels, n_channels, self->rows, &error))
    ep_stream_fill_missing (self->recording->stream, self->rows, (gsize) ep_span_length (span));
  const EpBlock block = { span.start, (guint) ep_span_length (span), self->rows };
  ep_lead_stream_push (self->leads, &block, self->values);
  self->next_sample = span.end;

  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  if (self->error == NULL)
    self->error = g_steal_pointer (&error);
  EpSpan open = { G_MAXINT64, G_MININT64 };
  for (guint i = 0; i < order->n_leads; i++) {
    const gdouble first = (gdouble) span.start + ep_lead_stream_shift_samples (self->leads, i);
    ep_column_writer_add (&self->writers[i], self->values + i, order->n_leads, block.n_samples,
                          first / order->samples_per_column, 1 / order->samples_per_column);
    open = (EpSpan){ MIN (open.start, self->writers[i].open),
                     MAX (open.end, self->writers[i].open) };
  }
  const gboolean grew = open.start > self->ready.end;
  self->ready = (EpSpan){ MAX (self->ready.start, open.end - self->capacity), open.start };
  return grew;
}

static gint64
step (gpointer data)
{
  EpTraceFeed *self = data;
  g_mutex_lock (&self->worker.mutex);
  const gboolean nothing = self->wanted.n_leads == 0 || ep_span_length (self->wanted.columns) == 0;
  if (!nothing && must_restart (self))
    restart (self);
  const gint64 missing = nothing ? 0 : self->wanted.columns.end - self->ready.end;
  g_mutex_unlock (&self->worker.mutex);
  if (missing <= 0)
    return EP_WORKER_IDLE;

  const EpTraceOrder *order = &self->making;
  if (self->leads == NULL) {
    const EpLeadChoice choice = { order->leads, order->n_leads };
    self->leads = ep_lead_stream_new (self->recording->stream, order->setup, &choice);
  }
  /* Lanes lag by their filters' delays, so it takes a little more than the columns span. */
  gint64 end = (gint64) ceil ((gdouble) (self->ready.end + missing) * order->samples_per_column);
  end = MAX (end, self->next_sample) + 1;
  if (self->recording->ops->extent != NULL)
    end = MIN (end, ep_recording_extent (self->recording).end);
  if (end <= self->next_sample)
    return POLL_US;

  gboolean grew = FALSE;
  for (guint i = 0; i < BLOCKS_PER_STEP && self->next_sample < end; i++)
    grew |= make_block (self, end);
  if (grew)
    ep_worker_announce (&self->worker);
  return EP_WORKER_AGAIN;
}

EpTraceFeed *
ep_trace_feed_new (EpRecording *recording, GSource *wake)
{
  EpTraceFeed *self = g_new0 (EpTraceFeed, 1);
  self->recording = ep_recording_ref (recording);
  self->block_samples = MIN (4 * ep_stream_block_samples (recording->stream), 2048);
  self->rows = g_new (EpSample, (gsize) self->block_samples * recording->stream->n_channels);
  self->values = g_new (gfloat, (gsize) (self->block_samples + 1) * EP_MAX_LANES);
  ep_worker_start (&self->worker, "traces", step, self, wake);
  return self;
}

void
ep_trace_feed_free (EpTraceFeed *self)
{
  ep_worker_stop (&self->worker);
  assign (&self->wanted, &(EpTraceOrder){ 0 });
  assign (&self->making, &(EpTraceOrder){ 0 });
  g_clear_pointer (&self->leads, ep_lead_stream_free);
  g_clear_error (&self->error);
  ep_recording_unref (self->recording);
  g_free (self->columns);
  g_free (self->rows);
  g_free (self->values);
  g_free (self);
}

void
ep_trace_feed_order (EpTraceFeed *self, const EpTraceOrder *order)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  assign (&self->wanted, order);
  ep_worker_poke (&self->worker);
}

EpSpan
ep_trace_feed_take (EpTraceFeed *self, const EpTraceOrder *order, EpColumn *out)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  const gboolean usable = order->setup == self->making.setup && same_leads (order, &self->making);
  const EpSpan ready = ep_span_intersect (
      order->columns,
      usable ? self->ready : (EpSpan){ order->columns.start, order->columns.start });
  for (guint i = 0; i < order->n_leads; i++) {
    const EpColumn *own = usable ? self->columns + (gsize) i * self->capacity : NULL;
    for (gint64 k = order->columns.start; k < order->columns.end; k++)
      *out++ = own != NULL && k >= ready.start && k < ready.end
                   ? own[ep_column_slot (k, self->capacity)]
                   : (EpColumn){ NAN, NAN };
  }
  return ready;
}

GError *
ep_trace_feed_take_error (EpTraceFeed *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return g_steal_pointer (&self->error);
}
