/* The items are put in order along a Z-shaped curve, which keeps neighbours together. Each node
 * of the tree then holds half of its parent's run of them. */
#include "geometry/box-tree.h"

#include "dsp/order.h"

#define LEAF_ITEMS 6
#define CURVE_BITS 10

typedef struct {
  gdouble place; /* along the curve; first, to sort by */
  guint item;
} Entry;

struct EpBoxTree {
  guint n_items;
  Entry *entries;
  EpBox *nodes; /* the children of node i are 2 i + 1 and 2 i + 2 */
};

EpBox
ep_box_join (EpBox first, EpBox second)
{
  return (EpBox){ { MIN (first.low.x, second.low.x), MIN (first.low.y, second.low.y),
                    MIN (first.low.z, second.low.z) },
                  { MAX (first.high.x, second.high.x), MAX (first.high.y, second.high.y),
                    MAX (first.high.z, second.high.z) } };
}

static gdouble
place_on_curve (EpVector at_mm, const EpBox *whole)
{
  const gdouble size_mm = ep_vector_distance (whole->low, whole->high) + 1e-6;
  const EpVector cell
      = ep_vector_times ((1 << CURVE_BITS) / size_mm, ep_vector_minus (at_mm, whole->low));
  const guint cells[3] = { (guint) cell.x, (guint) cell.y, (guint) cell.z };
  guint place = 0;
  for (guint bit = 0; bit < 3 * CURVE_BITS; bit++)
    place |= (cells[bit % 3] >> bit / 3 & 1) << bit;
  return place;
}

static EpBox
fill_node (EpBoxTree *self, const EpBox *boxes, guint node, guint first, guint n)
{
  EpBox box = boxes[self->entries[first].item];
  if (n > LEAF_ITEMS)
    box = ep_box_join (fill_node (self, boxes, 2 * node + 1, first, n / 2),
                       fill_node (self, boxes, 2 * node + 2, first + n / 2, n - n / 2));
  for (guint i = 1; n <= LEAF_ITEMS && i < n; i++)
    box = ep_box_join (box, boxes[self->entries[first + i].item]);
  return self->nodes[node] = box;
}

EpBoxTree *
ep_box_tree_new (const EpBox *boxes, guint n_boxes)
{
  EpBoxTree *self = g_new (EpBoxTree, 1);
  *self = (EpBoxTree){ n_boxes, g_new (Entry, n_boxes),
                       g_new (EpBox, 4 * (n_boxes / LEAF_ITEMS + 1)) };
  if (n_boxes == 0)
    return self;
  EpBox whole = boxes[0];
  for (guint i = 1; i < n_boxes; i++)
    whole = ep_box_join (whole, boxes[i]);
  for (guint i = 0; i < n_boxes; i++)
    self->entries[i] = (Entry){ place_on_curve (boxes[i].low, &whole), i };
  qsort (self->entries, n_boxes, sizeof (Entry), ep_compare_doubles);
  fill_node (self, boxes, 0, 0, n_boxes);
  return self;
}

void
ep_box_tree_free (EpBoxTree *self)
{
  g_free (self->entries);
  g_free (self->nodes);
  g_free (self);
}

typedef struct {
  const EpBoxTree *tree;
  EpVector at_mm;
  gdouble reach_mm;
  EpBoxVisit visit;
  gpointer data;
} Search;

static gdouble
distance_to (const Search *search, guint node)
{
  const EpBox *box = &search->tree->nodes[node];
  const EpVector at = search->at_mm;
  return ep_vector_distance (at, (EpVector){ CLAMP (at.x, box->low.x, box->high.x),
                                             CLAMP (at.y, box->low.y, box->high.y),
                                             CLAMP (at.z, box->low.z, box->high.z) });
}

static void
descend (Search *search, guint node, guint first, guint n)
{
  if (n <= LEAF_ITEMS) {
    for (guint i = first; i < first + n; i++)
      search->reach_mm
          = search->visit (search->tree->entries[i].item, search->reach_mm, search->data);
    return;
  }
  const gdouble distances_mm[2]
      = { distance_to (search, 2 * node + 1), distance_to (search, 2 * node + 2) };
  const guint nearer = distances_mm[1] < distances_mm[0];
  for (guint turn = 0; turn < 2; turn++) {
    const guint half = nearer ^ turn;
    if (distances_mm[half] <= search->reach_mm)
      descend (search, 2 * node + 1 + half, first + half * (n / 2), half ? n - n / 2 : n / 2);
  }
}

void
ep_box_tree_search (const EpBoxTree *self, EpVector at_mm, gdouble reach_mm, EpBoxVisit visit,
                    gpointer data)
{
  descend (&(Search){ self, at_mm, reach_mm, visit, data }, 0, 0, self->n_items);
}
