/* The header of an Intan .rhd file. */
#pragma once

#include "formats/intan/intan-settings.h"
#include "store/file.h"

#define EP_INTAN_MAGIC "\x02\x27\x91\xc6"

/* In the order of a data block. */
typedef enum {
  EP_INTAN_AMPLIFIER,
  EP_INTAN_AUX,
  EP_INTAN_SUPPLY,
  EP_INTAN_TEMPERATURE,
  EP_INTAN_ANALOG,
  EP_INTAN_DIGITAL_IN,
  EP_INTAN_DIGITAL_OUT,
  EP_INTAN_N_TYPES
} EpIntanType;

typedef struct {
  EpIntanType type;
  EpText native_name;
  EpText name;
  EpText port;
  guint order; /* a digital line's bit */
} EpIntanChannel;

typedef struct {
  gint64 size;
  gdouble rate_hz;
  guint block_samples;
  gint board_mode;
  EpText notes;
  EpIntanSettings settings; /* those that the samples have passed */
  GArray *channels;         /* EpIntanChannel, enabled and sorted by type; the caller's own array */
  guint counts[EP_INTAN_N_TYPES];
} EpIntanHeader;

gboolean ep_intan_read_header (const EpFile *file, EpIntanHeader *header, GError **error);
