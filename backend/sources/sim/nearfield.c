/* A plane wave under four electrodes on a square with a diagonal of 70 um. */
#include "sources/sim/scenario.h"

#define COUNT_MV 0.001
#define RADIUS_M 35e-6
#define HEIGHT_MV 10.0
#define DOWNSTROKE_S 0.8e-3
#define STIMULUS_LEAD_S 4e-3
#define STIMULUS_S 0.5e-3

enum { VELOCITY, DIRECTION };

typedef struct {
  EpSim sim;
  gdouble cycle_s;
  gdouble noise_mv;
  gint64 beat; /* from 1: the one whose times these are */
  gdouble middle_s;
  gdouble times_s[4];
} Nearfield;

static gboolean
open_nearfield (EpSim *sim, EpSpec *spec, GError **error)
{
  Nearfield *self = (Nearfield *) sim;
  gdouble rate_hz = 1e5;
  gdouble velocity_m_s = 0.5;
  gdouble direction_deg = 30;
  gdouble cycle_ms = 400;
  gdouble noise = 1;
  gboolean stimulus = FALSE;
  if (!ep_spec_number (spec, "rate", 1e4, EP_MAX_RATE_HZ, &rate_hz, error)
      || !ep_spec_number (spec, "velocity", 0.05, 3, &velocity_m_s, error)
      || !ep_spec_number (spec, "direction", 0, 360, &direction_deg, error)
      || !ep_spec_number (spec, "cycle", 10, 5000, &cycle_ms, error)
      || !ep_spec_number (spec, "noise", 0, 100, &noise, error)
      || !ep_spec_switch (spec, "stimulus", &stimulus, error)
      || !ep_sim_make_stream (sim, stimulus ? 5 : 4, rate_hz, COUNT_MV, G_MAXINT16, error))
    return FALSE;
  self->cycle_s = cycle_ms / 1000;
  self->noise_mv = 0.01 * noise;
  if (stimulus) {
    sim->source.stream->channels[4].name = ep_text ("STIM");
    sim->source.stream->channels[4].kind = EP_KIND_STIMULUS;
  }
  sim->source.setup = ep_setup_new (sim->source.stream);
  for (guint c = 0; c < 4; c++)
    ep_setup_lead (sim->source.setup, c)->filter.lowpass_hz = 2000;
  ep_sim_add_control (sim, (EpControl){ "velocity", N_ ("Speed of the wave (m/s)"),
                                        EP_CONTROL_NUMBER, velocity_m_s, 0.05, 3, 0.05 });
  ep_sim_add_control (sim, (EpControl){ "direction", N_ ("Direction of the wave (°)"),
                                        EP_CONTROL_NUMBER, direction_deg, 0, 360, 5 });
  return TRUE;
}

static void
begin_beat (Nearfield *self, gint64 beat)
{
  EpSim *sim = &self->sim;
  const gdouble angle = sim->values[DIRECTION] * G_PI / 180;
  const gdouble along[] = { -cos (angle), cos (angle), -sin (angle), sin (angle) };
  self->beat = beat;
  /* Beats fall anywhere between samples. */
  self->middle_s = ((gdouble) beat - 0.5) * self->cycle_s
                   + 1e-5 * ep_sim_uniform (sim->seed + 1, (guint64) beat);
  for (guint c = 0; c < 4; c++) {
    self->times_s[c] = self->middle_s + RADIUS_M * along[c] / sim->values[VELOCITY];
    ep_sim_tell_truth (sim, beat, sim->source.stream->channels[c].name, self->times_s[c]);
  }
}

static void
render_nearfield (EpSim *sim, gint64 start, guint n_samples, EpSample *rows)
{
  static const gdouble offsets_mv[] = { 0.2, -0.1, -0.3, 0.15 };
  Nearfield *self = (Nearfield *) sim;
  const EpStream *stream = sim->source.stream;
  for (gint64 n = start; n < start + n_samples; n++, rows += stream->n_channels) {
    const gdouble time_s = (gdouble) n / stream->rate_hz;
    if (time_s >= (gdouble) self->beat * self->cycle_s)
      begin_beat (self, self->beat + 1);
    for (guint c = 0; c < 4; c++) {
      const gdouble x = (time_s - self->times_s[c]) / (DOWNSTROKE_S / 2);
      const gdouble wave_mv = fabs (x) < 6 ? -HEIGHT_MV / 2 * x * exp ((1 - x * x) / 2) : 0;
      rows[c].count
          = (gint32) lrint ((wave_mv + offsets_mv[c]
                             + self->noise_mv * ep_sim_normal (sim->seed, 4 * (guint64) n + c))
                            / COUNT_MV);
    }
    const gdouble since_s = time_s - (self->middle_s - STIMULUS_LEAD_S);
    if (stream->n_channels > 4)
      rows[4].count = since_s >= 0 && since_s < STIMULUS_S ? 5000 : 0;
  }
}

const EpScenario ep_scenario_nearfield = {
  .name = "nearfield",
  .title = N_ ("Near field"),
  .detail = N_ ("Four electrodes 50 µm apart at 100 kHz: press F8; rate=HZ, velocity=M_S, "
                "direction=DEGREES, cycle=MS, stimulus=yes"),
  .size = sizeof (Nearfield),
  .open = open_nearfield,
  .render = render_nearfield,
};
