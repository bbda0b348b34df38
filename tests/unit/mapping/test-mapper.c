#include "mapping/sites.h"
#include "support/simulated.h"
#include "support/support.h"

static const EpSite *
site_of (const EpMap *map, guint index)
{
  return &g_array_index (map->sites, EpSite, index);
}

/* The circuit's lines of block run along y = 10.5 and y = 25.5, from x = 13.5 to 55.5. */
static void
test_reentry_has_block_only_where_the_tissue_has (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("plaque,rhythm=vt", 3));
  for (guint beat = 1; beat + 1 < run->beats->len; beat++) {
    g_autoptr (EpMap) map = simulated_map (run, beat, NULL, EP_MAP_ACTIVATION);
    gdouble length_mm = 0;
    g_assert_true (map->scale.cyclic);
    for (guint i = 0; i < map->blocks->len; i++) {
      const EpSegment *piece = &g_array_index (map->blocks, EpSegment, i);
      g_assert_cmpfloat (fabs (fabs (piece->from_mm[1] - 18.0) - 7.5), <=, 1.5);
      length_mm += fabsf (piece->to_mm[0] - piece->from_mm[0]);
    }
    g_assert_cmpfloat_with_epsilon (length_mm, 2 * 42, 16);
  }
}

static void
test_a_rotor_has_its_frequency_and_its_core (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("plaque,rhythm=af", 5));
  g_autoptr (EpMap) frequency = simulated_map (run, run->beats->len - 2, NULL, EP_MAP_FREQUENCY);
  g_autoptr (EpMap) phase = simulated_map (run, run->beats->len - 2, NULL, EP_MAP_PHASE);
  for (guint i = 0; i < frequency->sites->len; i++)
    g_assert_cmpfloat_with_epsilon (site_of (frequency, i)->value, 1000.0 / 160, 0.1);
  g_assert_cmpuint (phase->signs->len, ==, 1);
  const EpSign *core = &g_array_index (phase->signs, EpSign, 0);
  g_assert_cmpfloat (hypot (core->position_mm[0] - 28.4, core->position_mm[1] - 19.4), <, 3);
  g_assert_cmpint (core->kind, ==, EP_SIGN_ANTICLOCKWISE);
}

static void
test_scar_has_low_voltage (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("plaque", 1));
  g_autoptr (EpMap) map = simulated_map (run, 0, NULL, EP_MAP_VOLTAGE);
  const guint last = ep_scale_n_bands (&map->scale) - 1;
  g_assert_cmpuint (ep_scale_band (&map->scale, 0.49), ==, 0);
  g_assert_cmpuint (ep_scale_band (&map->scale, 0.51), ==, 1);
  g_assert_cmpuint (ep_scale_band (&map->scale, 1.49), ==, last - 1);
  g_assert_cmpfloat (site_of (map, 6 * 24 + 12)->value, <, 0.5);
  g_assert_cmpfloat (site_of (map, 1 * 24 + 12)->value, >, 1.5);
}

static void
test_polar_arrows_point_to_later_tissue (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("torso", 2));
  g_autoptr (EpMapper) mapper = ep_mapper_new (run->recording, run->setup);
  g_autoptr (EpBeat) beat = simulated_mark (run, 0, NULL, EP_MARK_ACTIVATION);
  EpMapRequest request = { EP_MAP_VELOCITY, 0, TRUE, NAN, NAN, NAN, NAN };
  g_autoptr (EpMap) velocity = ep_mapper_map (mapper, beat, NULL, &request, NULL);
  request.kind = EP_MAP_ACTIVATION;
  g_autoptr (EpMap) times = ep_mapper_map (mapper, beat, NULL, &request, NULL);
  const EpProjection projection = ep_map_project (times, &(EpCamera){ 0 }, 600, 400);
  guint n_inside = 0;
  for (guint i = 0; i < velocity->arrows->len; i++) {
    const EpSegment *arrow = &g_array_index (velocity->arrows, EpSegment, i);
    gdouble from[3];
    gdouble to[3];
    ep_projection_apply (&projection, arrow->from_mm, from);
    ep_projection_apply (&projection, arrow->to_mm, to);
    const gdouble delay_ms = ep_map_value_at (times, &projection, to[0], to[1], NULL)
                             - ep_map_value_at (times, &projection, from[0], from[1], NULL);
    g_assert_false (delay_ms <= 0);
    n_inside += !isnan (delay_ms);
  }
  g_assert_cmpuint (n_inside, >, 150);
}

