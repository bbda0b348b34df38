#include "formats/common/joined.h"

typedef struct {
  EpRecording parent;
  GArray *parts;
  GArray *places; /* guint: where each channel of each part, in turn, lies in the whole */
} Joined;

static void
clear_part (gpointer data)
{
  ep_recording_unref (((EpPart *) data)->recording);
}

GArray *
ep_parts_new (void)
{
  GArray *parts = g_array_new (FALSE, FALSE, sizeof (EpPart));
  g_array_set_clear_func (parts, clear_part);
  return parts;
}

/* What a value of @own is multiplied by to be in the unit of @whole; 0 where they do not compare.
 */
static gdouble
unit_factor (const EpChannel *own, const EpChannel *whole)
{
  if (own->unit == whole->unit)
    return 1;
  const gdouble whole_mv = ep_unit_to_mv (whole->unit);
  return whole_mv != 0 ? ep_unit_to_mv (own->unit) / whole_mv : 0;
}

/* Fills the @rows of @span, which is on the part's own clock. */
static gboolean
read_part (const EpStream *whole, EpRecording *part, const guint *places, EpSpan span,
           EpSample *rows, GError **error)
{
  const guint width = part->stream->n_channels;
  g_autofree EpSample *own = g_new (EpSample, (gsize) ep_span_length (span) * width);
  if (!ep_recording_read (part, span, own, error))
    return FALSE;
  for (guint c = 0; c < width; c++) {
    const gdouble factor = unit_factor (&part->stream->channels[c], &whole->channels[places[c]]);
    for (gsize n = 0; n < (gsize) ep_span_length (span); n++)
      rows[n * whole->n_channels + places[c]]
          = whole->sample_type == EP_SAMPLE_COUNTS
                ? own[n * width + c]
                : (EpSample){
                    .value
                    = (gfloat) (factor * ep_stream_value (part->stream, c, own[n * width + c]))
                  };
  }
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  const Joined *self = (Joined *) recording;
  const EpStream *stream = recording->stream;
  const EpSample missing = stream->sample_type == EP_SAMPLE_COUNTS
                               ? (EpSample){ .count = EP_COUNT_MISSING }
                               : (EpSample){ .value = NAN };
  for (gsize i = 0; i < (gsize) ep_span_length (span) * stream->n_channels; i++)
    rows[i] = missing;
  const guint *places = (const guint *) self->places->data;
  for (guint i = 0; i < self->parts->len; i++) {
    const EpPart *part = &g_array_index (self->parts, EpPart, i);
    const EpSpan own
        = ep_span_intersect ((EpSpan){ span.start - part->start, span.end - part->start },
                             (EpSpan){ 0, part->recording->n_samples });
    if (own.start < own.end
        && !read_part (stream, part->recording, places, own,
                       rows + (part->start + own.start - span.start) * stream->n_channels, error))
      return FALSE;
    places += part->recording->stream->n_channels;
  }
  return TRUE;
}

static void
clear (EpRecording *recording)
{
  g_array_unref (((Joined *) recording)->parts);
  g_array_unref (((Joined *) recording)->places);
}

/* Adds to the EpChannel @channels those of @part that are new. Clears *@alike where its counts do
 * not mean the same as theirs. */
static gboolean
match_channels (Joined *self, const EpRecording *part, GArray *channels, gboolean *alike,
                GError **error)
{
  g_autofree gboolean *taken = g_new0 (gboolean, channels->len + part->stream->n_channels);
  for (guint c = 0; c < part->stream->n_channels; c++) {
    const EpChannel *own = &part->stream->channels[c];
    guint place = 0;
    while (place < channels->len
           && (taken[place] || g_array_index (channels, EpChannel, place).name != own->name))
      place++;
    if (place == channels->len)
      g_array_append_val (channels, *own);
    const EpChannel *known = &g_array_index (channels, EpChannel, place);
    if (unit_factor (own, known) == 0 || channels->len > EP_MAX_CHANNELS)
      return ep_fail (error, EP_ERROR_MISMATCH,
                      "%s: \"%s\" does not fit the files before it; open them one at a time",
                      part->path, own->name);
    *alike = *alike && known->unit == own->unit && known->scale == own->scale
             && known->offset == own->offset && part->stream->sample_type == EP_SAMPLE_COUNTS;
    taken[place] = TRUE;
    g_array_append_val (self->places, place);
  }
  return TRUE;
}

