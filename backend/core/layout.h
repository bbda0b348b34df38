/* Where electrodes lie. */
#pragma once

#include "core/fields.h"

typedef enum {
  EP_SHAPE_FLAT,    /* z is 0; triangulated when mapped, unless it has faces */
  EP_SHAPE_SURFACE, /* in three dimensions; wrapped when mapped, unless it has faces */
  EP_SHAPE_RING,    /* a belt round the atrioventricular groove, in the order of its numbers */
  EP_SHAPE_NEEDLES, /* points within a volume, with no surface */
} EpShape;

/* Of a flat layout, as it is drawn: +y is at the top. */
typedef enum {
  EP_SIDE_RIGHT,
  EP_SIDE_TOP,
  EP_SIDE_LEFT,
  EP_SIDE_BOTTOM,
  EP_N_SIDES,
} EpSide;

typedef struct {
  EpText channel; /* a channel's name, or its number from 1; "" for a node with no electrode */
  gdouble x_mm;
  gdouble y_mm;
  gdouble z_mm;
} EpNode;

typedef struct {
  guint nodes[3];
} EpFace;

/* Reference-counted, and constant once it is shared. */
typedef struct {
  EpText name; /* the built-in name or the file's base name */
  EpShape shape;
  gboolean numbered; /* the file names no channels: `channel` is the node's own number */
  GArray *nodes;     /* EpNode */
  GArray *faces;     /* EpFace, from 0; may be empty */
} EpLayout;

EpLayout *ep_layout_new (const char *name, EpShape shape);
EpLayout *ep_layout_ref (const EpLayout *layout);
void ep_layout_unref (EpLayout *layout);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpLayout, ep_layout_unref)

void ep_layout_add (EpLayout *layout, const char *channel, gdouble x_mm, gdouble y_mm,
                    gdouble z_mm);

static inline const EpNode *
ep_layout_node (const EpLayout *layout, guint node)
{
  return &g_array_index (layout->nodes, EpNode, node);
}

JsonObject *ep_layout_to_json (const EpLayout *layout);
EpLayout *ep_layout_from_json (JsonObject *object, GError **error);
