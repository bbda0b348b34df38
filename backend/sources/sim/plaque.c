/* A plaque of 312 bipoles over a healed infarct, on the 320-channel multiplexed system. */
#include "geometry/builtin-layouts.h"
#include "sources/sim/field.h"
#include "sources/sim/rig.h"

#define N_BIPOLES 312
#define N_CHANNELS 320
#define PRESSURE 318
#define STIMULUS 319
#define CELL_MM 0.5
#define MARGIN_MM 6.0
#define NX 163
#define NY 97
#define LEAD_IN_MS 10.0 /* re-entry starts this far into its waves, to leave room for upstrokes */
#define ROTOR_MS 160.0
#define LOW_LINE cell_at (10.5)
#define HIGH_LINE cell_at (25.5)
#define CUT cell_at (34.5)

enum { SINUS, PACED, VT, AF, N_RHYTHMS };
enum { CONTROL_RHYTHM, CONTROL_TEST_PULSE, CONTROL_SHOCK };

static const char *const rhythm_names[] = { "sinus", "paced", "vt", "af", NULL };

typedef struct {
  EpRig rig;
  EpWaves *waves[N_RHYTHMS];
  gdouble cycle_ms[N_RHYTHMS];
  EpWaves *conducted; /* the ventricles' answer to fibrillation */
  gint64 next_conducted;
} Plaque;

static gint
cell_at (gdouble mm)
{
  return (gint) lround ((mm + MARGIN_MM) / CELL_MM);
}

/* Conduction is slow, and voltage low, in an oval scar at the middle. */
static EpTissue *
new_sheet (gdouble speed_m_s, gdouble slowing, gdouble duration_ms)
{
  EpTissue *tissue = ep_tissue_new (NX, NY, 1, FALSE);
  tissue->across = 0.7;
  tissue->upstroke_ms = 0.75;
  tissue->duration_ms = duration_ms;
  for (gint y = 0; y < NY; y++)
    for (gint x = 0; x < NX; x++) {
      EpCell *cell = ep_tissue_cell (tissue, x, y, 0);
      cell->at_mm[0] = x * CELL_MM - MARGIN_MM;
      cell->at_mm[1] = y * CELL_MM - MARGIN_MM;
      const gdouble reach = hypot ((cell->at_mm[0] - 34.5) / 19, (cell->at_mm[1] - 18) / 7.5);
      const gdouble scar = exp (-pow (reach, 4));
      cell->speed_m_s = speed_m_s * (1 - slowing * scar);
      cell->strength = 1 - 0.94 * scar;
    }
  return tissue;
}

static void
add_pressure (EpWaves *waves, gdouble qrs_ms, gdouble pulse_mmhg)
{
  ep_waves_add_bump (waves, PRESSURE, qrs_ms + 190, 48, 0.85 * pulse_mmhg);
  ep_waves_add_bump (waves, PRESSURE, qrs_ms + 340, 85, 0.5 * pulse_mmhg);
}

static EpTissue *
draw_sinus (Plaque *self, EpWaves *waves)
{
  const EpStream *stream = self->rig.sim.source.stream;
  EpTissue *tissue = new_sheet (1.3, 0.4, 230);
  ep_tissue_nearest (tissue, (gdouble[]){ 12, 30, 0 })->fire_ms = 168;
  ep_tissue_spread (tissue);
  ep_waves_add_ecg (waves, stream, ep_ecg_p_wave, 0);
  ep_waves_add_ecg (waves, stream, ep_ecg_narrow, 150);
  add_pressure (waves, 150, 45);
  self->cycle_ms[SINUS] = 750;
  return tissue;
}

static EpTissue *
draw_paced (Plaque *self, EpWaves *waves)
{
  const gdouble site_mm[3] = { 57, 6, 0 };
  EpTissue *tissue = new_sheet (0.75, 0.4, 200);
  ep_tissue_nearest (tissue, site_mm)->fire_ms = 29;
  ep_tissue_spread (tissue);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, ep_ecg_broad, 25);
  add_pressure (waves, 40, 36);
  ep_waves_add_pulse (waves, STIMULUS, 20, 2, 20);
  for (guint c = 0; c < PRESSURE; c++) {
    const guint row = c / 24;
    const gdouble distance_mm = hypot (3.0 * (c % 24) - site_mm[0], 3.0 * row - site_mm[1]);
    ep_waves_add_pulse (waves, c, 20, 2, c < N_BIPOLES ? 1 + 60 / (4 + distance_mm) : 2);
  }
  self->cycle_ms[PACED] = 500;
  return tissue;
}

/* One turn through the isthmus between two lines of block, and back round both: the isthmus is cut,
 * and the wave starts on one side of the cut at @front_ms for each row. */
