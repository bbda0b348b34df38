#include "app/options/input.h"
#include "laplacian/dipoles.h"
#include "render/picture.h"

#include <stdio.h>

#define SINGLE_DEPTH_CM 5.0
#define PAIR_DEPTH_CM 10.0
#define RADIUS_MM 8.85

static const guint sides[] = { 5, 9, 11, 17 };

/* The options as they were typed. */
typedef struct {
  char *surface;
  char *depth;
  char *config;
  char *noise;
  char *separation;
  char *radius;
  char *array;
  char *output;
  gboolean force;
} Options;

static void
clear_options (Options *self)
{
  char *const texts[] = { self->surface,    self->depth,  self->config, self->noise,
                          self->separation, self->radius, self->array,  self->output };
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    g_free (texts[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, clear_options)

static gboolean
read_model (const Options *options, EpDipoleModel *model, GError **error)
{
  static const char *const surfaces[] = { "plane", "torso", NULL };
  static const char *const configs[EP_N_DIPOLE_CONFIGS + 1] = { "1", "2", "3", "4", "5", "6", "7" };
  const gboolean pair = options->separation != NULL;
  guint torso = 0;
  *model = (EpDipoleModel){ .depth_cm = pair ? PAIR_DEPTH_CM : SINGLE_DEPTH_CM,
                            .separation_cm = NAN,
                            .radius_mm = RADIUS_MM };
  if (options->surface == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "give --surface plane or --surface torso");
  if (!ep_option_choice ("--surface", options->surface, surfaces, &torso, error)
      || !ep_option_choice ("--config", options->config, configs, &model->config, error)
      || !ep_option_number ("--depth-cm", options->depth, 0.1, torso ? 25 : 100, &model->depth_cm,
                            error)
      || !ep_option_number ("--noise", options->noise, 0, 0.25, &model->noise, error)
      || !ep_option_number ("--separation-cm", options->separation, 0.1, 20, &model->separation_cm,
                            error)
      || !ep_option_number ("--radius-mm", options->radius, 0.5, 30, &model->radius_mm, error))
    return FALSE;
  model->torso = torso == 1;
  model->config++;
  if (options->config != NULL && (pair || !model->torso))
    return ep_fail (error, EP_ERROR_USAGE,
                    "--config places dipoles in the torso: give --surface torso, and no "
                    "--separation-cm");
  if (options->depth != NULL && model->torso && !pair)
    return ep_fail (error, EP_ERROR_USAGE,
                    "in the torso --config places the dipoles: --depth-cm needs --separation-cm");
  return ep_dipole_model_is_inside (model)
         || ep_fail (error, EP_ERROR_USAGE,
                     "dipoles %g cm apart and %g cm deep lie outside the torso",
                     model->separation_cm, model->depth_cm);
}

static char *
describe (const EpDipoleModel *model, guint side)
{
  GString *text = g_string_new (NULL);
  if (!isnan (model->separation_cm))
    g_string_printf (text, _ ("Two radial dipoles %g cm apart and %g cm deep"),
                     model->separation_cm, model->depth_cm);
  else if (model->torso)
    g_string_printf (text, _ ("Configuration %u"), model->config);
  else
    g_string_printf (text, _ ("One radial dipole %g cm deep"), model->depth_cm);
  g_string_append_printf (text, _ ("; noise %g; %u sensors of radius %g mm"), model->noise,
                          side * side, model->radius_mm);
  return g_string_free (text, FALSE);
}

static gboolean
save_picture (const Options *options, const EpDipoleModel *model, const EpDipoleTrial *trial,
              GError **error)
{
  EpMap *maps[EP_N_ESTIMATES];
  const char *captions[EP_N_ESTIMATES];
  for (guint e = 0; e < EP_N_ESTIMATES; e++) {
    maps[e] = ep_dipole_trial_map (trial, e);
    captions[e] = e == EP_ESTIMATE_EXACT
                      ? maps[e]->title
                      : ep_text_printf (_ ("%s, RMSE %.2e"), maps[e]->title, trial->rmse[e]);
  }
  g_autofree char *subtitle = describe (model, trial->side);
  const EpPicture picture
      = { model->torso ? _ ("Laplacian on a model torso") : _ ("Laplacian on a plane"),
          subtitle,
          TRUE,
          1880,
          540,
          options->force };
  const gboolean saved = ep_picture_save (
      options->output, &picture, ep_map_sheet_paint,
      &(EpMapSheet){ (const EpMap *const *) maps, EP_N_ESTIMATES, captions }, error);
  for (guint e = 0; e < EP_N_ESTIMATES; e++)
    ep_map_unref (maps[e]);
  return saved;
}

static gboolean
run_dipole_model (const EpCommand *command, char **arguments, GError **error)
{
  static const char *const arrays[] = { "25", "81", "121", "289", NULL };
  g_auto (Options) options = { 0 };
  const GOptionEntry entries[] = {
    { "surface", 0, 0, G_OPTION_ARG_STRING, &options.surface, N_ ("Where the array lies"),
      "plane|torso" },
    { "depth-cm", 0, 0, G_OPTION_ARG_STRING, &options.depth,
      N_ ("Of the plane's dipole (5), or of a pair (10)"), "D" },
    { "config", 0, 0, G_OPTION_ARG_STRING, &options.config,
      N_ ("The dipoles in the torso, from 1 (the default) to 7"), "N" },
    { "noise", 0, 0, G_OPTION_ARG_STRING, &options.noise,
      N_ ("Add a dipole of this power, up to 0.25"), "P" },
    { "separation-cm", 0, 0, G_OPTION_ARG_STRING, &options.separation,
      N_ ("Tell apart two radial dipoles this far apart"), "S" },
    { "radius-mm", 0, 0, G_OPTION_ARG_STRING, &options.radius,
      N_ ("Of the sensors' middle ring (8.85)"), "R" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &options.output,
      N_ ("Draw the exact and the estimated maps"), "PICTURE" },
    { "array", 0, 0, G_OPTION_ARG_STRING, &options.array,
      N_ ("The one to draw: 25, 81, 121 or 289 (the default)"), "N" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &options.force, N_ ("Replace the picture if it exists") },
    { 0 },
  };
  EpDipoleModel model;
  guint drawn = G_N_ELEMENTS (sides) - 1;
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 0, error);
  if (operands == NULL || !read_model (&options, &model, error)
      || !ep_option_choice ("--array", options.array, arrays, &drawn, error)
      || (options.output != NULL && !ep_picture_check_path (options.output, error)))
    return FALSE;
  const gboolean pair = options.separation != NULL;
  printf ("array,tripolar_rmse,bipolar_rmse,spline_rmse%s\n",
          pair ? ",tripolar_separation,bipolar_separation,spline_separation,exact_separation" : "");
  for (guint i = 0; i < G_N_ELEMENTS (sides); i++) {
    g_autoptr (EpDipoleTrial) trial = ep_dipole_trial_new (&model, sides[i], error);
    if (trial == NULL)
      return FALSE;
    printf ("%u", sides[i] * sides[i]);
    for (guint e = EP_ESTIMATE_TRIPOLAR; e < EP_N_ESTIMATES; e++)
      printf (",%.5e", trial->rmse[e]);
    for (guint e = EP_ESTIMATE_TRIPOLAR; pair && e <= EP_N_ESTIMATES; e++)
      printf (",%.5e", trial->separation[e % EP_N_ESTIMATES]);
    putchar ('\n');
    if (i == drawn && options.output != NULL && !save_picture (&options, &model, trial, error))
      return FALSE;
  }
  return TRUE;
}

const EpCommand ep_command_dipole_model
    = { "dipole-model", "--surface plane|torso [--config N] [-o PICTURE]",
        N_ ("Compare the Laplacian estimators on model dipoles"), run_dipole_model };
