/* A simulated ventricle for point-by-point maps: an ellipsoid with a valve, and on its front wall a
 * dense scar that a slow channel runs through. */
#pragma once

#include "geometry/shell.h"

typedef enum {
  EP_TISSUE_HEALTHY,
  EP_TISSUE_BORDER,
  EP_TISSUE_CHANNEL,
  EP_TISSUE_SCAR, /* never fires */
} EpWallTissue;

typedef struct {
  const char *name;
  gdouble speed_m_s;
  gdouble bipolar_mv;
  gdouble unipolar_mv;
} EpWallTissueInfo;

const EpWallTissueInfo *ep_wall_tissue_info (EpWallTissue tissue);

/* Times count from the reference. */
typedef struct {
  EpShell *shell;
  GArray *valve;     /* EpFace: the triangles that are cut out */
  guint8 *tissues;   /* an EpWallTissue for each node */
  gdouble *times_ms; /* when each node fires, within the window; NaN where it never does */
  gdouble cycle_ms;
  gdouble from_ms; /* the window */
  gdouble to_ms;
  gdouble qrs_start_ms;
  gdouble qrs_end_ms;
  GArray *lesions_mm; /* EpVector: a line across the channel */
} EpSimChamber;

/* It has about @n_nodes. With @reentry a figure of eight turns through the channel; otherwise a
 * focus on the back wall fires, and the channel is reached after the QRS. */
EpSimChamber *ep_sim_chamber_new (guint n_nodes, gboolean reentry);
void ep_sim_chamber_free (EpSimChamber *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSimChamber, ep_sim_chamber_free)

typedef struct {
  guint n_points;
  gboolean shared_beats; /* signal files of version 4.1, for ten points each; otherwise 4.0 */
  gboolean compact;      /* columns are not padded to 30 letters */
  guint seed;
} EpSimExport;

/* Writes a CARTO 3 export of @self into the new folder @path, with truth.csv. */
gboolean ep_sim_chamber_export (const EpSimChamber *self, const char *path,
                                const EpSimExport *export, const EpProgress *progress,
                                GError **error);