/* A Gaussian QRS of (channel + 1) mV and 8 ms, then an ST segment raised by a tenth of that. */
static gdouble
gaussian_mv (guint channel, gdouble time_s, gpointer data)
{
  const gdouble ms = 1000 * time_s - 300;
  return 2
         + (channel + 1) * (exp (-ms * ms / 128) + 0.05 * (tanh (ms / 5) - tanh ((ms - 200) / 30)));
}

static void
test_potential_and_integrals_match_their_formulas (void)
{
  g_autoptr (EpRecording) recording = test_recording_new (4, 1000, 1, gaussian_mv, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (recording->stream);
  g_autoptr (EpLayout) layout = ep_layout_new ("square", EP_SHAPE_FLAT);
  for (guint i = 0; i < 4; i++) {
    ep_layout_add (layout, ep_setup_lead (setup, i)->name, i & 1, i >> 1, 0);
    ep_setup_lead (setup, i)->filter = (EpFilter){ 0 };
  }
  g_assert_true (ep_setup_add_array (setup, "", layout, NULL));
  g_autoptr (EpMarker) marker = ep_marker_new (recording, setup);
  g_autoptr (EpMapper) mapper = ep_mapper_new (recording, setup);
  g_autoptr (EpBeat) beat
      = ep_marker_mark (marker, &(EpBeatTime){ 300, NAN, NAN }, NULL, EP_MARK_REPOLARISATION, NULL);
  const EpMapKind kinds[] = { EP_MAP_POTENTIAL, EP_MAP_QRS_INTEGRAL, EP_MAP_ST_INTEGRAL };
  const gdouble expected[] = { 1.05, 8 * sqrt (2 * G_PI) + 0.1 * 24, 0.1 * 80 };
  for (guint k = 0; k < G_N_ELEMENTS (kinds); k++) {
    g_autoptr (EpMap) map = ep_mapper_map (
        mapper, beat, NULL, &(EpMapRequest){ kinds[k], 0, FALSE, NAN, NAN, NAN, 300 }, NULL);
    for (guint i = 0; i < 4; i++)
      g_assert_cmpfloat_with_epsilon (site_of (map, i)->value / (i + 1), expected[k],
                                      0.04 * expected[k]);
  }
}

static gdouble
area_mm2 (const EpMap *map)
{
  const EpVertex *corners = (const EpVertex *) map->vertices->data;
  gdouble area = 0;
  for (guint i = 0; i < map->vertices->len; i += 3) {
    const EpVector first = ep_vector_of (corners[i].position_mm);
    area += ep_vector_length (ep_vector_cross (
                ep_vector_minus (ep_vector_of (corners[i + 1].position_mm), first),
                ep_vector_minus (ep_vector_of (corners[i + 2].position_mm), first)))
            / 2;
  }
  return area;
}

/* An L of three squares. Triangles that were worked out anew would fill its notch. */
static void
test_a_point_keeps_the_given_triangles (void)
{
  static const EpVector nodes_mm[] = { { 0, 0 },   { 10, 0 },  { 20, 0 }, { 0, 10 },
                                       { 10, 10 }, { 20, 10 }, { 0, 20 }, { 10, 20 } };
  static const EpFace given[] = { { { 0, 1, 4 } }, { { 0, 4, 3 } }, { { 1, 2, 5 } },
                                  { { 1, 5, 4 } }, { { 3, 4, 7 } }, { { 3, 7, 6 } } };
  static const struct {
    gfloat x_mm, y_mm;
    guint n_triangles;
  } points[] = { { 7, 2, 8 }, { 5, 5, 8 }, { 5, 0, 7 }, { 10, 10, 6 }, { 90, 90, 6 } };
  g_autoptr (GArray) faces = g_array_new (FALSE, FALSE, sizeof (EpFace));
  g_array_append_vals (faces, given, G_N_ELEMENTS (given));
  g_autoptr (EpMesh) mesh = ep_mesh_new (EP_SHAPE_FLAT, nodes_mm, G_N_ELEMENTS (nodes_mm), faces);
  for (guint p = 0; p < G_N_ELEMENTS (points); p++) {
    g_autoptr (EpSites) sites = ep_sites_new (mesh);
    g_autoptr (EpMap) map = ep_map_new ();
    for (guint node = 0; node < mesh->n_nodes; node++)
      ep_sites_add (sites, (EpSite){ .value = 1 }, (gint) node, NAN);
    ep_sites_add (sites, (EpSite){ { points[p].x_mm, points[p].y_mm }, .value = 9 }, -1, NAN);
    ep_map_add_sites (map, sites, FALSE);
    gfloat highest = 0;
    for (guint i = 0; i < map->vertices->len; i++)
      highest = MAX (highest, g_array_index (map->vertices, EpVertex, i).value);
    g_assert_cmpuint (map->vertices->len, ==, 3 * points[p].n_triangles);
    g_assert_cmpfloat_with_epsilon (area_mm2 (map), 300, 1e-3);
    g_assert_cmpfloat (highest, ==, points[p].x_mm < 20 ? 9 : 1);
  }
}

static void
test_points_alone_make_a_map (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("grid,channels=1", 0.1));
  g_autoptr (EpMapper) mapper = ep_mapper_new (run->recording, run->setup);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  g_autoptr (EpMap) map = NULL;
  for (guint i = 0; i < 9; i++) {
    const guint row = i / 3;
    const EpProbePoint point = {
      0, "P", -1, EP_CHAMBER_VENTRICLE, 10.0 * (i % 3), 10.0 * row, 0, 20.0 * (i % 3) + 10.0 * row
    };
    g_array_append_val (edits->points, point);
    g_clear_pointer (&map, ep_map_unref);
    map = ep_mapper_map (mapper, NULL, edits,
                         &(EpMapRequest){ EP_MAP_ACTIVATION, -1, FALSE, NAN, NAN, NAN }, NULL);
  }
  const EpProjection projection = ep_map_project (map, &(EpCamera){ 0 }, 600, 400);
  gdouble view[3];
  ep_projection_apply (&projection, (gfloat[]){ 13, 4, 0 }, view);
  g_assert_cmpfloat_with_epsilon (ep_map_value_at (map, &projection, view[0], view[1], NULL), 30,
                                  1e-3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mapper/reentry-has-block-only-where-the-tissue-has",
                   test_reentry_has_block_only_where_the_tissue_has);
  g_test_add_func ("/mapper/a-rotor-has-its-frequency-and-its-core",
                   test_a_rotor_has_its_frequency_and_its_core);
  g_test_add_func ("/mapper/scar-has-low-voltage", test_scar_has_low_voltage);
  g_test_add_func ("/mapper/potential-and-integrals-match-their-formulas",
                   test_potential_and_integrals_match_their_formulas);
  g_test_add_func ("/mapper/polar-arrows-point-to-later-tissue",
                   test_polar_arrows_point_to_later_tissue);
  g_test_add_func ("/mapper/points-alone-make-a-map", test_points_alone_make_a_map);
  g_test_add_func ("/mapper/a-point-keeps-the-given-triangles",
                   test_a_point_keeps_the_given_triangles);
  return g_test_run ();
}
