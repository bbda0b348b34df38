#include "formats/mat/labchart-mat.h"

#define LATEST_SAMPLE 1e15
/* MATLAB counts days from the year 0. */
#define DAYS_TO_1970 719529

/* One channel in one block. */
typedef struct {
  gsize first; /* in `data` */
  gint64 n_values;
  gdouble step; /* values for each sample of the recording: under 1 where the channel is slower */
  gdouble offset;
  gdouble scale;
} Piece;

typedef struct {
  EpRecording parent;
  EpMatValue *root;
  const EpMatValue *data;
  gsize n_blocks;
  EpSpan *blocks;
  Piece *pieces; /* [block][channel] */
  gsize n_read;  /* for ep_mat_note_read() */
} Export;

/* The @index-th number of the variable @name, or NaN. */
static gdouble
number_of (const Export *self, const char *name, gsize index)
{
  const EpMatValue *value = ep_mat_child (self->root, name);
  return index < ep_mat_count (value) ? ep_mat_number (value, index) : (gdouble) NAN;
}

gboolean
ep_mat_is_labchart (const EpMatValue *root)
{
  return ep_mat_count (ep_mat_child (root, "data")) > 0
         && ep_mat_count (ep_mat_child (root, "datastart")) > 0
         && ep_mat_child (root, "dataend") != NULL;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  Export *self = (Export *) recording;
  const gsize width = recording->stream->n_channels;
  for (gsize i = 0; i < (gsize) ep_span_length (span) * width; i++)
    rows[i].value = NAN;
  for (gsize b = 0; b < self->n_blocks; b++) {
    const EpSpan part = ep_span_intersect (span, self->blocks[b]);
    for (gint64 n = part.start; n < part.end; n++)
      for (gsize c = 0; c < width; c++) {
        const Piece *piece = &self->pieces[b * width + c];
        const gint64 k = (gint64) ((gdouble) (n - self->blocks[b].start) * piece->step + 1e-6);
        const gdouble value
            = k < piece->n_values
                  ? (ep_mat_number (self->data, piece->first + (gsize) k) + piece->offset)
                        * piece->scale
                  : (gdouble) NAN;
        if (fabs (value) <= (gdouble) G_MAXFLOAT)
          rows[(gsize) (n - span.start) * width + c].value = (gfloat) value;
      }
  }
  ep_mat_note_read (self->data, (gsize) ep_span_length (span) * width, &self->n_read);
  return TRUE;
}

static void
clear (EpRecording *recording)
{
  Export *self = (Export *) recording;
  ep_mat_free (self->root);
  g_free (self->blocks);
  g_free (self->pieces);
}

/* Fills in a piece and its channel's unit, and returns its length in samples; -1 on failure. */
static gint64
read_piece (Export *self, gsize index, const char *path, GError **error)
{
  const EpStream *stream = self->parent.stream;
  EpChannel *channel = &stream->channels[index % stream->n_channels];
  const gdouble first = number_of (self, "datastart", index);
  const gdouble last = number_of (self, "dataend", index);
  const gdouble step = number_of (self, "samplerate", index) / stream->rate_hz;
  if (first < 1)
    return 0;
  const EpText stated = ep_mat_text_row (ep_mat_child (self->root, "unittext"),
                                         number_of (self, "unittextmap", index) - 1);
  const gdouble to_mv = ep_unit_to_mv (stated);
  const EpText unit = to_mv != 0 ? ep_text ("mV") : stated;
  const gboolean fits
      = last >= first && last <= (gdouble) ep_mat_count (self->data) && step > 1e-6 && step <= 1;
  if (!fits || (channel->unit != NULL && channel->unit != unit)) {
    ep_fail (error, EP_ERROR_DAMAGED,
             fits ? "%s: channel %zu changes its unit in block %zu; export the blocks one at a time"
                  : "%s: channel %zu of block %zu lies outside the data, or has no rate",
             path, index % stream->n_channels + 1, index / stream->n_channels + 1);
    return -1;
  }
  const gdouble scale = number_of (self, "scaleunits", index);
  const gdouble offset = number_of (self, "scaleoffset", index);
  channel->unit = unit;
  channel->native_rate_hz = step < 1 ? step * stream->rate_hz : 0;
  self->pieces[index] = (Piece){ (gsize) first - 1, (gint64) last - (gint64) first + 1, step,
                                 isnan (offset) ? 0 : offset,
                                 (isnan (scale) ? 1 : scale) * (to_mv != 0 ? to_mv : 1) };
  return llround ((gdouble) self->pieces[index].n_values / step);
}

