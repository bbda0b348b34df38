#include "dsp/order.h"
#include "mapping/surface.h"

static gdouble
area_mm2 (const EpMesh *mesh)
{
  gdouble area = 0;
  for (guint f = 0; f < mesh->faces->len; f++) {
    const guint *nodes = g_array_index (mesh->faces, EpFace, f).nodes;
    const EpVector origin = mesh->nodes_mm[nodes[0]];
    area += ep_vector_length (ep_vector_cross (ep_vector_minus (mesh->nodes_mm[nodes[1]], origin),
                                               ep_vector_minus (mesh->nodes_mm[nodes[2]], origin)))
            / 2;
  }
  return area;
}

static void
test_patches_are_covered_and_not_bridged (void)
{
  EpVector nodes[50];
  for (guint i = 0; i < 50; i++) {
    const guint row = i % 25 / 5;
    nodes[i] = (EpVector){ 2.0 * (i % 5) + (i >= 25 ? 40 : 0), 2.0 * row, 0 };
  }
  g_autoptr (EpMesh) two = ep_mesh_new (EP_SHAPE_FLAT, nodes, 50, NULL);
  g_autoptr (EpMesh) line = ep_mesh_new (EP_SHAPE_FLAT, nodes, 5, NULL);
  g_assert_cmpfloat_with_epsilon (area_mm2 (two), 2 * 64, 1e-9);
  g_assert_cmpuint (line->faces->len, ==, 0);
  for (guint i = 0; i < 25; i++)
    nodes[i].z = nodes[i].x;
  g_autoptr (EpMesh) tilted = ep_mesh_new (EP_SHAPE_SURFACE, nodes, 25, NULL);
  g_assert_cmpfloat_with_epsilon (area_mm2 (tilted), 64 * G_SQRT2, 1e-6);
}

/* Half a sphere of 30 mm, with its pole down. */
static EpMesh *
new_bowl (void)
{
  EpVector nodes[400];
  for (guint i = 0; i < 400; i++) {
    const gdouble z = (i + 0.5) / 400 - 1;
    nodes[i] = ep_vector_times (30, (EpVector){ sqrt (1 - z * z) * cos (2.39996 * i),
                                                sqrt (1 - z * z) * sin (2.39996 * i), z });
  }
  return ep_mesh_new (EP_SHAPE_SURFACE, nodes, 400, NULL);
}

static void
test_a_sock_stays_open_and_flattens_about_its_apex (void)
{
  g_autoptr (EpMesh) bowl = new_bowl ();
  const EpPolar polar = ep_mesh_polar (bowl);
  g_autofree EpVector *flat = ep_mesh_polar_nodes (bowl, &polar);
  g_assert_cmpfloat_with_epsilon (area_mm2 (bowl) / (2 * G_PI * 900), 1, 0.07);
  for (guint i = 0; i + 60 < 400; i++)
    g_assert_cmpfloat (ep_vector_length (flat[i]), <, ep_vector_length (flat[i + 60]));
}

static void
test_picking_finds_what_is_in_front (void)
{
  g_autoptr (EpMesh) bowl = new_bowl ();
  g_autoptr (EpMap) map = ep_map_new ();
  gdouble values[400];
  for (guint i = 0; i < 400; i++) {
    EpSite site = { .lead = (gint) i, .value = values[i] = bowl->nodes_mm[i].y };
    ep_vector_store (bowl->nodes_mm[i], site.position_mm);
    g_array_append_val (map->sites, site);
  }
  map->solid = TRUE;
  ep_map_add_surface (map, &(EpSurface){ bowl, bowl->nodes_mm, values });
  for (map->earliest = 100; map->earliest < 300; map->earliest += 13) {
    const EpCamera camera = ep_map_face_earliest (map);
    const EpProjection projection = ep_map_project (map, &camera, 700, 500);
    gdouble view[3];
    ep_projection_apply (&projection, g_array_index (map->sites, EpSite, map->earliest).position_mm,
                         view);
    g_assert_cmpint (ep_map_site_at (map, &projection, view[0], view[1], 5), ==, map->earliest);
    g_assert_cmpfloat_with_epsilon (ep_map_value_at (map, &projection, view[0], view[1], NULL),
                                    values[map->earliest], 1e-3);
    g_assert_true (isnan (ep_map_value_at (map, &projection, 1, 1, NULL)));
  }
}

