/* A strap of six ring sensors on the chest. Under it a circle of dipoles spreads from the place
 * where the wave breaks through, and a deeper one makes the T wave. */
#include "laplacian/dipoles.h"
#include "laplacian/leads.h"
#include "sources/sim/rig.h"

#define N_SENSORS 6
#define N_CHANNELS (1 + 2 * N_SENSORS)
#define RATE_HZ 2000.0
#define RADIUS_MM 9.0
#define RING_POINTS 8
#define N_FRONT 48
#define FRONT_DEPTH_CM 2.4
#define FRONT_STRENGTH 0.35 /* of each cm of the front */
#define FRONT_REACH_CM 19.0
#define QRS_DELAY_MS 160.0
#define CYCLE_MS 860.0

typedef struct {
  const EpEcgPart *ecg;
  gdouble peak_ms; /* of its QRS, and the middle of the T wave, from the start of the QRS */
  gdouble t_ms;
  gdouble focus_cm[2];
  gdouble start_ms; /* from the peak */
  gdouble speed_cm_ms;
} Rhythm;

static const Rhythm rhythms[] = {
  { ep_ecg_narrow, 40, 270, { 1.5, 3 }, -25, 0.25 },
  { ep_ecg_broad, 65, 200, { 8, -6 }, -50, 0.15 },
};

enum { STRAP_X, STRAP_Y, PITCH, LIFTED };

typedef struct {
  EpRig rig;
  gint64 ectopic_every;
  EpWaves *leads[G_N_ELEMENTS (rhythms)];
  EpWaves *rings[G_N_ELEMENTS (rhythms)];
} Rings;

static void
sense (const EpDipoleField *field, const gdouble at_cm[2], gdouble rings_mv[2])
{
  for (guint k = 0; k < 2; k++)
    rings_mv[k] = ep_field_ring (field, at_cm[0], at_cm[1], (k + 1) * RADIUS_MM / 10, RING_POINTS);
}

static void
add_front (EpWaves *waves, const Rhythm *rhythm, guint sensor, const gdouble at_cm[2])
{
  const gdouble start_ms = QRS_DELAY_MS + rhythm->peak_ms + rhythm->start_ms;
  EpDipole front[N_FRONT];
  const EpDipoleField field = { FALSE, front, N_FRONT };
  for (gsize n = 0; n < waves->n_samples; n++) {
    const gdouble radius_cm = ((gdouble) n * 1000 / RATE_HZ - start_ms) * rhythm->speed_cm_ms;
    if (radius_cm <= 0 || radius_cm >= FRONT_REACH_CM)
      continue;
    const gdouble fading = cos (G_PI / 2 * radius_cm / FRONT_REACH_CM);
    for (guint i = 0; i < N_FRONT; i++) {
      const gdouble angle = 2 * G_PI * i / N_FRONT;
      front[i] = (EpDipole){
        ep_field_place (&field, rhythm->focus_cm[0] + radius_cm * cos (angle),
                        rhythm->focus_cm[1] + radius_cm * sin (angle), FRONT_DEPTH_CM),
        { 0, FRONT_STRENGTH * fading * 2 * G_PI * radius_cm / N_FRONT, 0 },
      };
    }
    gdouble rings_mv[2];
    sense (&field, at_cm, rings_mv);
    for (guint k = 0; k < 2; k++)
      waves->values[n * waves->n_channels + 2 * sensor + k] += (gfloat) rings_mv[k];
  }
  waves->truth_ms[2 * sensor]
      = start_ms
        + hypot (at_cm[0] - rhythm->focus_cm[0], at_cm[1] - rhythm->focus_cm[1])
              / rhythm->speed_cm_ms;
}

static void
add_t_wave (EpWaves *waves, const Rhythm *rhythm, guint sensor, const gdouble at_cm[2])
{
  const EpDipole dipole = { ep_field_place (&(EpDipoleField){ 0 }, 4, 1, 7), { 3, 6, -3 } };
  gdouble rings_mv[2];
  sense (&(EpDipoleField){ FALSE, &dipole, 1 }, at_cm, rings_mv);
  for (guint k = 0; k < 2; k++)
    ep_waves_add_bump (waves, 2 * sensor + k, QRS_DELAY_MS + rhythm->t_ms, 38, rings_mv[k]);
}

/* The beat that is playing changes too, as it does when a strap is moved. */
static void
place_strap (EpSim *sim, guint index)
{
  Rings *self = (Rings *) sim;
  for (guint c = 1; c < N_CHANNELS; c++) {
    const guint sensor = (c + 1) / 2;
    self->rig.inputs[c].fault = sensor == sim->values[LIFTED] ? EP_INPUT_FLAT : EP_INPUT_SOUND;
  }
  for (guint r = 0; index != LIFTED && r < (self->ectopic_every > 0 ? 2 : 1); r++) {
    EpWaves *waves = self->rings[r];
    memset (waves->values, 0, (gsize) waves->n_samples * waves->n_channels * sizeof (gfloat));
    for (guint sensor = 0; sensor < N_SENSORS; sensor++) {
      const gdouble at_cm[] = { sim->values[STRAP_X] / 10,
                                (sim->values[STRAP_Y] - sensor * sim->values[PITCH]) / 10 };
      add_front (waves, &rhythms[r], sensor, at_cm);
      add_t_wave (waves, &rhythms[r], sensor, at_cm);
    }
  }
}

