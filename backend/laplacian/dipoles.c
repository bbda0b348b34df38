#include "laplacian/dipoles.h"

#include "mapping/scale.h"

#define TORSO_RADIUS_CM 15.9
#define TORSO_X_CM 3.18
#define TORSO_Y_CM (-4.89)
#define ARRAY_CM 20.0
#define RING_POINTS 256
#define MOST_DIPOLES 5

static EpVector
normal_at (const EpDipoleField *field, gdouble across_cm)
{
  const gdouble angle = field->torso ? across_cm / TORSO_RADIUS_CM : 0;
  return (EpVector){ sin (angle), cos (angle), 0 };
}

static gdouble
curvature_per_cm (const EpDipoleField *field)
{
  return field->torso ? 1 / TORSO_RADIUS_CM : 0;
}

EpVector
ep_field_place (const EpDipoleField *field, gdouble across_cm, gdouble up_cm, gdouble depth_cm)
{
  return ep_vector_add ((EpVector){ field->torso ? TORSO_X_CM : across_cm, TORSO_Y_CM, up_cm },
                        TORSO_RADIUS_CM - depth_cm, normal_at (field, across_cm));
}

static gdouble
potential (const EpDipoleField *field, gdouble across_cm, gdouble up_cm)
{
  const EpVector at = ep_field_place (field, across_cm, up_cm, 0);
  gdouble sum = 0;
  for (guint i = 0; i < field->n_dipoles; i++) {
    const EpVector offset = ep_vector_minus (at, field->dipoles[i].at_cm);
    const gdouble d = ep_vector_length (offset);
    sum += ep_vector_dot (offset, field->dipoles[i].moment) / (d * d * d);
  }
  return sum;
}

gdouble
ep_field_ring (const EpDipoleField *field, gdouble across_cm, gdouble up_cm, gdouble radius_cm,
               guint n_points)
{
  const gdouble centre = potential (field, across_cm, up_cm);
  gdouble sum = 0;
  for (guint i = 0; i < n_points; i++) {
    const gdouble angle = 2 * G_PI * i / n_points;
    sum += potential (field, across_cm + radius_cm * cos (angle), up_cm + radius_cm * sin (angle))
           - centre;
  }
  return sum / n_points;
}

/* The field is harmonic, so minus its surface Laplacian is its second derivative along the normal,
 * plus the curvature times the first. */
static gdouble
exact_laplacian (const EpDipoleField *field, gdouble across_cm, gdouble up_cm)
{
  const EpVector at = ep_field_place (field, across_cm, up_cm, 0);
  const EpVector normal = normal_at (field, across_cm);
  gdouble sum = 0;
  for (guint i = 0; i < field->n_dipoles; i++) {
    const EpVector offset = ep_vector_minus (at, field->dipoles[i].at_cm);
    const gdouble d = ep_vector_length (offset);
    const gdouble along = ep_vector_dot (field->dipoles[i].moment, offset) / d;
    const gdouble outward = ep_vector_dot (field->dipoles[i].moment, normal);
    const gdouble slant = ep_vector_dot (offset, normal) / d;
    sum += (15 * along * slant * slant - 6 * outward * slant - 3 * along) / pow (d, 4)
           + curvature_per_cm (field) * (outward - 3 * along * slant) / pow (d, 3);
  }
  return sum;
}

/* Radial points away from the middle of the heart, and tangential is that turned to the left. */
static EpDipole
heart_dipole (gdouble x_cm, gdouble y_cm, gboolean tangential, gdouble strength)
{
  const EpVector at = { x_cm, y_cm, 0 };
  const EpVector radial = ep_vector_times (strength, ep_vector_unit (at));
  return (EpDipole){ at, tangential ? (EpVector){ -radial.y, radial.x, 0 } : radial };
}

