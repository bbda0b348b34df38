#include "core/ring.h"
#include "support/support.h"

#include <stdatomic.h>

#define N_CHANNELS 5
#define MOST_ROWS 64

static void
write_ramp (EpRing *ring, gint64 start, guint n_samples)
{
  EpSample rows[MOST_ROWS * N_CHANNELS];
  for (guint i = 0; i < n_samples * N_CHANNELS; i++)
    rows[i].count = test_ramp_count (start + i / N_CHANNELS, i % N_CHANNELS);
  ep_ring_write (ring, &(EpBlock){ start, n_samples, rows });
}

static void
assert_ramp (const EpBlock *block)
{
  for (guint i = 0; i < block->n_samples * N_CHANNELS; i++)
    g_assert_cmpint (block->rows[i].count, ==,
                     test_ramp_count (block->start + i / N_CHANNELS, i % N_CHANNELS));
}

static void
a_gap_takes_no_room_and_is_never_read (void)
{
  g_autoptr (EpRing) ring = ep_ring_new (N_CHANNELS, 100);
  const gint64 far = G_GINT64_CONSTANT (1) << 33;
  write_ramp (ring, 0, 40);
  write_ramp (ring, far, 40);
  EpSample rows[MOST_ROWS * N_CHANNELS];
  EpBlock block = ep_ring_read (ring, (EpSpan){ 10, G_MAXINT64 }, MOST_ROWS, rows);
  g_assert_true (block.start == 10 && block.n_samples == 30);
  assert_ramp (&block);
  block = ep_ring_read (ring, (EpSpan){ 40, G_MAXINT64 }, MOST_ROWS, rows);
  g_assert_true (block.start == far && block.n_samples == 40);
  assert_ramp (&block);
  g_assert_cmpuint (ep_ring_read (ring, (EpSpan){ 40, far }, MOST_ROWS, rows).n_samples, ==, 0);
}

static void
the_oldest_rows_are_overwritten (void)
{
  g_autoptr (EpRing) ring = ep_ring_new (N_CHANNELS, 100);
  for (gint64 start = 0; start < 1000; start += 50)
    write_ramp (ring, start, 50);
  const EpSpan held = ep_ring_span (ring);
  g_assert_true (held.start == 900 && held.end == 1000);
  EpSample rows[MOST_ROWS * N_CHANNELS];
  const EpBlock block = ep_ring_read (ring, (EpSpan){ 0, 1000 }, MOST_ROWS, rows);
  g_assert_cmpint (block.start, ==, 900);
  assert_ramp (&block);
}

typedef struct {
  EpRing *ring;
  atomic_bool done;
  atomic_long n_read;
} Race;

/* Reads at the edge that is being overwritten, and at the one that is being written. */
static gpointer
read_on (gpointer data)
{
  Race *race = data;
  EpSample rows[MOST_ROWS * N_CHANNELS];
  for (guint turn = 0; !atomic_load (&race->done); turn++) {
    const EpSpan held = ep_ring_span (race->ring);
    const EpBlock block = ep_ring_read (
        race->ring, (EpSpan){ turn % 2 == 0 ? held.start : held.end - 20, G_MAXINT64 }, MOST_ROWS,
        rows);
    assert_ramp (&block);
    atomic_fetch_add (&race->n_read, block.n_samples);
  }
  return NULL;
}

static void
readers_never_get_a_torn_row (void)
{
  Race race = { ep_ring_new (N_CHANNELS, 256) };
  GThread *readers[]
      = { g_thread_new ("reader", read_on, &race), g_thread_new ("reader", read_on, &race) };
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  for (gint64 start = 0; start < 300000 || atomic_load (&race.n_read) < 300000;) {
    const guint n_samples = (guint) g_rand_int_range (random, 1, 32);
    write_ramp (race.ring, start, n_samples);
    start += n_samples + (g_rand_int_range (random, 0, 50) == 0 ? 17 : 0);
  }
  atomic_store (&race.done, TRUE);
  for (gsize i = 0; i < G_N_ELEMENTS (readers); i++)
    g_thread_join (readers[i]);
  ep_ring_unref (race.ring);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ring/a-gap-takes-no-room-and-is-never-read",
                   a_gap_takes_no_room_and_is_never_read);
  g_test_add_func ("/ring/the-oldest-rows-are-overwritten", the_oldest_rows_are_overwritten);
  g_test_add_func ("/ring/readers-never-get-a-torn-row", readers_never_get_a_torn_row);
  return g_test_run ();
}
