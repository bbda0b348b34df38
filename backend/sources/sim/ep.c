/* An EP study: what the catheters and the surface leads see of the heart in heart.c. One sample is
 * one ms. */
#include "sources/sim/rig.h"
#include "sources/sim/stimulator.h"

#define N_DIRECTIONS 8 /* that a wave of fibrillation may take */

enum { HRA = 12, HIS_P, HIS_D, CS, ABL = CS + 5, RV, PRESSURE, STIMULUS, N_CHANNELS };
enum {
  SINUS,
  PACED_A,
  RETROGRADE,
  HIS,
  NARROW,
  NARROW_FAST,
  BROAD,
  BROAD_FAST,
  SPIKE_A,
  SPIKE_V,
  F_WAVE,
  WAVELET = F_WAVE + N_DIRECTIONS,
  N_WAVES = WAVELET + N_DIRECTIONS
};
enum { PACE, INDUCE, STOP, PROTOCOL, SITE, S1, S2, STOP_PACING, RHYTHM, START_RHYTHM, SHOCK };

#define NARROW_MS 90
#define BROAD_MS 150
#define FAST_CYCLE_MS 520
#define SHOCK_MS 450

static const char *const site_names[] = { "HRA", "RV", NULL };

typedef struct {
  EpRig rig;
  EpHeart heart;
  EpStimulator stimulator;
  EpFiring firing;
  gint64 n_beats;
  guint direction; /* of the last wave of fibrillation */
  EpWaves *waves[N_WAVES];
} Study;

/* A bipolar electrogram of three phases, which starts at @start_ms. */
static void
add_deflection (EpWaves *waves, guint channel, gdouble start_ms, gdouble length_ms,
                gdouble height_mv)
{
  static const gdouble phases[] = { -0.55, 1, -0.45 };
  for (guint i = 0; i < G_N_ELEMENTS (phases); i++)
    ep_waves_add_lobe (waves, channel, start_ms + length_ms * (0.2 + 0.3 * i), 0.2 * length_ms,
                       height_mv * phases[i]);
}

static void
draw_atria (Study *self, guint kind)
{
  static const EpEcgPart down[] = { { 48, 48, { 0.08, 0.14, 0.03 } }, { 0 } };
  static const EpEcgPart up[] = { { 35, 35, { -0.02, -0.08, 0.03 } }, { 0 } };
  EpWaves *waves = self->waves[kind] = ep_rig_new_waves (&self->rig, N_CHANNELS, 140);
  const gboolean retrograde = kind == RETROGRADE;
  const gdouble septum_ms = retrograde ? 0 : self->heart.pa_ms;
  ep_waves_add_ecg_lobes (waves, self->rig.sim.source.stream, retrograde ? up : down);
  add_deflection (waves, HRA, retrograde ? 35 : kind == SINUS ? 8 : 2, 24, 1.6);
  add_deflection (waves, HIS_P, septum_ms, 22, 0.9);
  add_deflection (waves, HIS_D, septum_ms, 22, 0.5);
  for (guint i = 0; i < 5; i++)
    add_deflection (waves, CS + i, septum_ms + (retrograde ? 1 : 10) + 9 * i, 20, 1.3 - 0.1 * i);
  add_deflection (waves, ABL, septum_ms + 8, 30, 0.25);
}

static void
draw_ventricles (Study *self, guint kind)
{
  static const EpEcgPart narrow[] = { { 13, 13, { -0.14, -0.1, 0.24 } },
                                      { 42, 26, { 0.9, 0.95, -0.45 } },
                                      { 73, 17, { -0.2, -0.25, -0.4 } },
                                      { 0 } };
  static const EpEcgPart broad[] = { { 36, 36, { 0.3, -0.6, -0.55 } },
                                     { 80, 40, { 0.8, -1.5, -1.2 } },
                                     { 125, 25, { 0.25, -0.4, -0.3 } },
                                     { 0 } };
  const gboolean paced = kind == BROAD || kind == BROAD_FAST;
  const gboolean fast = kind == NARROW_FAST || kind == BROAD_FAST;
  const gdouble sign = paced ? -1 : 1;
  const EpEcgPart t_wave[]
      = { { (fast ? 205 : 270) + (paced ? 25 : 0), fast ? 32 : 40, { 0.18 * sign, 0.17, 0.12 } },
          { 0 } };
  const EpStream *stream = self->rig.sim.source.stream;
  EpWaves *waves = self->waves[kind] = ep_rig_new_waves (&self->rig, N_CHANNELS, 2400);
  ep_waves_add_ecg_lobes (waves, stream, paced ? broad : narrow);
  ep_waves_add_ecg (waves, stream, t_wave, 0);
  add_deflection (waves, RV, paced ? 2 : 14, 36, 3);
  add_deflection (waves, HIS_P, paced ? 35 : 6, 44, 0.8);
  add_deflection (waves, HIS_D, paced ? 35 : 4, 44, 1.6);
  add_deflection (waves, ABL, paced ? 40 : 12, 40, 1.4);
  for (guint i = 0; i < 5; i++)
    add_deflection (waves, CS + i, (paced ? 60 : 25) + 3 * i, 60, 0.3);
  for (guint n = 60; n < waves->n_samples; n++) {
    const gdouble ms = n - 60.0;
    waves->values[n * N_CHANNELS + PRESSURE]
        = (gfloat) ((fast ? 34 : 70) * (paced ? 0.85 : 1) * (1 - exp (-ms * ms / 6400))
                    * exp (-ms / 420));
  }
  ep_waves_add_bump (waves, PRESSURE, 400, 25, fast ? 1 : 4);
}