static void
test_a_solid_hides_its_far_wall_where_it_has_no_value (void)
{
  g_autoptr (EpMesh) bowl = new_bowl ();
  g_autoptr (EpMap) map = ep_map_new ();
  gdouble values[400];
  for (guint i = 0; i < 400; i++)
    values[i] = bowl->nodes_mm[i].y < 0 ? (gdouble) NAN : 1;
  map->solid = TRUE;
  ep_map_add_surface (map, &(EpSurface){ bowl, bowl->nodes_mm, values });
  const EpProjection front = { { { 1, 0, 0, 0 }, { 0, 0, 1, 0 }, { 0, 0.03, 0, 0 } } };
  const EpProjection back = { { { 1, 0, 0, 0 }, { 0, 0, 1, 0 }, { 0, -0.03, 0, 0 } } };
  g_assert_true (isnan (ep_map_value_at (map, &front, 1, -15, NULL)));
  g_assert_cmpfloat_with_epsilon (ep_map_value_at (map, &back, 1, -15, NULL), 1, 1e-6);
}

static void
test_each_standard_view_has_its_side_in_front (void)
{
  static const gfloat sides_mm[EP_N_VIEWS][3]
      = { { 0, -9, 0 }, { 0, 9, 0 }, { -9, 0, 0 }, { 9, 0, 0 }, { 0, 0, 9 }, { 0, 0, -9 } };
  g_autoptr (EpMap) map = ep_map_new ();
  map->solid = TRUE;
  for (guint view = 0; view < EP_N_VIEWS; view++) {
    const EpCamera camera = ep_camera_standard (view);
    const EpProjection projection = ep_map_project (map, &camera, 700, 500);
    gdouble at[3];
    ep_projection_apply (&projection, sides_mm[view], at);
    g_assert_cmpfloat_with_epsilon (at[1], 250, 1e-6);
    g_assert_cmpfloat_with_epsilon (at[2], -0.81, 1e-6);
  }
}

static void
test_one_dead_electrode_is_bridged_and_many_are_not (void)
{
  EpVector nodes[81];
  gdouble values[81];
  for (guint i = 0; i < 81; i++) {
    const guint row = i / 9;
    nodes[i] = (EpVector){ i % 9, row, 0 };
    values[i] = i == 10 || (i % 9 >= 4 && i % 9 < 8 && row >= 4 && row < 8) ? (gdouble) NAN : 5;
  }
  g_autoptr (EpMesh) mesh = ep_mesh_new (EP_SHAPE_FLAT, nodes, 81, NULL);
  g_autoptr (EpMap) map = ep_map_new ();
  ep_map_add_surface (map, &(EpSurface){ mesh, nodes, values });
  const EpProjection plain = { { { 1, 0, 0, 0 }, { 0, 1, 0, 0 } } };
  g_assert_cmpfloat_with_epsilon (ep_map_value_at (map, &plain, 1.1, 1.2, NULL), 5, 1e-6);
  g_assert_true (isnan (ep_map_value_at (map, &plain, 5.5, 5.4, NULL)));
}

static void
test_quantiles_agree_with_counting (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  gfloat values[300];
  for (guint n = 1; n <= G_N_ELEMENTS (values); n++) {
    for (guint i = 0; i < n; i++)
      values[i] = (gfloat) g_rand_int_range (random, -20, 20);
    const gdouble share = g_rand_double (random);
    const gfloat found = ep_quantile (values, n, share);
    guint n_below = 0, n_equal = 0;
    for (guint i = 0; i < n; i++) {
      n_below += values[i] < found;
      n_equal += values[i] == found;
    }
    g_assert_true (n_below <= share * n && share * n < n_below + n_equal);
    g_assert_cmpfloat (ep_range (values, n).low, ==, ep_quantile (values, n, 0));
    g_assert_cmpfloat (ep_range (values, n).high, ==, ep_quantile (values, n, 1));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mesh/patches-are-covered-and-not-bridged",
                   test_patches_are_covered_and_not_bridged);
  g_test_add_func ("/mesh/a-sock-stays-open-and-flattens-about-its-apex",
                   test_a_sock_stays_open_and_flattens_about_its_apex);
  g_test_add_func ("/mesh/picking-finds-what-is-in-front", test_picking_finds_what_is_in_front);
  g_test_add_func ("/mesh/a-solid-hides-its-far-wall-where-it-has-no-value",
                   test_a_solid_hides_its_far_wall_where_it_has_no_value);
  g_test_add_func ("/mesh/each-standard-view-has-its-side-in-front",
                   test_each_standard_view_has_its_side_in_front);
  g_test_add_func ("/mesh/one-dead-electrode-is-bridged-and-many-are-not",
                   test_one_dead_electrode_is_bridged_and_many_are_not);
  g_test_add_func ("/mesh/quantiles-agree-with-counting", test_quantiles_agree_with_counting);
  return g_test_run ();
}
