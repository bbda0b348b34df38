/* The filters and the reference that Intan's amplifiers and programs apply before Epicard sees a
 * sample, as an .rhd header or a running RHX states them. Nothing here allocates. */
#pragma once

#include "core/base.h"

#define EP_INTAN_TEXT_BYTES 200

/* Corners are 0 where a filter is off or unknown. */
typedef struct {
  gdouble lower_hz; /* of the amplifier */
  gdouble upper_hz;
  gdouble dsp_hz; /* a further high-pass */
  gdouble notch_hz;
  char reference[24]; /* what is subtracted in software; "" for nothing */
} EpIntanSettings;

/* Takes @name as the reference, unless it is one of Intan's words for none. */
void ep_intan_set_reference (EpIntanSettings *settings, const char *name);

/* The text of an EP_EVENT_FRONT_END. */
void ep_intan_describe (const EpIntanSettings *settings, char text[EP_INTAN_TEXT_BYTES]);

/* A warning on those of @settings that distort unipolar marks, or "". @owner is who has set them.
 */
void ep_intan_warn (const EpIntanSettings *settings, const char *owner,
                    char text[EP_INTAN_TEXT_BYTES]);
