/* Dipoles in an endless uniform conductor, seen on a plane or on a cylindrical torso. Lengths are
 * cm, in which a unit dipole gives (distance along its axis) / distance^3. */
#pragma once

#include "laplacian/estimators.h"
#include "mapping/map.h"

typedef struct {
  EpVector at_cm;
  EpVector moment;
} EpDipole;

/* The skin faces +y. A place on it is given as `across` (towards +x) and `up` (along z) from the
 * middle of the array. */
typedef struct {
  gboolean torso; /* otherwise the plane that touches its front, with the middle at x = 0 */
  const EpDipole *dipoles;
  guint n_dipoles;
} EpDipoleField;

/* The point @depth_cm under a place. */
EpVector ep_field_place (const EpDipoleField *field, gdouble across_cm, gdouble up_cm,
                         gdouble depth_cm);

/* What a ring of @radius_cm gives against its centre, as the mean of @n_points round it. */
gdouble ep_field_ring (const EpDipoleField *field, gdouble across_cm, gdouble up_cm,
                       gdouble radius_cm, guint n_points);

#define EP_N_DIPOLE_CONFIGS 7

typedef struct {
  gboolean torso;
  guint config;          /* on the torso, from 1 */
  gdouble depth_cm;      /* of the plane's dipole, or of the pair */
  gdouble separation_cm; /* of a pair of radial dipoles, in place of the others; or NaN */
  gdouble noise;         /* the power of one more dipole */
  gdouble radius_mm;     /* of the middle ring */
} EpDipoleModel;

/* Whether every dipole of @model lies under the skin. */
gboolean ep_dipole_model_is_inside (const EpDipoleModel *model);

typedef enum {
  EP_ESTIMATE_EXACT,
  EP_ESTIMATE_TRIPOLAR,
  EP_ESTIMATE_BIPOLAR,
  EP_ESTIMATE_SPLINE,
  EP_N_ESTIMATES,
} EpEstimate;

/* What a square array of 20 by 20 cm makes of a model. */
typedef struct {
  guint side;
  gdouble *values[EP_N_ESTIMATES]; /* minus the Laplacian, in rows from the lower left */
  gdouble rmse[EP_N_ESTIMATES];
  gdouble separation[EP_N_ESTIMATES]; /* along the middle row; 0 without two peaks */
} EpDipoleTrial;

/* @side is odd, and at least 3. */
EpDipoleTrial *ep_dipole_trial_new (const EpDipoleModel *model, guint side, GError **error);
void ep_dipole_trial_free (EpDipoleTrial *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpDipoleTrial, ep_dipole_trial_free)

/* All are on the scale of the exact one. */
EpMap *ep_dipole_trial_map (const EpDipoleTrial *self, EpEstimate estimate);