/* One wave of fibrillation in each chamber, heading in @direction. */
static void
draw_fibrillation (Study *self, guint direction)
{
  const EpStream *stream = self->rig.sim.source.stream;
  const gdouble angle = 2 * G_PI * direction / N_DIRECTIONS;
  const gdouble size = 0.45 + 0.2 * sin (3 * angle);
  const gdouble x = size * cos (angle), y = size * sin (angle), z = size * cos (angle + 1);
  const EpEcgPart coarse[] = { { 90, 34, { x, y, z } }, { 180, 34, { -x, -y, -z } }, { 0 } };
  const EpEcgPart fine[] = { { 50, 20, { x / 12, y / 12, z / 12 } },
                             { 110, 20, { -x / 12, -y / 12, -z / 12 } },
                             { 0 } };
  EpWaves *waves = self->waves[WAVELET + direction]
      = ep_rig_new_waves (&self->rig, N_CHANNELS, 300);
  ep_waves_add_ecg (waves, stream, coarse, 0);
  add_deflection (waves, RV, 60, 50, 3 * size);
  add_deflection (waves, HIS_P, 90, 60, 0.6 * size);
  add_deflection (waves, HIS_D, 90, 60, size);
  add_deflection (waves, ABL, 110, 55, 1.5 * size);
  waves = self->waves[F_WAVE + direction] = ep_rig_new_waves (&self->rig, N_CHANNELS, 180);
  ep_waves_add_ecg (waves, stream, fine, 0);
  for (guint lead = HRA; lead < ABL; lead++)
    add_deflection (waves, lead, 30 + 20 * sin (angle + lead), 26,
                    (lead == HIS_P || lead == HIS_D ? 0.4 : 1.8) * size);
}

static void
draw_spike (Study *self, guint kind, guint lead)
{
  EpWaves *waves = self->waves[kind] = ep_rig_new_waves (&self->rig, N_CHANNELS, 4);
  for (guint c = 0; c < PRESSURE; c++)
    ep_waves_add_pulse (waves, c, 0, 2, c == lead ? 6 : c % 3 == 0 ? -0.3 : 0.25);
  ep_waves_add_pulse (waves, STIMULUS, 0, 2, 5);
}

static void
tell (Study *self, const char *what, gint64 beats_ahead, gint64 at_ms)
{
  ep_sim_tell_truth (&self->rig.sim, self->n_beats + beats_ahead, what, (gdouble) at_ms / 1000);
}

static void
play_ventricles (Study *self, gint64 now, gint64 cycle_ms)
{
  const gboolean paced = (self->firing & EP_FIRES_PACED_VENTRICLE) != 0;
  ep_rig_play (&self->rig, self->waves[(paced ? BROAD : NARROW) + (cycle_ms < FAST_CYCLE_MS)], 0,
               now);
  self->n_beats++;
  tell (self, "QRS on", 0, now);
  tell (self, "QRS off", 0, now + (paced ? BROAD_MS : NARROW_MS));
}