static gboolean
place_blocks (Export *self, const char *path, GError **error)
{
  EpRecording *recording = &self->parent;
  const gsize width = recording->stream->n_channels;
  guint n_butted = 0;
  for (gsize b = 0; b < self->n_blocks; b++) {
    gint64 length = 0;
    for (gsize c = 0; c < width; c++) {
      const gint64 own = read_piece (self, b * width + c, path, error);
      if (own < 0)
        return FALSE;
      length = MAX (length, own);
    }
    const gdouble stated
        = round ((number_of (self, "blocktimes", b) - number_of (self, "blocktimes", 0)) * EP_DAY_S
                 * recording->stream->rate_hz);
    const gboolean placed = stated >= (gdouble) recording->n_samples && stated < LATEST_SAMPLE;
    const gint64 start = placed ? (gint64) stated : recording->n_samples;
    n_butted += b > 0 && !placed ? 1 : 0;
    ep_spans_append (recording->gaps, (EpSpan){ recording->n_samples, start });
    self->blocks[b] = (EpSpan){ start, start + length };
    recording->n_samples = start + length;
  }
  ep_reader_warn_butted (recording, path, n_butted);
  return recording->n_samples > 0
         || ep_fail (error, EP_ERROR_DAMAGED, "%s: every channel is empty", path);
}

/* LabChart lists the channels that were switched off too. They alone are still without a unit. */
static void
set_aside_empty_channels (Export *self, const char *path)
{
  EpStream *stream = self->parent.stream;
  for (guint c = 0; c < stream->n_channels; c++)
    if (stream->channels[c].unit == NULL) {
      stream->channels[c].unit = ep_text ("");
      ep_recording_warn (&self->parent, "%s: \"%s\" is empty", path, stream->channels[c].name);
    }
}

/* The columns of `com` are channel, block, tick, type and row of `comtext`. */
static void
read_comments (Export *self)
{
  const EpMatValue *comments = ep_mat_child (self->root, "com");
  const gsize n = ep_mat_count (comments) / 5;
  for (gsize i = 0; i < n; i++) {
    const gdouble block = number_of (self, "com", n + i) - 1;
    if (!(block >= 0 && block < (gdouble) self->n_blocks))
      continue;
    const gdouble sample = (gdouble) self->blocks[(gsize) block].start
                           + number_of (self, "com", 2 * n + i)
                                 / number_of (self, "tickrate", (gsize) block)
                                 * self->parent.stream->rate_hz;
    if (sample >= 0 && sample <= (gdouble) self->parent.n_samples)
      ep_events_add (self->parent.events, sample, EP_EVENT_ANNOTATION,
                     ep_mat_text_row (ep_mat_child (self->root, "comtext"),
                                      number_of (self, "com", 4 * n + i) - 1));
  }
}

EpRecording *
ep_labchart_mat_open (EpMatValue *root, const char *path, const EpOpenOptions *options,
                      GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  Export *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  const EpMatValue *starts = ep_mat_child (root, "datastart");
  self->root = root;
  self->data = ep_mat_child (root, "data");
  self->n_blocks = starts->n_columns;
  gdouble rate_hz = 0;
  for (gsize i = 0; i < ep_mat_count (starts); i++)
    rate_hz = fmax (rate_hz, number_of (self, "samplerate", i));
  if (!ep_reader_set_stream (recording, path, starts->n_rows, rate_hz, options, error))
    return NULL;
  EpStream *stream = recording->stream;
  self->blocks = g_new0 (EpSpan, self->n_blocks);
  self->pieces = g_new0 (Piece, ep_mat_count (starts));
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpText title = ep_mat_text_row (ep_mat_child (root, "titles"), c);
    stream->channels[c].name = *title != '\0' ? title : stream->channels[c].name;
    stream->channels[c].unit = NULL;
  }
  if (!place_blocks (self, path, error))
    return NULL;
  set_aside_empty_channels (self, path);
  read_comments (self);
  recording->format = ep_text ("labchart");
  stream->origin = ep_text ("LabChart");
  stream->sample_type = EP_SAMPLE_FLOATS;
  stream->start_time_us
      = ep_reader_clock_us ((number_of (self, "blocktimes", 0) - DAYS_TO_1970) * EP_DAY_S);
  return g_steal_pointer (&recording);
}
