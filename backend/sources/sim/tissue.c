/* The wavefront: Dijkstra's shortest times over a stencil wide enough to keep fronts round. */
#include "sources/sim/tissue.h"

typedef struct {
  gdouble ms;
  gint cell;
} Arrival;

EpTissue *
ep_tissue_new (gint nx, gint ny, gint nz, gboolean wraps)
{
  EpTissue *tissue = g_new (EpTissue, 1);
  const guint n_cells = (guint) (nx * ny * nz);
  *tissue = (EpTissue){ { nx, ny, nz }, wraps, 1, 0.7, 200, n_cells, g_new (EpCell, n_cells) };
  for (guint i = 0; i < n_cells; i++)
    tissue->cells[i] = (EpCell){ .strength = 1, .fire_ms = INFINITY };
  return tissue;
}

void
ep_tissue_free (EpTissue *tissue)
{
  g_free (tissue->cells);
  g_free (tissue);
}

static gdouble
squared_distance (const gdouble a[3], const gdouble b[3])
{
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
         + (a[2] - b[2]) * (a[2] - b[2]);
}

EpCell *
ep_tissue_nearest (const EpTissue *tissue, const gdouble at_mm[3])
{
  EpCell *best = tissue->cells;
  gdouble least = INFINITY;
  for (EpCell *cell = tissue->cells; cell < tissue->cells + tissue->n_cells; cell++) {
    const gdouble distance = squared_distance (cell->at_mm, at_mm);
    if (distance < least && cell->speed_m_s > 0) {
      least = distance;
      best = cell;
    }
  }
  return best;
}

gdouble
ep_cell_distance_mm (const EpCell *first, const EpCell *second)
{
  return sqrt (squared_distance (first->at_mm, second->at_mm));
}

EpCell *
ep_tissue_conducting (const EpTissue *tissue, gint x, gint y, gint z)
{
  const gint *size = tissue->size;
  if (tissue->wraps)
    x += x < 0 ? size[0] : x >= size[0] ? -size[0] : 0;
  if (x < 0 || x >= size[0] || y < 0 || y >= size[1] || z < 0 || z >= size[2])
    return NULL;
  EpCell *cell = ep_tissue_cell (tissue, x, y, z);
  return cell->speed_m_s > 0 ? cell : NULL;
}

static void
heap_push (GArray *heap, Arrival arrival)
{
  guint at = heap->len;
  g_array_append_val (heap, arrival);
  Arrival *all = (Arrival *) heap->data;
  for (; at > 0 && all[(at - 1) / 2].ms > arrival.ms; at = (at - 1) / 2)
    all[at] = all[(at - 1) / 2];
  all[at] = arrival;
}

static Arrival
heap_pop (GArray *heap)
{
  Arrival *all = (Arrival *) heap->data;
  const Arrival first = all[0];
  const guint n = heap->len - 1;
  guint at = 0;
  for (guint child = 1; child < n; at = child, child = 2 * at + 1) {
    child += child + 1 < n && all[child + 1].ms < all[child].ms;
    if (all[child].ms >= all[n].ms)
      break;
    all[at] = all[child];
  }
  all[at] = all[n];
  g_array_set_size (heap, n);
  return first;
}

static void
try_step (EpTissue *tissue, const gint from[3], gint dx, gint dy, gint dz, GArray *heap)
{
  const EpCell *start = ep_tissue_cell (tissue, from[0], from[1], from[2]);
  EpCell *end = ep_tissue_conducting (tissue, from[0] + dx, from[1] + dy, from[2] + dz);
  if (end == NULL || end->fire_ms <= start->fire_ms)
    return;
  /* A long step must not jump a line of block. */
  const gint n_steps = MAX (ABS (dx), ABS (dy));
  for (gint k = 1; k < n_steps; k++)
    if (!ep_tissue_conducting (tissue, from[0] + (gint) lround ((gdouble) dx * k / n_steps),
                               from[1] + (gint) lround ((gdouble) dy * k / n_steps), from[2]))
      return;
  const gdouble crossing = (gdouble) (dy * dy + dz * dz) / (dx * dx + dy * dy + dz * dz);
  const gdouble stretch = 1 - crossing + crossing / (tissue->across * tissue->across);
  const gdouble ms = start->fire_ms
                     + sqrt (squared_distance (start->at_mm, end->at_mm) * stretch)
                           * (0.5 / start->speed_m_s + 0.5 / end->speed_m_s);
  if (ms < end->fire_ms) {
    end->fire_ms = ms;
    heap_push (heap, (Arrival){ ms, (gint) (end - tissue->cells) });
  }
}

void
ep_tissue_spread (EpTissue *tissue)
{
  g_autoptr (GArray) heap = g_array_new (FALSE, FALSE, sizeof (Arrival));
  for (guint i = 0; i < tissue->n_cells; i++)
    if (isfinite (tissue->cells[i].fire_ms) && tissue->cells[i].speed_m_s > 0)
      heap_push (heap, (Arrival){ tissue->cells[i].fire_ms, (gint) i });
  const gint *size = tissue->size;
  const gint depth = size[2] > 1;
  const gint reach = 3 - depth;
  while (heap->len > 0) {
    const Arrival next = heap_pop (heap);
    if (next.ms > tissue->cells[next.cell].fire_ms)
      continue;
    const gint from[3]
        = { next.cell % size[0], next.cell / size[0] % size[1], next.cell / size[0] / size[1] };
    for (gint dz = -depth; dz <= depth; dz++)
      for (gint dy = -reach; dy <= reach; dy++)
        for (gint dx = -reach; dx <= reach; dx++)
          try_step (tissue, from, dx, dy, dz, heap);
  }
}
