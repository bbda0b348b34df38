#include "core/in-order.h"

#define N_ITEMS 300

typedef struct {
  guint unmade; /* the item that fails, in one step or the other */
  guint untaken;
  guint n_taken;
} Work;

static gpointer
make (gpointer data, guint item, guint thread, GError **error)
{
  const Work *work = data;
  g_assert_cmpuint (thread, <, EP_MOST_THREADS);
  if (item % 7 == 0)
    g_usleep (200);
  if (item != work->unmade)
    return g_memdup2 (&item, sizeof item);
  ep_fail (error, EP_ERROR_IO, "unmade");
  return NULL;
}

static gboolean
take (gpointer data, guint item, gpointer result, GError **error)
{
  Work *work = data;
  g_autofree guint *made = result;
  g_assert_cmpuint (*made, ==, item);
  g_assert_cmpuint (item, ==, work->n_taken);
  work->n_taken++;
  return item != work->untaken || ep_fail (error, EP_ERROR_IO, "untaken");
}

static void
test_results_come_in_order_up_to_the_first_failure (void)
{
  static const EpInOrder steps = { make, take, g_free };
  static const Work cases[] = { { N_ITEMS, N_ITEMS }, { 0, 5 }, { 101, 100 }, { 100, 101 } };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Work work = cases[i];
    g_autoptr (GError) error = NULL;
    g_assert_cmpint (ep_in_order (&steps, &work, N_ITEMS, &error), ==, i == 0);
    g_assert_cmpuint (work.n_taken, ==, MIN (work.unmade, work.untaken + 1));
    if (i > 0)
      g_assert_cmpstr (error->message, ==, work.unmade < work.untaken ? "unmade" : "untaken");
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/in-order/results", test_results_come_in_order_up_to_the_first_failure);
  return g_test_run ();
}
