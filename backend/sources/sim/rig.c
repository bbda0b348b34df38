#include "sources/sim/rig.h"

#define DRIFT_HZ 0.21

gboolean
ep_rig_open (EpRig *rig, EpSpec *spec, gdouble (*beat) (EpRig *rig, gint64 now), GError **error)
{
  const EpStream *stream = rig->sim.source.stream;
  gdouble noise = 1;
  rig->mains_hz = 50;
  if (!ep_spec_number (spec, "noise", 0, 100, &noise, error)
      || !ep_spec_number (spec, "mains", 10, 400, &rig->mains_hz, error))
    return FALSE;
  rig->beat = beat;
  rig->next_beat = (gint64) (0.25 * stream->rate_hz);
  rig->waves = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_waves_free);
  rig->row = g_new (gdouble, stream->n_channels);
  rig->inputs = g_new0 (EpRigInput, stream->n_channels);
  for (guint c = 0; c < stream->n_channels; c++)
    rig->inputs[c].noise = noise * (stream->channels[c].kind == EP_KIND_ECG ? 0.006 : 0.015);
  rig->sim.source.setup = ep_setup_new (stream);
  return TRUE;
}

void
ep_rig_clear (EpSim *sim)
{
  EpRig *rig = (EpRig *) sim;
  g_clear_pointer (&rig->waves, g_ptr_array_unref);
  g_free (rig->row);
  g_free (rig->inputs);
}

static GStrv
split_names (const char *names)
{
  return g_strsplit (names, strchr (names, '|') != NULL ? "|" : " ", -1);
}

static void
name_channel (EpRig *rig, guint index, const char *name, EpKind kind, const char *group)
{
  EpChannel *channel = &rig->sim.source.stream->channels[index];
  channel->name = ep_text (name);
  channel->kind = kind;
  channel->group = ep_text (group);
}

void
ep_rig_name (EpRig *rig, guint first, const char *names, EpKind kind, const char *group)
{
  g_auto (GStrv) words = split_names (names);
  for (guint i = 0; words[i] != NULL; i++)
    name_channel (rig, first + i, words[i], kind, group);
}

void
ep_rig_name_array (EpRig *rig, guint first, const EpLayout *layout, EpKind kind, const char *group)
{
  for (guint i = 0; i < layout->nodes->len; i++)
    name_channel (rig, first + i, ep_layout_node (layout, i)->channel, kind, group);
}

void
ep_rig_add_page (EpRig *rig, const char *page, const char *names)
{
  EpSetup *setup = rig->sim.source.setup;
  g_auto (GStrv) words = split_names (names);
  for (guint i = 0; words[i] != NULL; i++)
    ep_setup_add_lane (setup, page, (guint) ep_setup_find (setup, words[i]));
}

EpWaves *
ep_rig_new_waves (EpRig *rig, guint n_channels, gdouble length_ms)
{
  EpWaves *waves = ep_waves_new (n_channels, rig->sim.source.stream->rate_hz, length_ms);
  g_ptr_array_add (rig->waves, waves);
  return waves;
}

void
ep_rig_play (EpRig *rig, const EpWaves *waves, guint first_channel, gint64 start)
{
  const EpStream *stream = rig->sim.source.stream;
  g_return_if_fail (rig->n_voices < G_N_ELEMENTS (rig->voices));
  rig->voices[rig->n_voices++] = (EpVoice){ waves, first_channel, start };
  for (guint c = 0; c < waves->n_channels; c++)
    if (isfinite (waves->truth_ms[c]))
      ep_sim_tell_truth (&rig->sim, rig->n_beats, stream->channels[first_channel + c].name,
                         (gdouble) start / stream->rate_hz + waves->truth_ms[c] / 1000);
}

static void
mix_voices (EpRig *rig, gint64 now)
{
  memset (rig->row, 0, rig->sim.source.stream->n_channels * sizeof *rig->row);
  guint n_left = 0;
  for (guint i = 0; i < rig->n_voices; i++) {
    const EpVoice voice = rig->voices[i];
    if (now - voice.start >= voice.waves->n_samples)
      continue;
    rig->voices[n_left++] = voice;
    for (guint c = 0; now >= voice.start && c < voice.waves->n_channels; c++)
      rig->row[voice.first_channel + c]
          += (gdouble) voice.waves->values[(now - voice.start) * voice.waves->n_channels + c];
  }
  rig->n_voices = n_left;
}

/* With gain steps, counts stay at the scale of the finest: a lower gain makes them coarser. */
static gint32
convert (const EpRig *rig, guint c, gdouble value)
{
  const EpChannel *channel = &rig->sim.source.stream->channels[c];
  const GArray *steps = rig->sim.source.gain_steps;
  const gdouble gain = rig->sim.gains != NULL ? rig->sim.gains[c] : 1;
  const gdouble quantum
      = steps->len > 0 ? g_array_index (steps, gdouble, steps->len - 1) / gain : 1;
  const gdouble rail = channel->rail_high / gain;
  const gdouble count = rint (value / (channel->scale * quantum)) * quantum;
  return (gint32) CLAMP (count, -rail, rail);
}

static void
amplify (const EpRig *rig, gint64 now, EpSample *out)
{
  const EpStream *stream = rig->sim.source.stream;
  const gdouble time_s = (gdouble) now / stream->rate_hz;
  const gdouble hum = sin (2 * G_PI * rig->mains_hz * time_s);
  const gdouble drift[2]
      = { sin (2 * G_PI * DRIFT_HZ * time_s), cos (2 * G_PI * DRIFT_HZ * time_s) };
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpRigInput *input = &rig->inputs[c];
    const gdouble own = 2 * ep_sim_uniform (~rig->sim.seed, c) - 1;
    const gdouble noise = ep_sim_normal (rig->sim.seed, (guint64) now * stream->n_channels + c);
    const gboolean voltage = stream->channels[c].kind != EP_KIND_PRESSURE;
    gdouble value
        = input->level + rig->row[c] + input->noise * (noise + own * hum + 10 * own * drift[c % 2]);
    if (input->fault == EP_INPUT_FLAT)
      value = 0;
    else if (input->fault == EP_INPUT_CLIPPED)
      value = 400 * (value + drift[0]) + 1000 * hum;
    else if (input->fault == EP_INPUT_NOISY)
      value += 1.5 * noise;
    else if (input->fault == EP_INPUT_HUMMING)
      value += 4 * hum;
    if (voltage && rig->test_pulse)
      value = fmod (time_s, 1) < 0.1 ? 1 : 0;
    if (voltage && now < rig->saturated_until)
      value = copysign (1e6, own);
    out[c].count = convert (rig, c, value);
  }
}

void
ep_rig_render (EpSim *sim, gint64 start, guint n_samples, EpSample *rows)
{
  EpRig *rig = (EpRig *) sim;
  const EpStream *stream = sim->source.stream;
  for (gint64 now = start; now < start + n_samples; now++, rows += stream->n_channels) {
    if (now >= rig->next_beat) {
      rig->n_beats++;
      rig->next_beat = now + llround (rig->beat (rig, now) * stream->rate_hz / 1000);
    }
    mix_voices (rig, now);
    amplify (rig, now, rows);
  }
}
