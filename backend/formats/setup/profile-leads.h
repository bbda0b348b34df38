/* The [channels], [derived] and [laplacians] sections of a rig profile. */
#pragma once

#include "formats/setup/profile-reader.h"

/* The columns of [channels] and [derived], and what reads a row of each. */
#define EP_PROFILE_LEAD_COLUMNS                                                                    \
  "name,kind,unit,group,external_gain|gain,highpass_hz|high_pass_hz|highpass,lowpass_hz|low_pass_" \
  "hz|lowpass,notch_hz|notch,reference,partner,method,use"
#define EP_PROFILE_CHANNEL_COLUMNS EP_PROFILE_LEAD_COLUMNS ",*channel|input"
#define EP_PROFILE_DERIVED_COLUMNS EP_PROFILE_LEAD_COLUMNS ",*type,first,second,=radius"
gboolean ep_profile_take_channels (EpProfileReader *self, GError **error);
gboolean ep_profile_take_derived (EpProfileReader *self, GError **error);

#define EP_PROFILE_LAPLACIAN_COLUMNS "*array,*estimator,prefix"
gboolean ep_profile_take_laplacian (EpProfileReader *self, GError **error);
