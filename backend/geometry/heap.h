/* A queue that gives the item with the least key first. */
#pragma once

#include "core/base.h"

typedef struct {
  gdouble key;
  guint item;
} EpHeapEntry;

/* It is a GArray of EpHeapEntry. */
GArray *ep_heap_new (void);
void ep_heap_push (GArray *heap, gdouble key, guint item);

/* Returns FALSE where @heap is empty. */
gboolean ep_heap_pop (GArray *heap, EpHeapEntry *least);
