#include "geometry/heap.h"

GArray *
ep_heap_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (EpHeapEntry));
}

void
ep_heap_push (GArray *heap, gdouble key, guint item)
{
  guint at = heap->len;
  EpHeapEntry *entries = &g_array_index (g_array_set_size (heap, at + 1), EpHeapEntry, 0);
  for (; at > 0 && entries[(at - 1) / 2].key > key; at = (at - 1) / 2)
    entries[at] = entries[(at - 1) / 2];
  entries[at] = (EpHeapEntry){ key, item };
}

gboolean
ep_heap_pop (GArray *heap, EpHeapEntry *least)
{
  if (heap->len == 0)
    return FALSE;
  EpHeapEntry *entries = &g_array_index (heap, EpHeapEntry, 0);
  const guint n = heap->len - 1;
  *least = entries[0];
  guint at = 0;
  for (guint child = 1; child < n; child = 2 * at + 1) {
    child += child + 1 < n && entries[child + 1].key < entries[child].key;
    if (entries[child].key >= entries[n].key)
      break;
    entries[at] = entries[child];
    at = child;
  }
  entries[at] = entries[n];
  g_array_set_size (heap, n);
  return TRUE;
}
