/* Wolff-Parkinson-White: a belt of 24 bipoles round the atrioventricular groove. Atria and
 * ventricles are two cylinders that meet there; angles run from the crux, left side first. */
#include "geometry/builtin-layouts.h"
#include "sources/sim/field.h"
#include "sources/sim/rig.h"

#define N_CHANNELS 32
#define N_BELT 24
#define FIRST_BELT 8
#define ATRIAL_REFERENCE 5
#define VENTRICULAR_REFERENCE 6
#define PROBE 7
#define N_PROBE_SITES 72
#define RADIUS_MM 40.0
#define N_AROUND 360
#define N_ALONG 24
#define CELL_MM 0.7

enum { SINUS, TACHYCARDIA, N_RHYTHMS };
enum { CONTROL_RHYTHM, CONTROL_PROBE };

static const char *const rhythm_names[] = { "sinus", "orthodromic", NULL };
static const char *const direction_names[] = { "left-first", "right-first", NULL };

typedef struct {
  EpRig rig;
  gdouble pathway_deg[2]; /* the second may be NaN */
  gint64 crux;            /* an electrode's number */
  gint direction;
  EpWaves *waves[N_RHYTHMS];
  EpWaves *probe[N_RHYTHMS][N_PROBE_SITES];
} Wpw;

static void
place (gdouble angle_deg, gdouble z_mm, gdouble at_mm[3])
{
  at_mm[0] = RADIUS_MM * cos (angle_deg * G_PI / 180);
  at_mm[1] = RADIUS_MM * sin (angle_deg * G_PI / 180);
  at_mm[2] = z_mm;
}

/* It runs from the groove up (@side 1) or down (-1). */
static EpTissue *
new_chamber (gdouble side, gdouble speed_m_s, gdouble duration_ms)
{
  EpTissue *tissue = ep_tissue_new (N_AROUND, N_ALONG, 1, TRUE);
  tissue->duration_ms = duration_ms;
  tissue->upstroke_ms = 0.75;
  for (gint y = 0; y < N_ALONG; y++)
    for (gint x = 0; x < N_AROUND; x++) {
      EpCell *cell = ep_tissue_cell (tissue, x, y, 0);
      place (x * 360.0 / N_AROUND, side * (y - 3) * CELL_MM, cell->at_mm);
      cell->speed_m_s = speed_m_s;
      cell->strength = side > 0 ? 0.3 : 1;
    }
  return tissue;
}

static EpCell *
cell_by_angle (const EpTissue *tissue, gdouble angle_deg, gint row)
{
  return ep_tissue_cell (tissue, (gint) lround (angle_deg * N_AROUND / 360) % N_AROUND, row, 0);
}

/* The conduction system brings the wave to the whole base within 20 ms. */
static void
conduct_normally (EpTissue *ventricles, gdouble from_ms)
{
  for (gint x = 0; x < N_AROUND; x++)
    ep_tissue_cell (ventricles, x, N_ALONG - 1, 0)->fire_ms
        = from_ms + 8 + 8 * cos ((x * 360.0 / N_AROUND - 20) * G_PI / 180);
}

static void
excite_sinus (const Wpw *self, EpTissue *atria, EpTissue *ventricles, EpWaves *waves)
{
  const gdouble side = sin (self->pathway_deg[0] * G_PI / 180);
  const EpEcgPart delta[] = { { 32, 15, { -0.3 * side, 0.25, 0.35 * side } }, { 0 } };
  cell_by_angle (atria, 250, N_ALONG - 1)->fire_ms = 10;
  conduct_normally (ventricles, 175);
  for (guint i = 0; i < 2 && !isnan (self->pathway_deg[i]); i++)
    cell_by_angle (ventricles, self->pathway_deg[i], 0)->fire_ms = 125 + 8 * i;
  ep_tissue_spread (atria);
  ep_tissue_spread (ventricles);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, ep_ecg_p_wave, 5);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, delta, 125);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, ep_ecg_narrow, 145);
}