static guint
place_dipoles (const EpDipoleModel *model, EpDipole dipoles[MOST_DIPOLES])
{
  static const struct {
    gboolean tangential;
    guint n;
    gdouble at_cm[4][2];
  } configs[EP_N_DIPOLE_CONFIGS] = {
    { FALSE, 1, { { -1.5, 2.6 } } },
    { TRUE, 1, { { -0.69, 3.94 } } },
    { FALSE, 2, { { -1.5, 2.6 }, { 1.5, 2.6 } } },
    { FALSE, 2, { { -1.5, -2.6 }, { 1.5, -2.6 } } },
    { TRUE, 2, { { -0.69, 3.94 }, { 0.69, 3.94 } } },
    { TRUE, 2, { { -0.52, -2.95 }, { 0.52, -2.95 } } },
    { TRUE, 4, { { -0.9, 2.86 }, { 0.9, 2.86 }, { -1.39, 2.66 }, { 1.39, 2.66 } } },
  };
  const gboolean pair = !isnan (model->separation_cm);
  guint n = 0;
  if (model->torso && !pair) {
    for (; n < configs[model->config - 1].n; n++) {
      const gdouble *at_cm = configs[model->config - 1].at_cm[n];
      dipoles[n] = heart_dipole (at_cm[0], at_cm[1], configs[model->config - 1].tangential, 1);
    }
  } else {
    const EpDipoleField skin = { model->torso };
    for (; n < (pair ? 2 : 1); n++) {
      dipoles[n] = (EpDipole){ ep_field_place (&skin, 0, 0, model->depth_cm), { 0, 1, 0 } };
      dipoles[n].at_cm.x += pair ? (n - 0.5) * model->separation_cm : 0;
    }
  }
  if (model->noise > 0)
    dipoles[n++] = heart_dipole (2, 3, TRUE, sqrt (model->noise));
  return n;
}

gboolean
ep_dipole_model_is_inside (const EpDipoleModel *model)
{
  EpDipole dipoles[MOST_DIPOLES];
  gboolean inside = TRUE;
  for (guint i = place_dipoles (model, dipoles); model->torso && i-- > 0;)
    inside = inside
             && hypot (dipoles[i].at_cm.x - TORSO_X_CM, dipoles[i].at_cm.y - TORSO_Y_CM)
                    < TORSO_RADIUS_CM;
  return inside;
}

static gdouble
place_cm (guint side, guint index)
{
  return ARRAY_CM * (index / (side - 1.0) - 0.5);
}

static gboolean
estimate_by_spline (EpDipoleTrial *self, const EpDipoleField *field, GError **error)
{
  const guint n = self->side * self->side;
  g_autofree EpSurfacePoint *points = g_new (EpSurfacePoint, n);
  g_autofree gdouble *potentials = g_new (gdouble, n);
  for (guint i = 0; i < n; i++) {
    const gdouble across_cm = place_cm (self->side, i % self->side);
    const gdouble up_cm = place_cm (self->side, i / self->side);
    potentials[i] = potential (field, across_cm, up_cm);
    points[i] = (EpSurfacePoint){ { 10 * across_cm, 10 * up_cm, 0 }, { 0, 0, 1 } };
    if (field->torso)
      points[i]
          = (EpSurfacePoint){ ep_vector_times (10, ep_field_place (field, across_cm, up_cm, 0)),
                              normal_at (field, across_cm), curvature_per_cm (field) / 10 };
  }
  g_autofree gdouble *weights = ep_spline_weights (points, n, !field->torso, error);
  for (gsize i = 0; weights != NULL && i < (gsize) n * n; i++)
    self->values[EP_ESTIMATE_SPLINE][i / n] += weights[i] * potentials[i % n];
  return weights != NULL;
}

/* The heights of the peaks on either side over the valley between them, over their distance. */
static gdouble
separation_of (const gdouble *row, guint side)
{
  guint left = side / 2 - 1;
  guint right = side / 2 + 1;
  for (guint i = 0; i < side / 2; i++) {
    left = row[i] > row[left] ? i : left;
    right = row[side - 1 - i] > row[right] ? side - 1 - i : right;
  }
  gdouble valley = INFINITY;
  for (guint i = left + 1; i < right; i++)
    valley = MIN (valley, row[i]);
  if (valley >= MIN (row[left], row[right]))
    return 0;
  return (row[left] + row[right] - 2 * valley) / ((right - left) * ARRAY_CM / (side - 1));
}

