#include "report/points-output.h"

#include "formats/points/openep.h"
#include "formats/points/point-files.h"
#include "formats/points/point-labels.h"
#include "formats/points/point-tables.h"
#include "render/picture.h"
#include "store/file.h"

#define PAIR_WIDTH_PX 1500.0

gboolean
ep_points_check_path (const char *path, GError **error)
{
  return ep_picture_check_path (path, NULL) || ep_path_has_extension (path, ".vtk")
         || ep_path_has_extension (path, ".csv") || ep_path_has_extension (path, ".mat")
         || ep_fail (error, EP_ERROR_USAGE,
                     "%s: the name must end in .png, .svg, .pdf, .vtk, .csv or .mat", path);
}

EpMap *
ep_points_draw_for_output (EpPointFields *fields, EpPointKind kind, const GArray *regions,
                           gboolean anonymize)
{
  EpMap *map = ep_point_fields_draw (fields, kind, regions, NULL);
  for (guint i = 0; i < map->sites->len; i++) {
    EpSite *site = &g_array_index (map->sites, EpSite, i);
    site->name
        = ep_label_point (ep_point_fields_state (fields)->map, (guint) site->lead, anonymize);
  }
  return map;
}

static gboolean
save_picture (const char *path, EpPointFields *fields, const EpPointsOutput *output, GError **error)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpPointMap *own = state->map;
  if (own->shell == NULL && own->points->len == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "map \"%s\" has neither a shell nor points to draw",
                    own->name);
  g_autoptr (GArray) regions = ep_point_regions_trace (own, state->edits);
  g_autoptr (GPtrArray) maps = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_map_unref);
  const char *captions[G_N_ELEMENTS (output->kinds)] = { NULL };
  for (guint i = 0; i < output->n_kinds; i++) {
    g_ptr_array_add (
        maps, ep_points_draw_for_output (fields, output->kinds[i], regions, output->anonymize));
    captions[i] = _ (ep_point_kind_titles[output->kinds[i]]);
  }
  g_autoptr (GString) subtitle = g_string_new (NULL);
  g_string_printf (subtitle, ngettext ("%u point", "%u points", own->points->len),
                   own->points->len);
  if (output->view != NULL && own->in_patient_axes)
    g_string_append_printf (subtitle, _ (", %s view"), output->view);
  const EpMapSheet sheet = { (const EpMap *const *) maps->pdata, maps->len, captions,
                             output->camera, output->palette };
  const EpPicture picture = { ep_label_point_map (own, output->anonymize),
                              subtitle->str,
                              own->study->simulated,
                              maps->len > 1 ? PAIR_WIDTH_PX : 0,
                              0,
                              output->overwrite };
  return ep_picture_save (path, &picture, ep_map_sheet_paint, &sheet, error);
}

gboolean
ep_points_save (const char *path, EpPointFields *fields, const EpPointsOutput *output,
                GPtrArray *warnings, const EpProgress *progress, GError **error)
{
  if (!ep_points_check_path (path, error)
      || !ep_point_study_check_output (ep_point_fields_state (fields)->map->study, path, error))
    return FALSE;
  if (ep_path_has_extension (path, ".mat"))
    return ep_openep_write (fields, path, output->anonymize, output->overwrite, warnings, progress,
                            error);
  if (ep_path_has_extension (path, ".vtk"))
    return ep_points_write_vtk (fields, path, output->overwrite, error);
  if (!ep_path_has_extension (path, ".csv"))
    return save_picture (path, fields, output, error);
  g_autoptr (GString) text = g_string_new (NULL);
  ep_points_append_rows (text, fields, output->anonymize);
  return ep_output_save (path, text->str, output->overwrite, error);
}