static void
excite_tachycardia (const Wpw *self, EpTissue *atria, EpTissue *ventricles, EpWaves *waves)
{
  const EpEcgPart retrograde[] = { { 45, 18, { -0.04, -0.13, 0.03 } }, { 0 } };
  conduct_normally (ventricles, 36);
  ep_tissue_spread (ventricles);
  for (guint i = 0; i < 2 && !isnan (self->pathway_deg[i]); i++)
    cell_by_angle (atria, self->pathway_deg[i], 0)->fire_ms = 135 + 8 * i;
  ep_tissue_spread (atria);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, ep_ecg_narrow_fast, 20);
  ep_waves_add_ecg (waves, self->rig.sim.source.stream, retrograde, 135);
}

static EpElectrode
bipole_at (gdouble angle_deg, gdouble z_mm)
{
  const gdouble angle = angle_deg * G_PI / 180;
  EpElectrode bipole = { .height_mm = 0.7,
                         .gain_mv = 7,
                         .pole_mm = { -0.3 * sin (angle), 0.3 * cos (angle), 0.3 } };
  place (angle_deg, z_mm, bipole.at_mm);
  return bipole;
}

/* The true time is that of the chamber which the pathway excites in this rhythm. */
static void
record_groove (EpSimField *const fields[2], guint rhythm, gdouble angle_deg, EpWaves *waves,
               guint channel)
{
  const EpElectrode bipole = bipole_at (angle_deg, 0);
  const gdouble atrial_ms = ep_sim_field_record (fields[0], &bipole, waves, channel);
  const gdouble ventricular_ms = ep_sim_field_record (fields[1], &bipole, waves, channel);
  waves->truth_ms[channel] = rhythm == SINUS ? ventricular_ms : atrial_ms;
}

static void
draw_rhythm (Wpw *self, guint rhythm)
{
  EpWaves *waves = self->waves[rhythm] = ep_rig_new_waves (&self->rig, N_CHANNELS, 640);
  g_autoptr (EpTissue) atria = new_chamber (1, 1.5, 130);
  g_autoptr (EpTissue) ventricles = new_chamber (-1, 0.8, rhythm == SINUS ? 230 : 160);
  (rhythm == SINUS ? excite_sinus : excite_tachycardia) (self, atria, ventricles, waves);
  g_autoptr (EpSimField) atrial = ep_sim_field_new (atria);
  g_autoptr (EpSimField) ventricular = ep_sim_field_new (ventricles);
  EpSimField *const fields[2] = { atrial, ventricular };
  for (guint i = 0; i < N_BELT; i++) {
    const gdouble steps = (gdouble) (i + 1 - self->crux) * (self->direction == 0 ? 1 : -1);
    record_groove (fields, rhythm, steps * 360 / N_BELT, waves, FIRST_BELT + i);
  }
  for (guint i = 0; i < N_PROBE_SITES; i++) {
    self->probe[rhythm][i] = ep_rig_new_waves (&self->rig, 1, 640);
    record_groove (fields, rhythm, i * 360.0 / N_PROBE_SITES, self->probe[rhythm][i], 0);
  }
  const EpElectrode high = bipole_at (260, 10);
  const EpElectrode low = bipole_at (200, -10);
  waves->truth_ms[ATRIAL_REFERENCE] = ep_sim_field_record (atrial, &high, waves, ATRIAL_REFERENCE);
  waves->truth_ms[VENTRICULAR_REFERENCE]
      = ep_sim_field_record (ventricular, &low, waves, VENTRICULAR_REFERENCE);
}

static gdouble
play_beat (EpRig *rig, gint64 now)
{
  const Wpw *self = (Wpw *) rig;
  const guint rhythm = (guint) rig->sim.values[CONTROL_RHYTHM];
  const glong site = lround (rig->sim.values[CONTROL_PROBE] * N_PROBE_SITES / 360) % N_PROBE_SITES;
  const gdouble chance = ep_sim_uniform (rig->sim.seed + 1, (guint64) rig->n_beats) - 0.5;
  ep_rig_play (rig, self->waves[rhythm], 0, now);
  ep_rig_play (rig, self->probe[rhythm][site], PROBE, now);
  return rhythm == SINUS ? 720 + 24 * chance : 330 + 3 * chance;
}

