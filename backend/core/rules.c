#include "core/rules.h"

const char *const ep_slope_names[] = { "falling", "rising", NULL };
const char *const ep_method_names[] = { "auto", "downslope", "slope", "peak", NULL };
const char *const ep_chamber_names[] = { "ventricle", "atrium", NULL };
const char *const ep_belt_direction_names[] = { "unknown", "left-first", "right-first", NULL };

#define LIMIT_FIELD(key, kind, end)                                                                \
  {                                                                                                \
    key "_" #end, EP_FIELD_DOUBLE, offsetof (EpRules, limits[EP_INTERVAL_##kind].end), NULL        \
  }
#define LIMIT_FIELDS(key, kind) LIMIT_FIELD (key, kind, low_ms), LIMIT_FIELD (key, kind, high_ms)
#define NEARFIELD_FIELD(key, member, type, names)                                                  \
  {                                                                                                \
    "nearfield_" key, EP_FIELD_##type, offsetof (EpRules, nearfield.member), names                 \
  }

const EpField ep_rules_fields[] = {
  EP_FIELD (EpRules, reference, INT),
  EP_ENUM_FIELD (EpRules, method, ep_method_names),
  EP_ENUM_FIELD (EpRules, chamber, ep_chamber_names),
  EP_ENUM_FIELD (EpRules, species, ep_species_names),
  EP_FIELD (EpRules, window_ms, DOUBLE),
  EP_FIELD (EpRules, window_start_ms, DOUBLE),
  EP_FIELD (EpRules, threshold_mv, DOUBLE),
  EP_FIELD (EpRules, scar_mv, DOUBLE),
  EP_FIELD (EpRules, normal_mv, DOUBLE),
  EP_FIELD (EpRules, crux, INT),
  EP_ENUM_FIELD (EpRules, belt_direction, ep_belt_direction_names),
  EP_FIELD (EpRules, left_wall_deg, DOUBLE),
  EP_FIELD (EpRules, anterior_septal_deg, DOUBLE),
  EP_FIELD (EpRules, right_wall_deg, DOUBLE),
  EP_FIELD (EpRules, posterior_septal_deg, DOUBLE),
  LIMIT_FIELDS ("cycle", CYCLE),
  LIMIT_FIELDS ("pa", PA),
  LIMIT_FIELDS ("ah", AH),
  LIMIT_FIELDS ("hv", HV),
  LIMIT_FIELDS ("va", VA),
  LIMIT_FIELDS ("qrs", QRS),
  LIMIT_FIELDS ("pr", PR),
  LIMIT_FIELDS ("qt", QT),
  LIMIT_FIELDS ("qtc", QTC),
  NEARFIELD_FIELD ("electrode_1", electrodes[0], INT, NULL),
  NEARFIELD_FIELD ("electrode_2", electrodes[1], INT, NULL),
  NEARFIELD_FIELD ("electrode_3", electrodes[2], INT, NULL),
  NEARFIELD_FIELD ("electrode_4", electrodes[3], INT, NULL),
  NEARFIELD_FIELD ("trigger", trigger, INT, NULL),
  NEARFIELD_FIELD ("slope", slope, ENUM, ep_slope_names),
  NEARFIELD_FIELD ("level", level, DOUBLE, NULL),
  NEARFIELD_FIELD ("before_ms", before_ms, DOUBLE, NULL),
  NEARFIELD_FIELD ("after_ms", after_ms, DOUBLE, NULL),
  NEARFIELD_FIELD ("lowpass_hz", lowpass_hz, DOUBLE, NULL),
  NEARFIELD_FIELD ("diagonal_um", diagonal_um, DOUBLE, NULL),
  { 0 },
};

EpRules
ep_rules_default (void)
{
  EpRules rules = { .reference = EP_REFERENCE_AUTO,
                    .window_ms = 300,
                    .window_start_ms = NAN,
                    .threshold_mv = NAN,
                    .scar_mv = 0.5,
                    .normal_mv = 1.5,
                    .crux = -1,
                    .left_wall_deg = 30,
                    .anterior_septal_deg = 170,
                    .right_wall_deg = 220,
                    .posterior_septal_deg = 330,
                    .nearfield = { .electrodes = { -1, -1, -1, -1 },
                                   .trigger = EP_NEARFIELD_MEAN,
                                   .level = NAN,
                                   .before_ms = 5,
                                   .after_ms = 5,
                                   .lowpass_hz = 2000,
                                   .diagonal_um = 70 } };
  for (guint i = 0; i < EP_N_INTERVALS; i++)
    rules.limits[i] = (EpLimits){ NAN, NAN };
  return rules;
}

static void
mend_lead (gint *lead, guint n_leads)
{
  if (*lead < -1 || *lead >= (gint) n_leads)
    *lead = -1;
}

void
ep_rules_mend (EpRules *rules, guint n_leads)
{
  const EpRules usual = ep_rules_default ();
  if (rules->reference < EP_REFERENCE_BY_HAND || rules->reference >= (gint) n_leads)
    rules->reference = usual.reference;
  mend_lead (&rules->crux, n_leads);
  mend_lead (&rules->nearfield.trigger, n_leads);
  for (guint i = 0; i < EP_NEARFIELD_ELECTRODES; i++)
    mend_lead (&rules->nearfield.electrodes[i], n_leads);
  if (!(rules->window_ms >= 1 && rules->window_ms <= 2000))
    rules->window_ms = usual.window_ms;
  if (fabs (rules->window_start_ms) > 2000)
    rules->window_start_ms = usual.window_start_ms;
}