static EpTissue *
run_one_turn (const gdouble *front_ms)
{
  EpTissue *tissue = new_sheet (0.38, 0.15, 150);
  for (gint x = cell_at (13.5); x <= cell_at (55.5); x++) {
    ep_tissue_cell (tissue, x, LOW_LINE, 0)->speed_m_s = 0;
    ep_tissue_cell (tissue, x, HIGH_LINE, 0)->speed_m_s = 0;
  }
  for (gint y = LOW_LINE + 1; y < HIGH_LINE; y++) {
    ep_tissue_cell (tissue, CUT, y, 0)->speed_m_s = 0;
    ep_tissue_cell (tissue, CUT + 1, y, 0)->fire_ms = front_ms[y];
  }
  ep_tissue_spread (tissue);
  return tissue;
}

/* Each turn starts with the front that the last one ended with, until the two sides of the cut
 * join. */
static EpTissue *
draw_tachycardia (Plaque *self, EpWaves *waves)
{
  gdouble front_ms[NY] = { 0 };
  gdouble turn_ms = 0;
  EpTissue *tissue = NULL;
  for (guint turn = 0; turn < 3; turn++) {
    g_clear_pointer (&tissue, ep_tissue_free);
    tissue = run_one_turn (front_ms);
    turn_ms = INFINITY;
    for (gint y = LOW_LINE + 1; y < HIGH_LINE; y++) {
      EpCell *cell = ep_tissue_cell (tissue, CUT, y, 0);
      cell->speed_m_s = cell[-1].speed_m_s;
      cell->fire_ms = cell[-1].fire_ms + CELL_MM / cell->speed_m_s;
      front_ms[y] = cell->fire_ms + CELL_MM / cell->speed_m_s;
      turn_ms = MIN (turn_ms, front_ms[y]);
    }
    for (gint y = LOW_LINE + 1; y < HIGH_LINE; y++)
      front_ms[y] -= turn_ms;
  }
  self->cycle_ms[VT] = round (turn_ms);
  for (guint i = 0; i < tissue->n_cells; i++)
    tissue->cells[i].fire_ms = LEAD_IN_MS + tissue->cells[i].fire_ms * round (turn_ms) / turn_ms;
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, ep_ecg_broad, 70);
  add_pressure (waves, 70, 8);
  return tissue;
}

/* A rotor, as the Archimedean spiral that a wave becomes far from its core. */
static EpTissue *
draw_fibrillation (Plaque *self, EpWaves *waves)
{
  EpTissue *tissue = new_sheet (0.45, 0.4, 90);
  for (EpCell *cell = tissue->cells; cell < tissue->cells + tissue->n_cells; cell++) {
    const gdouble dx = cell->at_mm[0] - 28.4, dy = cell->at_mm[1] - 19.4;
    const gdouble turn = (atan2 (dy, dx) + G_PI) / (2 * G_PI) + hypot (dx, dy) / 0.45 / ROTOR_MS;
    cell->fire_ms = LEAD_IN_MS + ROTOR_MS * fmod (turn, 1);
    cell->strength = 0.6;
  }
  self->cycle_ms[AF] = ROTOR_MS;
  self->conducted = ep_rig_new_waves (&self->rig, N_CHANNELS, 800);
  ep_waves_add_ecg (self->conducted, self->rig.sim.source.stream, ep_ecg_narrow, 10);
  add_pressure (self->conducted, 10, 38);
  return tissue;
}

static void
draw_rhythms (Plaque *self, const EpLayout *layout)
{
  static EpTissue *(*const draw[N_RHYTHMS]) (Plaque *, EpWaves *)
      = { draw_sinus, draw_paced, draw_tachycardia, draw_fibrillation };
  for (guint rhythm = 0; rhythm < N_RHYTHMS; rhythm++) {
    EpWaves *waves = self->waves[rhythm] = ep_rig_new_waves (&self->rig, N_CHANNELS, 900);
    g_autoptr (EpTissue) tissue = draw[rhythm](self, waves);
    g_autoptr (EpSimField) field = ep_sim_field_new (tissue);
    for (guint c = 0; c < N_BIPOLES; c++) {
      const EpNode *node = ep_layout_node (layout, c);
      const EpElectrode bipole = { { node->x_mm, node->y_mm, 0 }, 0.3, 5.5, { 0.3, 0.15, 0 } };
      waves->truth_ms[c] = ep_sim_field_record (field, &bipole, waves, c);
    }
  }
}