static gdouble
play_beat (EpRig *rig, gint64 now)
{
  const Rings *self = (Rings *) rig;
  const guint ectopic = self->ectopic_every > 0 && rig->n_beats % self->ectopic_every == 0;
  ep_rig_play (rig, self->leads[ectopic], 0, now);
  ep_rig_play (rig, self->rings[ectopic], 1, now);
  return CYCLE_MS + 60 * (ep_sim_uniform (rig->sim.seed + 1, (guint64) rig->n_beats) - 0.5);
}

static gboolean
add_controls (EpSim *sim, EpSpec *spec, GError **error)
{
  static const EpControl controls[] = {
    { "x", N_ ("Strap, from the midline (mm)"), EP_CONTROL_NUMBER, 24, -2000, 2000, 0.5 },
    { "y", N_ ("Top sensor, above the nipples (mm)"), EP_CONTROL_NUMBER, 108, -500, 500, 0.5 },
    { "pitch", N_ ("Between sensors (mm)"), EP_CONTROL_NUMBER, 36, 1, 100, 0.5 },
    { "lifted", N_ ("Sensor off the skin (0 for none)"), EP_CONTROL_NUMBER, 0, 0, N_SENSORS, 1 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (controls); i++) {
    EpControl control = controls[i];
    if (!ep_spec_number (spec, control.key, control.lowest, control.highest, &control.value, error))
      return FALSE;
    ep_sim_add_control (sim, control);
  }
  return TRUE;
}

static void
add_leads (EpRig *rig)
{
  EpSetup *setup = rig->sim.source.setup;
  for (guint i = 0; i < 2 * N_SENSORS; i++) {
    const guint sensor = i % N_SENSORS;
    const gboolean tripolar = i < N_SENSORS;
    const guint lead
        = ep_setup_add_lead (setup, ep_text_printf (tripolar ? "T%u" : "B%u", sensor + 1),
                             EP_KIND_LAPLACIAN, tripolar ? "Tripolar" : "Bipolar");
    ep_setup_add_ring_terms (setup, lead, 1 + 2 * sensor, 2 + 2 * sensor,
                             (tripolar ? ep_tripolar_weights : ep_bipolar_weights) (RADIUS_MM));
  }
  ep_rig_add_page (rig, _ ("Tripolar"), "II T1 T2 T3 T4 T5 T6");
  ep_rig_add_page (rig, _ ("Bipolar"), "II B1 B2 B3 B4 B5 B6");
}

static gboolean
open_rings (EpSim *sim, EpSpec *spec, GError **error)
{
  Rings *self = (Rings *) sim;
  EpRig *rig = &self->rig;
  if (!ep_sim_make_stream (sim, N_CHANNELS, RATE_HZ, 1e-5, (1 << 23) - 1, error))
    return FALSE;
  ep_rig_name (rig, 0, "II", EP_KIND_ECG, "ECG");
  ep_rig_name (rig, 1, "M1 O1 M2 O2 M3 O3 M4 O4 M5 O5 M6 O6", EP_KIND_OTHER, "Rings");
  if (!ep_rig_open (rig, spec, play_beat, error) || !add_controls (sim, spec, error)
      || !ep_spec_integer (spec, "ectopic", 2, 1000, &self->ectopic_every, error))
    return FALSE;
  for (guint c = 1; c < N_CHANNELS; c++)
    rig->inputs[c].noise /= 20;
  for (gsize r = 0; r < G_N_ELEMENTS (rhythms); r++) {
    self->leads[r] = ep_rig_new_waves (rig, 1, 640);
    self->rings[r] = ep_rig_new_waves (rig, 2 * N_SENSORS, 640);
    ep_waves_add_ecg (self->leads[r], sim->source.stream, rhythms[r].ecg, QRS_DELAY_MS);
    self->leads[r]->truth_ms[0] = QRS_DELAY_MS + rhythms[r].peak_ms;
  }
  ep_waves_add_ecg (self->leads[0], sim->source.stream, ep_ecg_p_wave, 0);
  place_strap (sim, STRAP_X);
  add_leads (rig);
  return TRUE;
}

const EpScenario ep_scenario_rings = {
  .name = "rings",
  .title = N_ ("Ring sensors on the chest"),
  .detail = N_ ("Six tripolar sensors and lead II, for a Laplacian survey"),
  .size = sizeof (Rings),
  .open = open_rings,
  .render = ep_rig_render,
  .changed = place_strap,
  .clear = ep_rig_clear,
};
