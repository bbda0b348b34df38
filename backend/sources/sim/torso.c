/* A heart in a torso tank, excited from within the wall: needles, a sock and the tank's surface. */
#include "geometry/builtin-layouts.h"
#include "sources/sim/field.h"
#include "sources/sim/rig.h"

#define N_CHANNELS (204 + 233 + 93)
#define N_AROUND 120
#define N_ALONG 44
#define N_DEEP 7

static const struct {
  const char *layout;
  const char *group;
  gdouble height_mm;
  gdouble gain_mv;
  gboolean touches; /* the muscle, so that it has a true time */
} arrays[] = {
  { "sock", "Sock", 1.3, 2.4, TRUE },
  { "needles", "Needles", 1.3, 2.9, TRUE },
  { "torso", "Torso", 1, 5, FALSE },
};

typedef struct {
  EpRig rig;
  EpWaves *waves;
} Torso;

static EpTissue *
new_ventricles (void)
{
  EpTissue *tissue = ep_tissue_new (N_AROUND, N_ALONG, N_DEEP, TRUE);
  tissue->across = 0.75;
  tissue->upstroke_ms = 1.25;
  for (gint z = 0; z < N_DEEP; z++)
    for (gint y = 0; y < N_ALONG; y++)
      for (gint x = 0; x < N_AROUND; x++) {
        EpCell *cell = ep_tissue_cell (tissue, x, y, z);
        ep_ventricle_place (2 * G_PI * x / N_AROUND, 0.03 + 1.62 * y / (N_ALONG - 1), 1.6 * z,
                            cell->at_mm);
        /* The Purkinje fibres line the cavity. */
        cell->speed_m_s = z == N_DEEP - 1 ? 1.6 : 0.75;
      }
  gdouble focus_mm[3];
  ep_ventricle_place (0.1, 1.05, 5, focus_mm);
  ep_tissue_nearest (tissue, focus_mm)->fire_ms = 30;
  ep_tissue_spread (tissue);
  return tissue;
}

static gdouble
play_beat (EpRig *rig, gint64 now)
{
  ep_rig_play (rig, ((Torso *) rig)->waves, 0, now);
  return 600 + 8 * (ep_sim_uniform (rig->sim.seed + 1, (guint64) rig->n_beats) - 0.5);
}

static void
record_array (Torso *self, EpSimField *field, guint index)
{
  const EpArray *array = ep_setup_array (self->rig.sim.source.setup, index);
  for (guint i = 0; i < array->leads->len; i++) {
    const guint channel = (guint) g_array_index (array->leads, gint, i);
    const EpNode *node = ep_layout_node (array->layout, i);
    const EpElectrode electrode = { { node->x_mm, node->y_mm, node->z_mm },
                                    arrays[index].height_mm,
                                    arrays[index].gain_mv };
    const gdouble fire_ms = ep_sim_field_record (field, &electrode, self->waves, channel);
    if (arrays[index].touches)
      self->waves->truth_ms[channel] = fire_ms;
    else
      self->rig.inputs[channel].noise /= 4;
  }
}

static gboolean
open_torso (EpSim *sim, EpSpec *spec, GError **error)
{
  static const guint first_channels[] = { 204, 0, 204 + 233 };
  Torso *self = (Torso *) sim;
  if (!ep_sim_make_stream (sim, N_CHANNELS, 1000, 0.002, G_MAXINT16, error))
    return FALSE;
  g_autoptr (GPtrArray) layouts = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_layout_unref);
  for (guint i = 0; i < G_N_ELEMENTS (arrays); i++) {
    g_ptr_array_add (layouts, ep_layout_builtin (arrays[i].layout));
    ep_rig_name_array (&self->rig, first_channels[i], layouts->pdata[i], EP_KIND_UNIPOLAR,
                       arrays[i].group);
  }
  if (!ep_rig_open (&self->rig, spec, play_beat, error))
    return FALSE;
  self->waves = ep_rig_new_waves (&self->rig, N_CHANNELS, 480);
  g_autoptr (EpTissue) tissue = new_ventricles ();
  g_autoptr (EpSimField) field = ep_sim_field_new (tissue);
  for (guint i = 0; i < G_N_ELEMENTS (arrays); i++) {
    if (!ep_setup_add_array (sim->source.setup, arrays[i].group, layouts->pdata[i], error))
      return FALSE;
    record_array (self, field, i);
  }
  sim->source.setup->rules.species = EP_SPECIES_DOG;
  ep_rig_add_page (&self->rig, _ ("Mapping"), "T43 T48 S124 S60 S200 N1 N6 N12");
  ep_rig_add_page (&self->rig, _ ("Needle 1"), "N1 N2 N4 N6 N7 N9 N11 N12");
  return TRUE;
}

const EpScenario ep_scenario_torso = {
  .name = "torso",
  .title = N_ ("Needles, sock and torso"),
  .detail = N_ ("Three unipolar arrays of 204, 233 and 93 electrodes"),
  .size = sizeof (Torso),
  .open = open_torso,
  .render = ep_rig_render,
  .clear = ep_rig_clear,
};