static gdouble
play_beat (EpRig *rig, gint64 now)
{
  Plaque *self = (Plaque *) rig;
  const guint rhythm = (guint) rig->sim.values[CONTROL_RHYTHM];
  const gdouble chance = ep_sim_uniform (rig->sim.seed + 1, (guint64) rig->n_beats);
  ep_rig_play (rig, self->waves[rhythm], 0, now);
  if (rhythm == AF && now >= self->next_conducted) {
    ep_rig_play (rig, self->conducted, 0, now + (gint64) (chance * 100));
    self->next_conducted = now + 400 + (gint64) (400 * fmod (1000 * chance, 1));
  }
  if (rhythm != SINUS)
    return self->cycle_ms[rhythm];
  return self->cycle_ms[SINUS] + 14 * sin ((gdouble) rig->n_beats) + 10 * (chance - 0.5);
}

static void
add_controls (EpSim *sim, gint rhythm)
{
  ep_sim_add_control (sim, (EpControl){ "rhythm", N_ ("Rhythm"), EP_CONTROL_CHOICE, rhythm,
                                        .choices = rhythm_names });
  ep_sim_add_control (sim, (EpControl){ "test-pulse", N_ ("1 mV test pulse"), EP_CONTROL_SWITCH });
  ep_sim_add_control (sim, (EpControl){ "shock", N_ ("Shock artefact"), EP_CONTROL_ACTION });
  for (guint step = 0; step < 8; step++)
    g_array_append_vals (sim->source.gain_steps, &(gdouble){ 1 << step }, 1);
  for (guint c = 0; c < N_CHANNELS; c++)
    g_array_append_vals (sim->source.gains, &(gdouble){ 1 }, 1);
}

static void
control_changed (EpSim *sim, guint index)
{
  EpRig *rig = (EpRig *) sim;
  rig->test_pulse = sim->values[CONTROL_TEST_PULSE] != 0;
  if (index == CONTROL_SHOCK)
    rig->saturated_until = sim->next + (gint64) (0.6 * sim->source.stream->rate_hz);
}

static gboolean
open_plaque (EpSim *sim, EpSpec *spec, GError **error)
{
  EpRig *rig = (EpRig *) sim;
  gint rhythm = SINUS;
  gint64 faults = 0;
  gint64 pulse = 0;
  if (!ep_spec_choice (spec, "rhythm", rhythm_names, &rhythm, error)
      || !ep_spec_integer (spec, "faults", 0, 1, &faults, error)
      || !ep_spec_integer (spec, "test-pulse", 0, 1, &pulse, error)
      || !ep_sim_make_stream (sim, N_CHANNELS, 1000, 100.0 / 32768 / 128, 32767 * 128, error))
    return FALSE;
  g_autoptr (EpLayout) layout = ep_layout_builtin ("plaque");
  ep_rig_name_array (rig, 0, layout, EP_KIND_BIPOLAR, "Plaque");
  ep_rig_name (rig, N_BIPOLES, "I II III aVF V1 V6", EP_KIND_ECG, "ECG");
  ep_rig_name (rig, PRESSURE, "BP", EP_KIND_PRESSURE, "");
  ep_rig_name (rig, STIMULUS, "STIM", EP_KIND_STIMULUS, "");
  sim->source.stream->channels[PRESSURE].unit = ep_text ("mmHg");
  sim->source.stream->channels[PRESSURE].scale *= 10;
  if (!ep_rig_open (rig, spec, play_beat, error))
    return FALSE;
  rig->inputs[PRESSURE].level = 72;
  if (faults) {
    rig->inputs[29].fault = EP_INPUT_FLAT;
    rig->inputs[99].fault = EP_INPUT_CLIPPED;
    rig->inputs[209].fault = EP_INPUT_NOISY;
    rig->inputs[279].fault = EP_INPUT_HUMMING;
  }
  draw_rhythms ((Plaque *) sim, layout);
  add_controls (sim, rhythm);
  rig->test_pulse = pulse != 0;
  sim->values[CONTROL_TEST_PULSE] = rig->test_pulse;
  g_array_index (sim->source.controls, EpControl, CONTROL_TEST_PULSE).value = rig->test_pulse;
  ep_rig_add_page (rig, _ ("Mapping"), "II E245 E200 E156 E112 E68 E24 BP");
  ep_rig_add_page (rig, _ ("Isthmus"), "II E148 E151 E154 E157 E160 E163 E166");
  ep_rig_add_page (rig, _ ("Surface"), "I II III aVF V1 V6 BP STIM");
  return ep_setup_add_array (sim->source.setup, "Plaque", layout, error);
}

const EpScenario ep_scenario_plaque = {
  .name = "plaque",
  .title = N_ ("Epicardial plaque"),
  .detail = N_ ("312 bipoles over an infarct, ECG and pressure; rhythm=sinus|paced|vt|af"),
  .size = sizeof (Plaque),
  .open = open_plaque,
  .render = ep_rig_render,
  .changed = control_changed,
  .clear = ep_rig_clear,
};
