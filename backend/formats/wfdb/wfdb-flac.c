/* Formats 508, 516 and 524, through libFLAC. Each signal of the file is a channel of its stream. */
#include "core/stream.h"
#include "formats/wfdb/wfdb-coded.h"

#include <FLAC/stream_decoder.h>

typedef struct {
  EpWfdbCoded parent;
  EpFile *file;
  FLAC__StreamDecoder *decoder;
  guint n_signals;
  guint frame_samples; /* the same for each */
  gint32 invalid;
  gint64 offset;

  gint64 position; /* in the file */
  gboolean damaged;
  FLAC__StreamMetadata_StreamInfo info;
  EpSpan held;     /* the samples of the block that was decoded last */
  GArray *samples; /* gint32 [signal][sample] */
} Flac;

static FLAC__StreamDecoderReadStatus
on_read (const FLAC__StreamDecoder *decoder, FLAC__byte buffer[], size_t *size, void *data)
{
  Flac *self = data;
  *size = MIN (*size, (gsize) MAX (self->file->size - self->position, 0));
  if (*size == 0)
    return FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
  if (!ep_file_read (self->file, self->position, buffer, *size, NULL))
    return FLAC__STREAM_DECODER_READ_STATUS_ABORT;
  self->position += (gint64) *size;
  return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
}

static FLAC__StreamDecoderSeekStatus
on_seek (const FLAC__StreamDecoder *decoder, FLAC__uint64 position, void *data)
{
  Flac *self = data;
  self->position = (gint64) MIN (position, (guint64) self->file->size);
  return FLAC__STREAM_DECODER_SEEK_STATUS_OK;
}

static FLAC__StreamDecoderTellStatus
on_tell (const FLAC__StreamDecoder *decoder, FLAC__uint64 *position, void *data)
{
  *position = (guint64) ((const Flac *) data)->position;
  return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static FLAC__StreamDecoderLengthStatus
on_length (const FLAC__StreamDecoder *decoder, FLAC__uint64 *length, void *data)
{
  *length = (guint64) ((const Flac *) data)->file->size;
  return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
}

static FLAC__bool
on_end (const FLAC__StreamDecoder *decoder, void *data)
{
  const Flac *self = data;
  return self->position >= self->file->size;
}

static FLAC__StreamDecoderWriteStatus
on_block (const FLAC__StreamDecoder *decoder, const FLAC__Frame *frame,
          const FLAC__int32 *const channels[], void *data)
{
  Flac *self = data;
  /* The library puts silence in place of a damaged block. */
  if (self->damaged || frame->header.channels != self->n_signals)
    return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
  const gint64 start = (gint64) frame->header.number.sample_number;
  self->held = (EpSpan){ start, start + frame->header.blocksize };
  g_array_set_size (self->samples, 0);
  for (guint c = 0; c < self->n_signals; c++)
    g_array_append_vals (self->samples, channels[c], frame->header.blocksize);
  return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void
on_metadata (const FLAC__StreamDecoder *decoder, const FLAC__StreamMetadata *metadata, void *data)
{
  if (metadata->type == FLAC__METADATA_TYPE_STREAMINFO)
    ((Flac *) data)->info = metadata->data.stream_info;
}

static void
on_error (const FLAC__StreamDecoder *decoder, FLAC__StreamDecoderErrorStatus status, void *data)
{
  ((Flac *) data)->damaged = TRUE;
}

static gboolean
holds (const Flac *self, gint64 sample)
{
  return sample >= self->held.start && sample < self->held.end;
}

/* Decodes the block that has @sample: the next one, or else after a seek. */
static gboolean
decode (Flac *self, gint64 sample)
{
  self->damaged = FALSE;
  if (sample == self->held.end)
    FLAC__stream_decoder_process_single (self->decoder);
  else if (FLAC__stream_decoder_flush (self->decoder))
    FLAC__stream_decoder_seek_absolute (self->decoder, (guint64) sample);
  if (holds (self, sample))
    return TRUE;
  self->held = (EpSpan){ -1, -1 };
  return FALSE;
}

static gboolean
read_frames (EpWfdbCoded *coded, EpSpan frames, gint32 *words, GError **error)
{
  Flac *self = (Flac *) coded;
  const gint64 each = self->frame_samples;
  for (gint64 n = 0; n < ep_span_length (frames) * each; n++) {
    const gint64 sample = self->offset + frames.start * each + n;
    if (!holds (self, sample) && !decode (self, sample))
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the FLAC stream is damaged at sample %lld; copy it again",
                      self->file->path, (long long) sample);
    for (gint64 c = 0; c < self->n_signals; c++) {
      const gint32 count = g_array_index (
          self->samples, gint32, c * ep_span_length (self->held) + sample - self->held.start);
      words[(n / each * self->n_signals + c) * each + n % each]
          = count == self->invalid ? EP_COUNT_MISSING : count;
    }
  }
  return TRUE;
}

static void
free_flac (EpWfdbCoded *coded)
{
  Flac *self = (Flac *) coded;
  g_clear_pointer (&self->decoder, FLAC__stream_decoder_delete);
  g_array_unref (self->samples);
  ep_file_unref (self->file);
  g_free (self);
}

/* A stream need not state its length, and one that is cut states too much. Then it is decoded to
 * its end. */
static gint64
count_samples (Flac *self)
{
  gint64 n_samples = (gint64) self->info.total_samples;
  if (n_samples > 0 && decode (self, n_samples - 1))
    return n_samples;
  self->held = (EpSpan){ 0, 0 };
  if (!FLAC__stream_decoder_reset (self->decoder)
      || !FLAC__stream_decoder_process_until_end_of_metadata (self->decoder))
    return 0;
  for (n_samples = 0; decode (self, n_samples);)
    n_samples = self->held.end;
  return n_samples;
}

static gboolean
start (Flac *self, const GArray *shares, GError **error)
{
  const char *path = self->file->path;
  for (guint i = 1; i < shares->len; i++)
    if (g_array_index (shares, EpWfdbShare, i).frame_samples != self->frame_samples)
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the signals of a FLAC file must have one rate; correct the header",
                      path);
  if (self->decoder == NULL
      || FLAC__stream_decoder_init_stream (self->decoder, on_read, on_seek, on_tell, on_length,
                                           on_end, on_block, on_metadata, on_error, self)
             != FLAC__STREAM_DECODER_INIT_STATUS_OK
      || !FLAC__stream_decoder_process_until_end_of_metadata (self->decoder)
      || self->info.channels == 0)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: this is no FLAC stream, though its header says so", path);
  if (self->info.channels != self->n_signals)
    return ep_fail (error, EP_ERROR_DAMAGED, "%s: it holds %u signals, but its header lists %u",
                    path, self->info.channels, self->n_signals);
  const gint64 n_samples = count_samples (self);
  self->parent.n_frames = MAX (n_samples - self->offset, 0) / self->frame_samples;
  return TRUE;
}

EpWfdbCoded *
ep_wfdb_flac_open (EpFile *file, guint bits, gint64 offset, const GArray *shares, GError **error)
{
  Flac *self = g_new (Flac, 1);
  *self = (Flac){ { read_frames, free_flac },
                  ep_file_ref (file),
                  FLAC__stream_decoder_new (),
                  shares->len,
                  g_array_index (shares, EpWfdbShare, 0).frame_samples,
                  -(1 << (bits - 1)),
                  offset,
                  .samples = g_array_new (FALSE, FALSE, sizeof (gint32)) };
  if (start (self, shares, error))
    return &self->parent;
  free_flac (&self->parent);
  return NULL;
}
