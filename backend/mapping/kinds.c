#include "mapping/kinds.h"

static const EpMapKindInfo kinds[EP_N_MAP_KINDS] = {
  { "activation", N_ ("Activation"), EP_MARK_ACTIVATION, FALSE, TRUE, "ms" },
  { "velocity", N_ ("Conduction velocity"), EP_MARK_ACTIVATION, FALSE, TRUE, "m/s" },
  { "voltage", N_ ("Voltage"), EP_MARK_ACTIVATION, FALSE, TRUE, "mV" },
  { "potential", N_ ("Potential"), EP_MARK_ACTIVATION, TRUE, FALSE, "mV", EP_RAMP_SIGNED },
  { "propagation", N_ ("Propagation"), EP_MARK_ACTIVATION, TRUE, TRUE, "ms", EP_RAMP_FRONT },
  { "qrs-integral", N_ ("QRS integral"), EP_MARK_ACTIVATION, FALSE, TRUE, "mV·ms", EP_RAMP_SIGNED },
  { "st-integral", N_ ("ST integral"), EP_MARK_REPOLARISATION, FALSE, TRUE, "mV·ms",
    EP_RAMP_SIGNED },
  { "recovery", N_ ("Recovery"), EP_MARK_REPOLARISATION, FALSE, TRUE, "ms" },
  { "ari", N_ ("Activation-recovery interval"), EP_MARK_REPOLARISATION, FALSE, TRUE, "ms" },
  { "frequency", N_ ("Dominant frequency"), EP_MARK_ACTIVATION, FALSE, FALSE, "Hz" },
  { "phase", N_ ("Phase"), EP_MARK_ACTIVATION, TRUE, FALSE, "°" },
  { "cycle", N_ ("Local cycle length"), .unit = "ms", .needs_stretch = TRUE },
  { "block", N_ ("How often there is block"), .unit = "%", .needs_stretch = TRUE },
  { "breakthroughs", N_ ("Breakthroughs"), .unit = N_ ("waves"), .needs_stretch = TRUE },
  { "direction", N_ ("Prevailing direction"), .unit = "%", .needs_stretch = TRUE },
  { "difference", N_ ("Difference"), EP_MARK_ACTIVATION, FALSE, TRUE, "ms", EP_RAMP_SIGNED },
};

const EpMapKindInfo *
ep_map_kind_info (EpMapKind kind)
{
  return &kinds[kind];
}
