/* What reading and writing EDF and BDF share. */
#pragma once

/* The annotation that marks filler in a continuous file, as MNE names it. */
#define EP_EDF_FILLER "BAD_ACQ_SKIP"
#define EP_EDF_MONTHS "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"
#define EP_EDF_HEADER_BYTES 256

/* The fields of a signal, and their widths. The header lists one field of all signals, then the
 * next. */
enum {
  EP_EDF_LABEL,
  EP_EDF_TRANSDUCER,
  EP_EDF_UNIT,
  EP_EDF_PHYSICAL_MIN,
  EP_EDF_PHYSICAL_MAX,
  EP_EDF_DIGITAL_MIN,
  EP_EDF_DIGITAL_MAX,
  EP_EDF_FILTERS,
  EP_EDF_SAMPLES,
  EP_EDF_RESERVED,
  EP_EDF_N_FIELDS
};

static const unsigned ep_edf_widths[EP_EDF_N_FIELDS] = { 16, 80, 8, 8, 8, 8, 8, 80, 8, 32 };
