/* The shortest ways along a shell, and the regions that they enclose. */
#pragma once

#include "geometry/shell.h"

/* The length of the shortest way over the visible triangles; NaN where there is none. Appends the
 * nodes that follow it most closely, as guint, to @nodes unless that is NULL. */
gdouble ep_geodesic_mm (const EpShell *shell, EpShellPlace from, EpShellPlace to, GArray *nodes);

/* For each face, whether it lies within the closed @outline of nodes: on any side of it but the
 * largest. NULL where the outline does not cut the shell. */
guint8 *ep_geodesic_enclose (const EpShell *shell, const GArray *outline);
