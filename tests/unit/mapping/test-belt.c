#include "geometry/vector.h"
#include "support/simulated.h"

static EpBelt *
find_belt (Simulated *run, guint crux, gboolean right_first, const EpEdits *edits)
{
  run->setup->rules.crux = ep_setup_find (run->setup, ep_text_printf ("E%u", crux));
  run->setup->rules.belt_direction = right_first ? EP_BELT_RIGHT_FIRST : EP_BELT_LEFT_FIRST;
  g_autoptr (EpBeat) beat = simulated_mark (run, 1, edits, EP_MARK_ACTIVATION);
  return ep_belt_new (run->setup, 0, beat, edits);
}

static gdouble
miss_deg (const EpBelt *belt, guint rank, gdouble true_deg)
{
  g_assert_cmpuint (rank, <, belt->pathways->len);
  return fabs (ep_wrap (g_array_index (belt->pathways, EpPathway, rank).angle_deg - true_deg, 360));
}

/* In half of the cases the dead electrodes are the two nearest to the pathway. */
static void
test_every_pathway_is_found (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (6);
  const guint step_deg = g_test_thorough () ? 1 : 23;
  gdouble worst_deg = 0;
  for (guint angle = 0, i = 0; angle < 360; angle += step_deg, i++) {
    const gint crux = g_rand_int_range (random, 1, 25);
    const gboolean right_first = i % 2 == 1;
    const gint near = crux + 47 + (right_first ? -(gint) angle / 15 - 1 : (gint) angle / 15);
    const gint dead = i % 8 < 4 ? near : g_rand_int_range (random, 0, 24);
    const gint other = i % 8 < 4 ? near + 1 : g_rand_int_range (random, 0, 24);
    g_autofree char *scenario = g_strdup_printf (
        "wpw,pathway=%u,crux=%d,direction=%s,rhythm=%s,dead=%d+%d,noise=2,seed=%u", angle, crux,
        right_first ? "right-first" : "left-first", i % 4 < 2 ? "sinus" : "orthodromic",
        dead % 24 + 1, other % 24 + 1, i);
    g_autoptr (Simulated) run = simulated_finish (simulated_start (scenario, 1.6));
    g_autoptr (EpBelt) belt = find_belt (run, (guint) crux, right_first, NULL);
    if (miss_deg (belt, 0, angle) > 7.5 || belt->pathways->len != 1)
      g_test_fail_printf ("%s: %s", scenario, belt->answer);
    worst_deg = MAX (worst_deg, miss_deg (belt, 0, angle));
  }
  g_test_message ("the worst miss was %.1f degrees", worst_deg);
}

static void
test_a_second_pathway_is_a_second_minimum (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("wpw,pathway=80,second=265", 1.6));
  g_autoptr (EpBelt) belt = find_belt (run, 1, FALSE, NULL);
  g_assert_cmpuint (belt->pathways->len, ==, 2);
  g_assert_cmpfloat (miss_deg (belt, 0, 80), <, 7.5);
  g_assert_cmpfloat (miss_deg (belt, 1, 265), <, 7.5);
  g_assert_true (g_str_has_suffix (belt->answer, "right free wall."));
}

static void
test_a_probe_point_joins_graph_and_map (void)
{
  g_autoptr (Simulated) run
      = simulated_finish (simulated_start ("wpw,pathway=95,probe=95,dead=7+8", 1.6));
  g_autoptr (EpBeat) beat = simulated_mark (run, 1, NULL, EP_MARK_ACTIVATION);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  gfloat at[3];
  ep_belt_position (ep_setup_array (run->setup, 0), 95.0 / 15, at);
  EpProbePoint point = { beat->time.sample,
                         "P1",
                         0,
                         EP_CHAMBER_VENTRICLE,
                         at[0],
                         at[1],
                         at[2],
                         beat->marks[ep_setup_find (run->setup, "Probe")].lat_ms };
  g_array_append_val (edits->points, point);
  point.chamber = EP_CHAMBER_ATRIUM;
  g_array_append_val (edits->points, point);
  g_autoptr (EpBelt) belt = find_belt (run, 1, FALSE, edits);
  g_autoptr (EpMap) map = simulated_map (run, 1, edits, EP_MAP_ACTIVATION);
  g_assert_cmpuint (belt->sites->len, ==, 25);
  g_assert_cmpint (belt->earliest, ==, 24);
  g_assert_cmpint (map->earliest, ==, 24);
  g_assert_cmpfloat (miss_deg (belt, 0, 95), <, 3);
}

static void
test_regions_have_their_bounds (void)
{
  const EpRules rules = ep_rules_default ();
  const gdouble angles_deg[] = { 330, 29, 30, 169, 170, 219, 220, 329 };
  for (guint i = 0; i < G_N_ELEMENTS (angles_deg); i++)
    g_assert_cmpuint (ep_region_at (&rules, angles_deg[i]), ==, EP_REGION_POSTERIOR_SEPTAL + i / 2);
  g_assert_cmpuint (ep_region_at (&rules, NAN), ==, EP_REGION_UNKNOWN);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/belt/every-pathway-is-found", test_every_pathway_is_found);
  g_test_add_func ("/belt/a-second-pathway-is-a-second-minimum",
                   test_a_second_pathway_is_a_second_minimum);
  g_test_add_func ("/belt/a-probe-point-joins-graph-and-map",
                   test_a_probe_point_joins_graph_and_map);
  g_test_add_func ("/belt/regions-have-their-bounds", test_regions_have_their_bounds);
  return g_test_run ();
}
