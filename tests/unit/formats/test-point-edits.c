#include "formats/points/point-files.h"
#include "support/support.h"

static void
clear_nothing (EpPointStudy *study)
{
}

static EpPointEdits *
edit (const EpPointMap *map, const EpPointEdit *point, gdouble corner_mm, gsize setting,
      gdouble value)
{
  EpPointEdits *edits = ep_point_edits_new ();
  EpPointSettings settings = ep_point_edits_settings (edits, map);
  g_autoptr (GArray) corners_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  for (guint i = 0; i < 3; i++)
    g_array_append_vals (corners_mm, &(EpVector){ corner_mm, i, 0 }, 1);
  G_STRUCT_MEMBER (gdouble, &settings, setting) = value;
  ep_point_edits_set_settings (edits, &settings);
  ep_point_edits_set_point (edits, point);
  ep_point_edits_add_region (edits, map, corners_mm);
  return edits;
}

static void
test_two_windows_keep_each_others_edits (void)
{
  static const EpPointStudyOps ops = { .clear = clear_nothing };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "export", NULL);
  g_autoptr (EpPointStudy) study = ep_point_study_new (sizeof *study, &ops, path, "");
  EpPointMap *map = ep_point_study_add_map (study, "LV");
  const EpText id = ep_text ("7");
  g_array_append_vals (map->points, &(EpPoint){ id, { 1, 2, 3 } }, 1);
  g_autoptr (EpPointEdits) none = ep_point_edits_new ();
  g_autoptr (EpPointEdits) first = edit (map, &(EpPointEdit){ map->name, id, 1, 2, 3, -12.5 }, 10,
                                         offsetof (EpPointSettings, scar_mv), 0.25);
  g_autoptr (EpPointEdits) second = edit (map, &(EpPointEdit){ map->name, id, 1, 2, 3, NAN, TRUE },
                                          20, offsetof (EpPointSettings, low_mv), 2);
  g_assert_true (ep_point_edits_save_change (study, none, first, NULL));
  g_assert_true (ep_point_edits_save_change (study, none, second, NULL));

  g_autoptr (EpPointEdits) both = ep_point_edits_load (study, NULL, NULL);
  g_assert_cmpfloat (ep_point_edits_settings (both, map).scar_mv, ==, 0.25);
  g_assert_cmpfloat (ep_point_edits_settings (both, map).low_mv, ==, 2);
  g_assert_cmpfloat (ep_point_edits_point (both, map, 0).lat_ms, ==, -12.5);
  g_assert_true (ep_point_edits_point (both, map, 0).dropped);
  g_assert_cmpuint (both->corners->len, ==, 6);
  g_assert_cmpstr (g_array_index (both->corners, EpRegionCorner, 5).region, ==, "Region 2");

  /* The second undoes its own, though its region has another name in the file. */
  g_assert_true (ep_point_edits_save_change (study, second, none, NULL));
  g_autoptr (EpPointEdits) left = ep_point_edits_load (study, NULL, NULL);
  g_assert_cmpfloat (ep_point_edits_settings (left, map).low_mv, ==, 1.5);
  g_assert_cmpfloat (ep_point_edits_point (left, map, 0).lat_ms, ==, -12.5);
  g_assert_false (ep_point_edits_point (left, map, 0).dropped);
  g_assert_cmpuint (left->corners->len, ==, 3);
  g_assert_cmpfloat (g_array_index (left->corners, EpRegionCorner, 0).x_mm, ==, 10);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/point-edits/two-windows-keep-each-others-edits",
                   test_two_windows_keep_each_others_edits);
  return g_test_run ();
}