static gdouble
tick (EpRig *rig, gint64 now)
{
  Study *self = (Study *) rig;
  const gint64 cycle_ms = now - self->heart.last_ventricle;
  if (ep_stimulator_tick (&self->stimulator, &self->heart, now, self->firing)) {
    const gboolean ventricle = self->stimulator.order.ventricle;
    ep_rig_play (rig, self->waves[ventricle ? SPIKE_V : SPIKE_A], 0, now);
    tell (self, ventricle ? "RV stimulus" : "HRA stimulus", 1, now);
  }
  const EpFiring firing = self->firing = ep_heart_tick (&self->heart, now);
  if (firing & (EP_FIRES_VENTRICLE | EP_FIRES_PACED_VENTRICLE))
    play_ventricles (self, now, cycle_ms);
  if (firing & (EP_FIRES_SINUS | EP_FIRES_PACED_ATRIUM)) {
    ep_rig_play (rig, self->waves[firing & EP_FIRES_SINUS ? SINUS : PACED_A], 0, now);
    tell (self, firing & EP_FIRES_SINUS ? "P" : "paced P", 1, now);
    tell (self, firing & EP_FIRES_BLOCKED ? "blocked A" : "A", 1, now + self->heart.pa_ms);
  }
  if (firing & EP_FIRES_RETROGRADE) {
    ep_rig_play (rig, self->waves[RETROGRADE], 0, now);
    tell (self, "retrograde A", 0, now);
  }
  /* The direction drifts, so that the waves wax and wane in each lead. */
  if (firing & (EP_FIRES_FIBRILLATING_ATRIUM | EP_FIRES_FIBRILLATING_VENTRICLE))
    self->direction
        = (self->direction + (ep_sim_uniform (rig->sim.seed, (guint64) now) < 0.5)) % N_DIRECTIONS;
  if (firing & EP_FIRES_FIBRILLATING_ATRIUM) {
    ep_rig_play (rig, self->waves[F_WAVE + self->direction], 0, now);
    tell (self, "f", 1, now);
  }
  if (firing & EP_FIRES_FIBRILLATING_VENTRICLE)
    ep_rig_play (rig, self->waves[WAVELET + self->direction], 0, now);
  if (firing & EP_FIRES_HIS) {
    ep_rig_play (rig, self->waves[HIS], 0, now);
    tell (self, "H", 1, now);
  }
  return 1;
}

static void
start_pacing (Study *self, EpPacing pacing, gint64 ready_ms)
{
  const gdouble *values = self->rig.sim.values;
  const EpPacingOrder order = { pacing, values[SITE] != 0, (gint) values[S1], (gint) values[S2] };
  ep_stimulator_start (&self->stimulator, &self->heart, order, ready_ms);
}

static void
on_changed (EpSim *sim, guint index)
{
  Study *self = (Study *) sim;
  if (index == SHOCK)
    self->rig.saturated_until = sim->next + SHOCK_MS;
  if (index == STOP || index == SHOCK || index == START_RHYTHM)
    ep_heart_set_rhythm (
        &self->heart, index == START_RHYTHM ? (EpHeartRhythm) sim->values[RHYTHM] : EP_HEART_SINUS,
        sim->next);
  if (index == PACE || index == INDUCE)
    start_pacing (self, index == INDUCE ? EP_PACING_INDUCE : (EpPacing) sim->values[PROTOCOL] + 1,
                  sim->next);
  else if (index == STOP || index == STOP_PACING || index == SHOCK)
    start_pacing (self, EP_PACING_NONE, sim->next);
}

static void
name_channels (EpRig *rig)
{
  ep_rig_name (rig, 0, "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6", EP_KIND_ECG, "ECG");
  ep_rig_name (rig, HRA, "HRA", EP_KIND_BIPOLAR, "HRA");
  ep_rig_name (rig, HIS_P, "HIS p|HIS d", EP_KIND_BIPOLAR, "HIS");
  ep_rig_name (rig, CS, "CS 9-10|CS 7-8|CS 5-6|CS 3-4|CS 1-2", EP_KIND_BIPOLAR, "CS");
  ep_rig_name (rig, ABL, "ABL", EP_KIND_BIPOLAR, "ABL");
  ep_rig_name (rig, RV, "RV", EP_KIND_BIPOLAR, "RV");
  ep_rig_name (rig, PRESSURE, "BP", EP_KIND_PRESSURE, "");
  ep_rig_name (rig, STIMULUS, "Stim", EP_KIND_STIMULUS, "");
  rig->sim.source.stream->channels[PRESSURE].unit = ep_text ("mmHg");
  rig->sim.source.stream->channels[PRESSURE].scale = 0.01;
}

