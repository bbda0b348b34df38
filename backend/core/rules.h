/* How beats are found and marked: the part of a set-up that analysis reads. */
#pragma once

#include "core/fields.h"
#include "core/species.h"

typedef enum {
  EP_METHOD_AUTO, /* by the lead's kind */
  EP_METHOD_DOWNSLOPE,
  EP_METHOD_SLOPE,
  EP_METHOD_PEAK,
} EpMethod;

typedef enum {
  EP_CHAMBER_VENTRICLE,
  EP_CHAMBER_ATRIUM,
} EpChamber;

typedef enum {
  EP_BELT_UNKNOWN,
  EP_BELT_LEFT_FIRST, /* from the crux, rising numbers go round the left side first */
  EP_BELT_RIGHT_FIRST,
} EpBeltDirection;

typedef enum {
  EP_INTERVAL_CYCLE,
  EP_INTERVAL_PA,
  EP_INTERVAL_AH,
  EP_INTERVAL_HV,
  EP_INTERVAL_VA,
  EP_INTERVAL_QRS,
  EP_INTERVAL_PR,
  EP_INTERVAL_QT,
  EP_INTERVAL_QTC,
  EP_N_INTERVALS,
} EpIntervalKind;

typedef struct {
  gdouble low_ms;
  gdouble high_ms;
} EpLimits;

typedef enum {
  EP_SLOPE_FALLING,
  EP_SLOPE_RISING,
} EpSlope;

#define EP_NEARFIELD_ELECTRODES 4
#define EP_NEARFIELD_MEAN (-1) /* as the trigger: the mean of the four */

typedef struct {
  gint electrodes[EP_NEARFIELD_ELECTRODES]; /* the channels at -x, +x, -y and +y; -1 leaves one open
                                             */
  gint trigger;                             /* a channel, or EP_NEARFIELD_MEAN */
  EpSlope slope;
  gdouble level;     /* in mV, or the channel's own unit; NaN for the steepest point instead */
  gdouble before_ms; /* negative to start after the trigger, past a stimulus */
  gdouble after_ms;
  gdouble lowpass_hz; /* 0 for none */
  gdouble diagonal_um;
} EpNearfieldRule;

extern const char *const ep_slope_names[];
extern const char *const ep_method_names[];
extern const char *const ep_chamber_names[];
extern const char *const ep_belt_direction_names[];

#define EP_REFERENCE_AUTO (-1)    /* the surface ECG, or else all channels together */
#define EP_REFERENCE_ALL (-2)     /* all electrograms together */
#define EP_REFERENCE_BY_HAND (-3) /* only the reference marks that the operator placed */

typedef struct {
  gint reference; /* a lead, or one of the EP_REFERENCE_ values */
  EpMethod method;
  EpChamber chamber;
  EpSpecies species;
  gdouble window_ms;       /* the search window's length; cut to the cycle where that is shorter */
  gdouble window_start_ms; /* where it starts, from the reference; NaN to place it automatically */
  gdouble threshold_mv;    /* no mark on a smaller deflection; NaN to set it from the signals */
  gdouble scar_mv;         /* bipolar voltage under this is scar, */
  gdouble normal_mv;       /* and over this is normal */

  gint crux; /* the belt's lead at the crux of the heart, or -1 */
  EpBeltDirection belt_direction;
  gdouble left_wall_deg; /* where each region starts, from the crux and left side first */
  gdouble anterior_septal_deg;
  gdouble right_wall_deg;
  gdouble posterior_septal_deg;

  EpLimits limits[EP_N_INTERVALS]; /* the usual ranges; an end that is NaN is the species' own */

  EpNearfieldRule nearfield;
} EpRules;

extern const EpField ep_rules_fields[];

EpRules ep_rules_default (void);

/* Puts back the default of any value, read from a file, that @n_leads leads cannot work with. */
void ep_rules_mend (EpRules *rules, guint n_leads);
