#include "sources/sim/waves.h"

const EpEcgPart ep_ecg_p_wave[] = { { 45, 18, { 0.08, 0.13, 0.03 } }, { 0 } };

const EpEcgPart ep_ecg_narrow[] = {
  { 18, 6, { -0.12, -0.08, 0.2 } },
  { 40, 9, { 0.9, 0.95, -0.45 } },
  { 62, 8, { -0.2, -0.25, -0.4 } },
  { 270, 38, { 0.22, 0.2, 0.12 } },
  { 0 },
};

const EpEcgPart ep_ecg_narrow_fast[] = {
  { 18, 6, { -0.12, -0.08, 0.2 } },
  { 40, 9, { 0.9, 0.95, -0.45 } },
  { 62, 8, { -0.2, -0.25, -0.4 } },
  { 185, 28, { 0.18, 0.16, 0.1 } },
  { 0 },
};

const EpEcgPart ep_ecg_broad[] = {
  { 35, 16, { 0.15, -0.4, 0.3 } },
  { 65, 15, { 0.5, -1.3, 0.9 } },
  { 200, 34, { -0.15, 0.4, -0.3 } },
  { 0 },
};

static const struct {
  const char *name;
  gdouble axis[3];
} ecg_leads[] = {
  { "I", { 1, 0, 0 } },           { "II", { 0.5, 0.866, 0 } },
  { "III", { -0.5, 0.866, 0 } },  { "aVR", { -0.75, -0.433, 0 } },
  { "aVL", { 0.75, -0.433, 0 } }, { "aVF", { 0, 0.866, 0 } },
  { "V1", { -0.4, 0, 1.1 } },     { "V2", { 0.05, 0, 1.5 } },
  { "V3", { 0.7, 0.1, 1.3 } },    { "V4", { 1.2, 0.2, 0.7 } },
  { "V5", { 1.25, 0.2, 0.15 } },  { "V6", { 1.05, 0.2, -0.25 } },
};

EpWaves *
ep_waves_new (guint n_channels, gdouble rate_hz, gdouble length_ms)
{
  EpWaves *waves = g_new (EpWaves, 1);
  const guint n_samples = (guint) ceil (length_ms * rate_hz / 1000);
  *waves
      = (EpWaves){ n_channels, n_samples, rate_hz, g_new0 (gfloat, (gsize) n_samples * n_channels),
                   g_new (gdouble, n_channels) };
  for (guint c = 0; c < n_channels; c++)
    waves->truth_ms[c] = NAN;
  return waves;
}

void
ep_waves_free (EpWaves *waves)
{
  g_free (waves->values);
  g_free (waves->truth_ms);
  g_free (waves);
}

void
ep_waves_add_bump (EpWaves *waves, guint channel, gdouble at_ms, gdouble width_ms, gdouble height)
{
  for (gsize n = 0; n < waves->n_samples; n++) {
    const gdouble x = ((gdouble) n * 1000 / waves->rate_hz - at_ms) / width_ms;
    if (fabs (x) < 6)
      waves->values[n * waves->n_channels + channel] += (gfloat) (height * exp (-x * x / 2));
  }
}

void
ep_waves_add_pulse (EpWaves *waves, guint channel, gdouble at_ms, gdouble length_ms, gdouble height)
{
  const gdouble end = MIN ((at_ms + length_ms) * waves->rate_hz / 1000, waves->n_samples);
  for (gsize n = (gsize) ceil (at_ms * waves->rate_hz / 1000); (gdouble) n < end; n++)
    waves->values[n * waves->n_channels + channel] += (gfloat) height;
}

void
ep_waves_add_lobe (EpWaves *waves, guint channel, gdouble at_ms, gdouble width_ms, gdouble height)
{
  for (gsize n = 0; n < waves->n_samples; n++) {
    const gdouble x = ((gdouble) n * 1000 / waves->rate_hz - at_ms) / width_ms;
    if (fabs (x) < 1)
      waves->values[n * waves->n_channels + channel]
          += (gfloat) (height * pow (cos (x * G_PI / 2), 1.2));
  }
}

static void
project (EpWaves *waves, const EpStream *stream, const EpEcgPart *parts, gdouble delay_ms,
         void (*add) (EpWaves *waves, guint channel, gdouble at_ms, gdouble width_ms,
                      gdouble height))
{
  for (gsize i = 0; i < G_N_ELEMENTS (ecg_leads); i++) {
    const gint channel = ep_stream_find (stream, ecg_leads[i].name);
    const gdouble *axis = ecg_leads[i].axis;
    for (const EpEcgPart *part = parts; channel >= 0 && part->width_ms > 0; part++)
      add (waves, (guint) channel, delay_ms + part->at_ms, part->width_ms,
           axis[0] * part->vector_mv[0] + axis[1] * part->vector_mv[1]
               + axis[2] * part->vector_mv[2]);
  }
}

void
ep_waves_add_ecg (EpWaves *waves, const EpStream *stream, const EpEcgPart *parts, gdouble delay_ms)
{
  project (waves, stream, parts, delay_ms, ep_waves_add_bump);
}

void
ep_waves_add_ecg_lobes (EpWaves *waves, const EpStream *stream, const EpEcgPart *parts)
{
  project (waves, stream, parts, 0, ep_waves_add_lobe);
}