static void
draw_waves (Study *self)
{
  for (guint kind = SINUS; kind <= RETROGRADE; kind++)
    draw_atria (self, kind);
  for (guint kind = NARROW; kind <= BROAD_FAST; kind++)
    draw_ventricles (self, kind);
  self->waves[HIS] = ep_rig_new_waves (&self->rig, N_CHANNELS, 20);
  add_deflection (self->waves[HIS], HIS_P, 0, 15, 0.18);
  add_deflection (self->waves[HIS], HIS_D, 0, 15, 0.32);
  for (guint direction = 0; direction < N_DIRECTIONS; direction++)
    draw_fibrillation (self, direction);
  draw_spike (self, SPIKE_A, HRA);
  draw_spike (self, SPIKE_V, RV);
}

static gboolean
open_study (EpSim *sim, EpSpec *spec, GError **error)
{
  Study *self = (Study *) sim;
  EpRig *rig = &self->rig;
  gint pacing = EP_PACING_NONE, site = 0, rhythm = 0;
  gint64 s1_ms = 600, s2_ms = 400, step_ms = 10;
  if (!ep_spec_choice (spec, "protocol", ep_pacing_names, &pacing, error)
      || !ep_spec_choice (spec, "site", site_names, &site, error)
      || !ep_spec_choice (spec, "rhythm", ep_heart_rhythm_names, &rhythm, error)
      || !ep_spec_integer (spec, "drive", 250, 1000, &s1_ms, error)
      || !ep_spec_integer (spec, "extra", 150, 800, &s2_ms, error)
      || !ep_spec_integer (spec, "step", 5, 50, &step_ms, error)
      || !ep_sim_make_stream (sim, N_CHANNELS, 1000, 0.001, G_MAXINT16, error))
    return FALSE;
  name_channels (rig);
  if (!ep_rig_open (rig, spec, tick, error))
    return FALSE;
  rig->inputs[PRESSURE].level = 62;
  self->heart = ep_heart_new (sim->seed, rig->next_beat);
  ep_heart_set_rhythm (&self->heart, (EpHeartRhythm) rhythm, rig->next_beat);
  draw_waves (self);
  const EpControl controls[] = {
    { "pace", N_ ("Pace"), EP_CONTROL_ACTION },
    { "induce", N_ ("Induce AVNRT"), EP_CONTROL_ACTION },
    { "stop", N_ ("Sinus rhythm"), EP_CONTROL_ACTION },
    { "protocol", N_ ("Protocol"), EP_CONTROL_CHOICE, MAX (pacing - 1, 0),
      .choices = ep_pacing_names + 1 },
    { "site", N_ ("Pacing site"), EP_CONTROL_CHOICE, site, .choices = site_names },
    { "s1", N_ ("S1 (ms)"), EP_CONTROL_NUMBER, (gdouble) s1_ms, 250, 1000, 10 },
    { "s2", N_ ("S2 (ms)"), EP_CONTROL_NUMBER, (gdouble) s2_ms, 150, 800, 10 },
    { "stop-pacing", N_ ("Stop pacing"), EP_CONTROL_ACTION },
    { "arrhythmia", N_ ("Arrhythmia"), EP_CONTROL_CHOICE, rhythm > 0 ? rhythm : EP_HEART_VT,
      .choices = ep_heart_rhythm_names },
    { "start-arrhythmia", N_ ("Start arrhythmia"), EP_CONTROL_ACTION },
    { "shock", N_ ("Defibrillate"), EP_CONTROL_ACTION },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (controls); i++)
    ep_sim_add_control (sim, controls[i]);
  self->stimulator.step_ms = (gint) step_ms;
  start_pacing (self, (EpPacing) pacing, 4000);
  ep_rig_add_page (rig, _ ("Basic study"),
                   "I|II|V1|V6|HRA|HIS p|HIS d|CS 9-10|CS 7-8|CS 5-6|CS 3-4|CS 1-2|RV|BP");
  ep_rig_add_page (rig, _ ("12-lead"), "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6");
  ep_rig_add_page (rig, _ ("Mapping"), "II|ABL|HIS d|CS 9-10|CS 7-8|CS 5-6|CS 3-4|CS 1-2|RV|BP");
  return TRUE;
}

const EpScenario ep_scenario_ep = {
  .name = "ep",
  .title = N_ ("EP study"),
  .detail = N_ (
      "12 leads and catheters in a heart that answers pacing, with AVNRT, VT, VF, AV block and AF"),
  .size = sizeof (Study),
  .open = open_study,
  .render = ep_rig_render,
  .changed = on_changed,
  .clear = ep_rig_clear,
};
