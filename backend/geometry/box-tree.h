/* Finds, among many triangles or points, those near a place. */
#pragma once

#include "geometry/vector.h"

typedef struct {
  EpVector low;
  EpVector high;
} EpBox;

EpBox ep_box_join (EpBox first, EpBox second);

/* Constant once it is made. */
typedef struct EpBoxTree EpBoxTree;

/* Item i lies within @boxes[i], which are finite. */
EpBoxTree *ep_box_tree_new (const EpBox *boxes, guint n_boxes);
void ep_box_tree_free (EpBoxTree *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpBoxTree, ep_box_tree_free)

/* Returns how far the search must still reach. */
typedef gdouble (*EpBoxVisit) (guint item, gdouble reach_mm, gpointer data);

/* Calls @visit for every item within @reach_mm of @at_mm, and for a few beyond. */
void ep_box_tree_search (const EpBoxTree *self, EpVector at_mm, gdouble reach_mm, EpBoxVisit visit,
                         gpointer data);