EpDipoleTrial *
ep_dipole_trial_new (const EpDipoleModel *model, guint side, GError **error)
{
  EpDipole dipoles[MOST_DIPOLES];
  const EpDipoleField field = { model->torso, dipoles, place_dipoles (model, dipoles) };
  const EpRingWeights tripolar = ep_tripolar_weights (model->radius_mm);
  const EpRingWeights bipolar = ep_bipolar_weights (model->radius_mm);
  const guint n = side * side;
  g_autoptr (EpDipoleTrial) self = g_new0 (EpDipoleTrial, 1);
  self->side = side;
  for (guint e = 0; e < EP_N_ESTIMATES; e++)
    self->values[e] = g_new0 (gdouble, n);
  for (guint i = 0; i < n; i++) {
    const gdouble across_cm = place_cm (side, i % side);
    const gdouble up_cm = place_cm (side, i / side);
    const gdouble radius_cm = model->radius_mm / 10;
    const gdouble middle = ep_field_ring (&field, across_cm, up_cm, radius_cm, RING_POINTS);
    const gdouble outer = ep_field_ring (&field, across_cm, up_cm, 2 * radius_cm, RING_POINTS);
    self->values[EP_ESTIMATE_EXACT][i] = exact_laplacian (&field, across_cm, up_cm);
    self->values[EP_ESTIMATE_TRIPOLAR][i] = tripolar.middle * middle + tripolar.outer * outer;
    self->values[EP_ESTIMATE_BIPOLAR][i] = bipolar.outer * outer;
  }
  if (!estimate_by_spline (self, &field, error))
    return NULL;
  for (guint e = 0; e < EP_N_ESTIMATES; e++) {
    gdouble sum = 0;
    for (guint i = 0; i < n; i++)
      sum += pow (self->values[e][i] - self->values[EP_ESTIMATE_EXACT][i], 2);
    self->rmse[e] = sqrt (sum / n);
    self->separation[e] = separation_of (self->values[e] + side / 2 * side, side);
  }
  return g_steal_pointer (&self);
}

void
ep_dipole_trial_free (EpDipoleTrial *self)
{
  for (guint e = 0; e < EP_N_ESTIMATES; e++)
    g_free (self->values[e]);
  g_free (self);
}

EpMap *
ep_dipole_trial_map (const EpDipoleTrial *self, EpEstimate estimate)
{
  static const char *const titles[EP_N_ESTIMATES]
      = { N_ ("Exact"), N_ ("Tripolar"), N_ ("Bipolar"), N_ ("Spline") };
  const guint n = self->side * self->side;
  gdouble largest = G_MINDOUBLE;
  for (guint i = 0; i < n; i++)
    largest = MAX (largest, fabs (self->values[EP_ESTIMATE_EXACT][i]));
  const gdouble exponent = floor (log10 (largest)) - 1;
  EpMap *map = ep_map_new ();
  g_autoptr (EpSites) sites = ep_sites_new (NULL);
  for (guint i = 0; i < n; i++) {
    const EpSite site = { { (gfloat) (10 * place_cm (self->side, i % self->side)),
                            (gfloat) (10 * place_cm (self->side, i / self->side)) },
                          ep_text_printf ("%u", i + 1),
                          (gint) i,
                          self->values[estimate][i] * pow (10, -exponent) };
    ep_sites_add (sites, site, -1, NAN);
  }
  map->title = ep_text (_ (titles[estimate]));
  map->unit = ep_text_printf ("\u00d7 1e%.0f", exponent);
  ep_map_scale_signed (map, largest * pow (10, -exponent));
  ep_map_add_sites (map, sites, FALSE);
  return map;
}
