/* Captures of the multiplexed front end's stream, read as channels at gain 1. */
#include "formats/common/reader.h"
#include "formats/mux/mux-blocks.h"

#define READ_BYTES (1 << 20)

/* A stored row is a block, and `first_row` counts blocks as if each run began on a whole one. */
typedef struct {
  EpRecording parent;
  EpFile *file;
  guint n_boards;
  GArray *runs;
  gint64 phase_rows; /* a row divided by this gives the bytes by which its run is shifted */
} Capture;

static void
count_block (const guint8 *block, gint64 sample, gint64 offset, gpointer data)
{
  ++*(guint *) data;
}

/* The number of boards whose blocks fill most of the head of the file, or 0. */
static guint
count_boards (const EpFileHead *head)
{
  const gsize size = (gsize) MIN (head->file->size, (gint64) sizeof head->bytes);
  for (guint n_boards = EP_MUX_BOARDS; n_boards > 0; n_boards--) {
    guint n_blocks = 0;
    g_autoptr (EpMuxParser) parser = ep_mux_parser_new (n_boards, count_block, &n_blocks);
    ep_mux_parser_push (parser, head->bytes, size);
    ep_mux_parser_finish (parser);
    if (n_blocks >= 2 && 4 * n_blocks * EP_MUX_BLOCK_BYTES (n_boards) > size)
      return n_boards;
  }
  return 0;
}

static gboolean
recognise (const EpFileHead *head)
{
  return count_boards (head) > 0 || ep_path_has_extension (head->file->path, ".mux");
}

static gboolean
read_rows (EpRecording *recording, EpSpan stored, EpSample *rows, GError **error)
{
  const Capture *self = (Capture *) recording;
  const gint64 size = EP_MUX_BLOCK_BYTES (self->n_boards);
  guint8 blocks[64 * EP_MUX_BLOCK_BYTES (EP_MUX_BOARDS)];
  for (gint64 row = stored.start; row < stored.end; row += 64) {
    const gint64 n_rows = MIN (64, stored.end - row);
    if (!ep_file_read (self->file, row % self->phase_rows * size + row / self->phase_rows, blocks,
                       (gsize) (n_rows * size), error))
      return FALSE;
    for (gint64 n = 0; n < n_rows; n++, rows += recording->stream->n_channels)
      ep_mux_decode (blocks + n * size, self->n_boards, rows);
  }
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  return ep_runs_read (((Capture *) recording)->runs, recording, span, read_rows, rows, error);
}

static void
clear (EpRecording *recording)
{
  ep_file_unref (((Capture *) recording)->file);
  g_array_unref (((Capture *) recording)->runs);
}

static void
place_block (const guint8 *block, gint64 sample, gint64 offset, gpointer data)
{
  Capture *self = data;
  const gint64 size = EP_MUX_BLOCK_BYTES (self->n_boards);
  ep_runs_add (self->runs, &self->parent, sample, offset % size * self->phase_rows + offset / size,
               1);
}

static gboolean
index_blocks (Capture *self, GError **error)
{
  g_autoptr (EpMuxParser) parser = ep_mux_parser_new (self->n_boards, place_block, self);
  g_autofree guint8 *bytes = g_malloc (READ_BYTES);
  for (gint64 offset = 0; offset < self->file->size; offset += READ_BYTES) {
    const gsize size = (gsize) MIN (self->file->size - offset, READ_BYTES);
    if (!ep_file_read (self->file, offset, bytes, size, error))
      return FALSE;
    ep_mux_parser_push (parser, bytes, size);
  }
  ep_mux_parser_finish (parser);
  return self->runs->len > 0
         || ep_fail (
             error, EP_ERROR_FOREIGN,
             "%s: holds no run of whole blocks, so it is no capture of the multiplexed front end",
             self->file->path);
}

static EpRecording *
open_capture (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  Capture *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  const guint n_boards = count_boards (head);
  self->file = ep_file_ref (head->file);
  self->n_boards = n_boards > 0 ? n_boards : EP_MUX_BOARDS;
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpRun));
  self->phase_rows = self->file->size;
  if (!ep_reader_set_stream (recording, self->file->path, 1, 0, options, error)
      || !index_blocks (self, error))
    return NULL;
  ep_stream_unref (recording->stream);
  recording->stream = ep_mux_stream_new (self->n_boards, options->rate_hz, NULL);
  recording->format = ep_text ("mux");
  return g_steal_pointer (&recording);
}

const EpReader ep_mux_reader = { recognise, open_capture };
