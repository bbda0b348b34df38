#include "core/stream.h"

const char *const ep_kind_names[]
    = { "unipolar", "bipolar", "ecg", "pressure", "stimulus", "other", "laplacian", NULL };

G_STATIC_ASSERT (sizeof (EpSample) == 4);

gdouble
ep_unit_to_mv (const char *unit)
{
  static const struct {
    const char *name;
    gdouble mv;
  } units[] = {
    { "mV", 1 },           { "uV", 1e-3 },          { "\u00b5V", 1e-3 },
    { "\u03bcV", 1e-3 },   { "nV", 1e-6 },          { "V", 1e3 },
    { "volt", 1e3 },       { "volts", 1e3 },        { "microV", 1e-3 },
    { "milliV", 1 },       { "millivolt", 1 },      { "millivolts", 1 },
    { "microvolt", 1e-3 }, { "microvolts", 1e-3 },  { "mVolts", 1 },
    { "uVolts", 1e-3 },    { "\u00b5Volts", 1e-3 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (units); i++)
    if (ep_names_match (units[i].name, unit))
      return units[i].mv;
  return 0;
}

EpStream *
ep_stream_new (guint64 n_channels, gdouble rate_hz, GError **error)
{
  if (n_channels < 1 || n_channels > EP_MAX_CHANNELS) {
    ep_fail (error, EP_ERROR_LIMIT, "%llu channels: the limit is 1 to %d channels",
             (unsigned long long) n_channels, EP_MAX_CHANNELS);
    return NULL;
  }
  if (!(rate_hz >= 1e-6 && rate_hz <= EP_MAX_RATE_HZ)) {
    ep_fail (error, EP_ERROR_LIMIT,
             "a sampling rate of %.10g Hz: it must be above 0, and the limit is 1 MHz", rate_hz);
    return NULL;
  }
  EpStream *stream = g_atomic_rc_box_new0 (EpStream);
  stream->rate_hz = rate_hz;
  stream->n_channels = (guint) n_channels;
  stream->channels = g_new (EpChannel, n_channels);
  stream->origin = ep_text ("");
  for (guint i = 0; i < stream->n_channels; i++)
    stream->channels[i] = (EpChannel){ .name = ep_text_printf ("%u", i + 1),
                                       .unit = ep_text ("mV"),
                                       .group = ep_text (""),
                                       .scale = 1,
                                       .external_gain = 1,
                                       .rail_low = G_MININT32,
                                       .rail_high = G_MAXINT32 };
  return stream;
}

EpStream *
ep_stream_copy (const EpStream *stream)
{
  EpStream *copy = g_atomic_rc_box_new (EpStream);
  *copy = *stream;
  copy->channels = g_memdup2 (stream->channels, stream->n_channels * sizeof (EpChannel));
  return copy;
}

EpStream *
ep_stream_ref (const EpStream *stream)
{
  return g_atomic_rc_box_acquire ((EpStream *) stream);
}

static void
clear_stream (gpointer data)
{
  g_free (((EpStream *) data)->channels);
}

void
ep_stream_unref (EpStream *stream)
{
  g_atomic_rc_box_release_full (stream, clear_stream);
}

gint
ep_stream_find (const EpStream *stream, const char *name)
{
  gint loose = -1;
  for (guint i = 0; i < stream->n_channels; i++) {
    if (g_str_equal (stream->channels[i].name, name))
      return (gint) i;
    if (loose < 0 && ep_names_match (stream->channels[i].name, name))
      loose = (gint) i;
  }
  return loose;
}

void
ep_stream_fill_missing (const EpStream *stream, EpSample *rows, gsize n_samples)
{
  const EpSample missing = stream->sample_type == EP_SAMPLE_FLOATS
                               ? (EpSample){ .value = NAN }
                               : (EpSample){ .count = EP_COUNT_MISSING };
  const gsize total = n_samples * stream->n_channels;
  for (gsize i = 0; i < total; i++)
    rows[i] = missing;
}

gboolean
ep_streams_match (const EpStream *first, const EpStream *second)
{
  gboolean same = first->rate_hz == second->rate_hz && first->n_channels == second->n_channels
                  && first->sample_type == second->sample_type
                  && first->simulated == second->simulated;
  for (guint c = 0; same && c < first->n_channels; c++)
    same = first->channels[c].name == second->channels[c].name
           && first->channels[c].scale == second->channels[c].scale;
  return same;
}

char *
ep_stream_format_time (const EpStream *stream, gdouble sample, const char *format)
{
  const gdouble seconds = floor (ep_stream_time_us (stream, sample) / 1e6);
  g_autoptr (GDateTime) time = stream->start_time_us != 0 && fabs (seconds) < 1e11
                                   ? g_date_time_new_from_unix_local ((gint64) seconds)
                                   : NULL;
  return time != NULL ? g_date_time_format (time, format) : NULL;
}
