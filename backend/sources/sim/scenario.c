#include "sources/sim/scenario.h"

gboolean
ep_sim_make_stream (EpSim *sim, guint n_channels, gdouble rate_hz, gdouble count_mv,
                    gint rail_counts, GError **error)
{
  EpStream *stream = ep_stream_new (n_channels, rate_hz, error);
  if (stream == NULL)
    return FALSE;
  stream->simulated = TRUE;
  stream->origin = ep_text_printf (_ ("Simulator (%s)"), sim->scenario->name);
  for (guint i = 0; i < n_channels; i++) {
    stream->channels[i].scale = count_mv;
    stream->channels[i].rail_low = -rail_counts;
    stream->channels[i].rail_high = rail_counts;
  }
  sim->source.stream = stream;
  return TRUE;
}

gboolean
ep_sim_make_sized_stream (EpSim *sim, EpSpec *spec, gdouble lowest_hz, GError **error)
{
  gint64 n_channels = 64;
  gdouble rate_hz = 2000;
  return ep_spec_integer (spec, "channels", 1, EP_MAX_CHANNELS, &n_channels, error)
         && ep_spec_number (spec, "rate", lowest_hz, EP_MAX_RATE_HZ, &rate_hz, error)
         && ep_sim_make_stream (sim, (guint) n_channels, rate_hz, 0.001, G_MAXINT16, error);
}

guint
ep_sim_add_control (EpSim *sim, EpControl control)
{
  const guint index = sim->source.controls->len;
  g_assert (index < EP_SIM_MAX_CONTROLS);
  ep_source_add_control (&sim->source, control);
  sim->values[index] = control.value;
  return index;
}

void
ep_sim_tell_truth (EpSim *sim, gint64 beat, const char *channel, gdouble time_s)
{
  if (sim->truth_file != NULL)
    fprintf (sim->truth_file, "%" G_GINT64_FORMAT ",%s,%.6f\n", beat, channel, time_s);
}