/* Appends to @channels each of @names that one of @parts has. */
static void
list_named (const GArray *parts, const GPtrArray *names, GArray *channels)
{
  for (guint n = 0; names != NULL && n < names->len; n++)
    for (guint i = 0; i < parts->len; i++) {
      const EpStream *stream = g_array_index (parts, EpPart, i).recording->stream;
      const gint found = ep_stream_find (stream, names->pdata[n]);
      if (found >= 0 && stream->channels[found].name == names->pdata[n]) {
        g_array_append_val (channels, stream->channels[found]);
        break;
      }
    }
}

static void
append_part (EpRecording *whole, const EpPart *part)
{
  const EpRecording *own = part->recording;
  ep_spans_append (whole->gaps, (EpSpan){ whole->n_samples, part->start });
  for (guint i = 0; i < own->gaps->len; i++) {
    const EpSpan gap = g_array_index (own->gaps, EpSpan, i);
    ep_spans_append (whole->gaps, (EpSpan){ part->start + gap.start, part->start + gap.end });
  }
  for (guint i = 0; i < own->events->len; i++) {
    const EpEvent *event = &g_array_index (own->events, EpEvent, i);
    ep_events_add (whole->events, (gdouble) part->start + event->sample, event->kind, event->text);
  }
  for (guint i = 0; i < own->warnings->len; i++)
    g_ptr_array_add (whole->warnings, g_strdup (own->warnings->pdata[i]));
  whole->complete = whole->complete && own->complete;
  whole->n_samples = part->start + own->n_samples;
}

EpRecording *
ep_joined_new (GArray *parts, gint64 n_samples, const GPtrArray *names, const char *path,
               GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  if (parts->len == 0) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s: none of its parts holds signals", path);
    return NULL;
  }
  Joined *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) whole = &self->parent;
  g_autoptr (GArray) channels = g_array_new (FALSE, FALSE, sizeof (EpChannel));
  const EpRecording *first = g_array_index (parts, EpPart, 0).recording;
  gboolean alike = TRUE;
  self->parts = g_array_ref (parts);
  self->places = g_array_new (FALSE, FALSE, sizeof (guint));
  list_named (parts, names, channels);
  for (guint i = 0; i < parts->len; i++) {
    const EpPart *part = &g_array_index (parts, EpPart, i);
    if (part->start < whole->n_samples
        || part->recording->stream->rate_hz != first->stream->rate_hz) {
      ep_fail (error, EP_ERROR_MISMATCH,
               "%s overlaps the file before it, or has another rate; open them one at a time",
               part->recording->path);
      return NULL;
    }
    if (!match_channels (self, part->recording, channels, &alike, error))
      return NULL;
    append_part (whole, part);
  }
  EpStream *stream = whole->stream = ep_stream_new (channels->len, first->stream->rate_hz, error);
  if (stream == NULL)
    return NULL;
  for (guint c = 0; c < channels->len; c++) {
    stream->channels[c] = g_array_index (channels, EpChannel, c);
    stream->channels[c].scale = alike ? stream->channels[c].scale : 1;
    stream->channels[c].offset = alike ? stream->channels[c].offset : 0;
  }
  stream->sample_type = alike ? EP_SAMPLE_COUNTS : EP_SAMPLE_FLOATS;
  stream->origin = first->stream->origin;
  stream->simulated = first->stream->simulated;
  ep_spans_append (whole->gaps, (EpSpan){ whole->n_samples, n_samples });
  whole->n_samples = MAX (whole->n_samples, n_samples);
  whole->format = first->format;
  whole->patient = first->patient;
  whole->path = ep_text (path);
  return g_steal_pointer (&whole);
}
