/* The layouts that need no file. */
#pragma once

#include "core/layout.h"

/* NULL-terminated. */
const char *const *ep_layout_builtin_names (void);

/* NULL where @name is none of them. Any "grid-COLUMNSxROWS" is one, with a pitch of 2 mm. */
EpLayout *ep_layout_builtin (const char *name);

/* Channels 1..@n_nodes in rows of @n_columns, from the lower left corner. */
EpLayout *ep_layout_grid (guint n_nodes, guint n_columns, gdouble pitch_mm);

/* The ventricles that the needles and the sock fit: half an ellipsoid with its apex down.
 * @azimuth and @from_apex are in radians, and @depth_mm is from the epicardium. */
void ep_ventricle_place (gdouble azimuth, gdouble from_apex, gdouble depth_mm,
                         gdouble position_mm[3]);
