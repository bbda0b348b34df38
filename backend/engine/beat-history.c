#include "engine/beat-history.h"

#define STRETCH_S 15.0 /* is revisited at a time */
#define SETTLE_S 2.0   /* of later signal settle a beat */

struct EpBeatHistory {
  EpRecording *recording;
  gint first_shape; /* what the detector's 0 becomes */
  gint spare_shape; /* for revisited beats that are new; it counts down, away from the others */
  GArray *examples; /* EpBeatTime, sorted, with their old shapes */
  GHashTable *revisited; /* the numbers of stretches */
};

/* The beat of @beats that is the one at @sample, or NULL. */
static const EpBeatTime *
same_beat (const EpBeatHistory *self, const GArray *beats, gdouble sample)
{
  const gint index = ep_beats_nearest (beats, sample);
  const EpBeatTime *beat = index >= 0 ? &g_array_index (beats, EpBeatTime, index) : NULL;
  return beat != NULL
                 && fabs (beat->sample - sample) * 1000 / self->recording->stream->rate_hz
                        < EP_SAME_BEAT_MS
             ? beat
             : NULL;
}

static gint
compare_times (gconstpointer first, gconstpointer second)
{
  const gdouble difference
      = ((const EpBeatTime *) first)->sample - ((const EpBeatTime *) second)->sample;
  return (difference > 0) - (difference < 0);
}

/* The newest beat of each shape stands in too, since the example's samples may be gone. */
static void
list_examples (EpBeatHistory *self, const EpEdits *edits, const GArray *beats)
{
  for (guint i = 0; i < edits->excluded_shapes->len; i++) {
    const EpBeatTime *example
        = same_beat (self, beats, g_array_index (edits->excluded_shapes, EpBeatEdit, i).sample);
    if (example == NULL || example->shape < 0)
      continue;
    const EpBeatTime *newest = &g_array_index (beats, EpBeatTime, beats->len - 1);
    while (newest->shape != example->shape)
      newest--;
    g_array_append_vals (self->examples, example, 1);
    g_array_append_vals (self->examples, newest, 1);
  }
  g_array_sort (self->examples, compare_times);
}

typedef struct {
  EpDetector *detector;
  GArray *beats;
} Search;

static gboolean
detect (const EpBlock *block, gpointer data, GError **error)
{
  const Search *search = data;
  ep_detector_push (search->detector, block, search->beats);
  return TRUE;
}

EpBeatHistory *
ep_beat_history_new (EpRecording *recording, EpDetector *detector, gint64 first_sample,
                     const EpEdits *edits, GArray *beats)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  EpBeatHistory *self = g_new (EpBeatHistory, 1);
  *self = (EpBeatHistory){ recording, 0, G_MAXINT, g_array_new (FALSE, FALSE, sizeof (EpBeatTime)),
                           g_hash_table_new (NULL, NULL) };
  for (guint i = 0; i < beats->len; i++) {
    const gint shape = g_array_index (beats, EpBeatTime, i).shape;
    if (shape < G_MAXINT / 2)
      self->first_shape = MAX (self->first_shape, shape + 1);
    else
      self->spare_shape = MIN (self->spare_shape, shape - 1);
  }
  list_examples (self, edits, beats);
  g_autoptr (GArray) fresh = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  EpSpan span = { 0, 0 };
  for (guint i = 0; i < self->examples->len; i++) {
    const gdouble sample = g_array_index (self->examples, EpBeatTime, i).sample;
    span = ep_span_intersect ((EpSpan){ span.end, first_sample },
                              (EpSpan){ (gint64) (sample - EP_DETECTOR_WARM_UP_S * rate_hz),
                                        (gint64) (sample + SETTLE_S * rate_hz) });
    ep_recording_scan (recording, span, detect, &(Search){ detector, fresh }, NULL, NULL);
  }
  ep_beat_history_number (self, fresh, beats);
  return self;
}

void
ep_beat_history_free (EpBeatHistory *self)
{
  g_array_unref (self->examples);
  g_hash_table_unref (self->revisited);
  g_free (self);
}

void
ep_beat_history_number (EpBeatHistory *self, GArray *fresh, GArray *beats)
{
  for (guint i = 0; i < fresh->len; i++) {
    EpBeatTime *beat = &g_array_index (fresh, EpBeatTime, i);
    if (beat->shape < 0)
      continue;
    beat->shape += self->first_shape;
    const EpBeatTime *example = same_beat (self, self->examples, beat->sample);
    for (guint k = 0; example != NULL && k < beats->len; k++)
      if (g_array_index (beats, EpBeatTime, k).shape == example->shape)
        g_array_index (beats, EpBeatTime, k).shape = beat->shape;
  }
}

/* Each beat keeps the shape that it had. */
static void
replace_stretch (EpBeatHistory *self, const EpSetup *setup, gdouble from, gdouble to, GArray *beats)
{
  const gdouble rate_hz = self->recording->stream->rate_hz;
  const EpSpan span
      = { (gint64) (from - EP_DETECTOR_WARM_UP_S * rate_hz), (gint64) (to + SETTLE_S * rate_hz) };
  g_autoptr (GArray) found = ep_beats_detect (self->recording, setup, span, NULL, NULL);
  g_autoptr (GArray) old = g_array_copy (beats);
  if (found == NULL || found->len == 0)
    return;
  g_array_set_size (beats, 0);
  gint n_shapes = 0;
  for (guint i = 0; i < found->len; i++) {
    EpBeatTime beat = g_array_index (found, EpBeatTime, i);
    const EpBeatTime *same = same_beat (self, old, beat.sample);
    n_shapes = MAX (n_shapes, beat.shape + 1);
    beat.shape = same != NULL ? same->shape : beat.shape >= 0 ? self->spare_shape - beat.shape : -1;
    if (beat.sample >= from && beat.sample < to)
      g_array_append_val (beats, beat);
  }
  self->spare_shape -= n_shapes;
  g_autoptr (GArray) placed = g_array_copy (beats);
  for (guint i = 0; i < old->len; i++) {
    const EpBeatTime *beat = &g_array_index (old, EpBeatTime, i);
    if ((beat->sample < from || beat->sample >= to)
        && same_beat (self, placed, beat->sample) == NULL)
      g_array_append_vals (beats, beat, 1);
  }
  g_array_sort (beats, compare_times);
}

gboolean
ep_beat_history_revisit (EpBeatHistory *self, const EpSetup *setup, gdouble sample,
                         gdouble end_sample, GArray *beats)
{
  const gdouble length = STRETCH_S * self->recording->stream->rate_hz;
  const gint last = (gint) (sample / length);
  gboolean changed = FALSE;
  for (gint stretch = last; stretch >= MAX (last - 1, 0); stretch--)
    if (stretch * length < end_sample
        && g_hash_table_add (self->revisited, GINT_TO_POINTER (stretch + 1))) {
      replace_stretch (self, setup, stretch * length, MIN ((stretch + 1) * length, end_sample),
                       beats);
      changed = TRUE;
    }
  return changed;
}