/* `dead=5+17` */
static gboolean
kill_electrodes (EpRig *rig, const char *list, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (list != NULL ? list : "", "+,", -1);
  for (guint i = 0; words[i] != NULL; i++) {
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned (words[i], 10, 1, N_BELT, &number, NULL))
      return ep_fail (error, EP_ERROR_USAGE,
                      "sim: dead=%s must be electrodes from 1 to %d, such as dead=5+17", list,
                      N_BELT);
    rig->inputs[FIRST_BELT + number - 1].fault = EP_INPUT_FLAT;
  }
  return TRUE;
}

static gboolean
open_wpw (EpSim *sim, EpSpec *spec, GError **error)
{
  Wpw *self = (Wpw *) sim;
  EpRig *rig = &self->rig;
  gint rhythm = SINUS;
  gdouble probe_deg = 90;
  self->pathway_deg[0] = 97;
  self->pathway_deg[1] = NAN;
  self->crux = 1;
  if (!ep_spec_number (spec, "pathway", 0, 360, &self->pathway_deg[0], error)
      || !ep_spec_number (spec, "second", 0, 360, &self->pathway_deg[1], error)
      || !ep_spec_number (spec, "probe", 0, 360, &probe_deg, error)
      || !ep_spec_integer (spec, "crux", 1, N_BELT, &self->crux, error)
      || !ep_spec_choice (spec, "direction", direction_names, &self->direction, error)
      || !ep_spec_choice (spec, "rhythm", rhythm_names, &rhythm, error)
      || !ep_sim_make_stream (sim, N_CHANNELS, 2000, 0.001, G_MAXINT16, error))
    return FALSE;
  g_autoptr (EpLayout) layout = ep_layout_builtin ("belt");
  ep_rig_name (rig, 0, "I II III V1 V6", EP_KIND_ECG, "ECG");
  ep_rig_name (rig, ATRIAL_REFERENCE, "Aref Vref", EP_KIND_BIPOLAR, "Reference");
  ep_rig_name (rig, PROBE, "Probe", EP_KIND_BIPOLAR, "Probe");
  ep_rig_name_array (rig, FIRST_BELT, layout, EP_KIND_BIPOLAR, "Belt");
  if (!ep_rig_open (rig, spec, play_beat, error)
      || !kill_electrodes (rig, ep_spec_text (spec, "dead"), error))
    return FALSE;
  draw_rhythm (self, SINUS);
  draw_rhythm (self, TACHYCARDIA);
  ep_sim_add_control (sim, (EpControl){ "rhythm", N_ ("Rhythm"), EP_CONTROL_CHOICE, rhythm,
                                        .choices = rhythm_names });
  ep_sim_add_control (sim, (EpControl){ "probe", N_ ("Probe position (degrees from the crux)"),
                                        EP_CONTROL_NUMBER, probe_deg, 0, 360, 5 });
  if (rhythm == TACHYCARDIA)
    sim->source.setup->rules.chamber = EP_CHAMBER_ATRIUM;
  ep_rig_add_page (rig, _ ("Mapping"), "II Aref Vref Probe E2 E8 E14 E20");
  ep_rig_add_page (rig, _ ("Belt 1-8"), "E1 E2 E3 E4 E5 E6 E7 E8");
  ep_rig_add_page (rig, _ ("Belt 9-16"), "E9 E10 E11 E12 E13 E14 E15 E16");
  ep_rig_add_page (rig, _ ("Belt 17-24"), "E17 E18 E19 E20 E21 E22 E23 E24");
  ep_rig_add_page (rig, _ ("Surface"), "I II III V1 V6 Aref Vref Probe");
  return ep_setup_add_array (sim->source.setup, "Belt", layout, error);
}

const EpScenario ep_scenario_wpw = {
  .name = "wpw",
  .title = N_ ("Wolff-Parkinson-White"),
  .detail = N_ ("A belt of 24 bipoles, references and a roving probe; pathway=DEGREES"),
  .size = sizeof (Wpw),
  .open = open_wpw,
  .render = ep_rig_render,
  .clear = ep_rig_clear,
};
