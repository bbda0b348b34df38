/* Format 8: each byte is the step from the signal's sample before. The sums are kept at the start
 * of each stretch that has been passed, so that a seek adds up one stretch at most. */
#include "formats/wfdb/wfdb-coded.h"

#define STRETCH_BYTES 65536

typedef struct {
  EpWfdbCoded parent;
  EpFile *file;
  gint64 offset;
  guint n_signals;
  GArray *owners; /* guint for each word of a frame: its signal */
  gint64 stretch_frames;
  GArray *sums; /* guint32 [stretch][signal]; unsigned, since a hostile file overflows them */
} Differences;

/* Adds up @stretch, whose sums are known, and copies what it has of @frames into @words. */
static gboolean
read_stretch (Differences *self, gint64 stretch, EpSpan frames, gint32 *words, GError **error)
{
  const gint64 width = self->owners->len;
  const gint64 first = stretch * self->stretch_frames;
  const gint64 n_frames = MIN (self->stretch_frames, self->parent.n_frames - first);
  g_autofree gint8 *steps = g_malloc ((gsize) (n_frames * width));
  g_autofree guint32 *sums
      = g_memdup2 (&g_array_index (self->sums, guint32, stretch * self->n_signals),
                   self->n_signals * sizeof (guint32));
  if (!ep_file_read (self->file, self->offset + first * width, steps, (gsize) (n_frames * width),
                     error))
    return FALSE;
  for (gint64 frame = first; frame < first + n_frames; frame++)
    for (gint64 i = 0; i < width; i++) {
      guint32 *sum = &sums[g_array_index (self->owners, guint, i)];
      const gint32 step = (gint32) steps[(frame - first) * width + i];
      *sum += (guint32) step;
      if (frame >= frames.start && frame < frames.end)
        words[(frame - frames.start) * width + i] = (gint32) *sum;
    }
  if (self->sums->len == (stretch + 1) * self->n_signals)
    g_array_append_vals (self->sums, sums, self->n_signals);
  return TRUE;
}

static gboolean
read_frames (EpWfdbCoded *coded, EpSpan frames, gint32 *words, GError **error)
{
  Differences *self = (Differences *) coded;
  const gint64 last_known = (gint64) (self->sums->len / self->n_signals) - 1;
  for (gint64 stretch = MIN (frames.start / self->stretch_frames, last_known);
       stretch * self->stretch_frames < frames.end; stretch++)
    if (!read_stretch (self, stretch, frames, words, error))
      return FALSE;
  return TRUE;
}

static void
free_differences (EpWfdbCoded *coded)
{
  Differences *self = (Differences *) coded;
  ep_file_unref (self->file);
  g_array_unref (self->owners);
  g_array_unref (self->sums);
  g_free (self);
}

EpWfdbCoded *
ep_wfdb_differences_open (EpFile *file, gint64 offset, const GArray *shares)
{
  Differences *self = g_new (Differences, 1);
  *self = (Differences){ { read_frames, free_differences },
                         ep_file_ref (file),
                         offset,
                         shares->len,
                         .owners = g_array_new (FALSE, FALSE, sizeof (guint)),
                         .sums = g_array_new (FALSE, FALSE, sizeof (guint32)) };
  for (guint signal = 0; signal < shares->len; signal++) {
    const EpWfdbShare *share = &g_array_index (shares, EpWfdbShare, signal);
    g_array_append_vals (self->sums, &share->first_count, 1);
    for (guint i = 0; i < share->frame_samples; i++)
      g_array_append_val (self->owners, signal);
  }
  self->stretch_frames = MAX (STRETCH_BYTES / self->owners->len, 1);
  self->parent.n_frames = MAX (file->size - offset, 0) / self->owners->len;
  return &self->parent;
}
