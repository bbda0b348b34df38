/* What the drivers of front ends share: the loop that reads, parses and gets a lost device back,
 * and the sample clock that turns each break into a gap. */
#pragma once

#include "core/event.h"
#include "sources/common/source.h"
#include "sources/devices/usb.h"

#define EP_DEVICE_WAIT_MS 50

typedef struct EpDevice EpDevice;

typedef struct {
  /* Finds the device and starts its stream. */
  gboolean (*start) (EpDevice *device, GError **error);
  /* Stops it, if it can still be reached; also called after a failed start. */
  void (*stop) (EpDevice *device);
  /* As ep_usb_read(), which NULL stands for. */
  gssize (*read) (EpDevice *device, const guint8 **bytes);
  void (*parse) (EpDevice *device, const guint8 *bytes, gsize size);
  /* Whether a stream that has been silent so long must be started again. */
  gboolean (*has_stalled) (EpDevice *device, guint silent_ms);
  /* No more bytes follow those that the parser has. May be NULL. */
  void (*finish) (EpDevice *device);
  /* Frees what the driver holds. May be NULL. */
  void (*clear) (EpDevice *device);
} EpDeviceOps;

/* A driver's struct starts with this. */
struct EpDevice {
  EpSource source;
  const EpDeviceOps *ops;
  EpUsb *usb;         /* freed after `stop` */
  EpSink *sink;       /* NULL until the first poll */
  GByteArray *early;  /* read while it was opened, and parsed in the first poll */
  gdouble *gains;     /* of each channel, for `start` to set; NULL without steps */
  gdouble setting;    /* the value of its control, where it has one */
  gboolean restart;   /* set it to have the stream stopped and started */
  gboolean streaming; /* a row has come since the last start */
  GError *failure;    /* set it to end the stream */

  /* The loop's own. */
  gboolean started;
  gboolean broken;
  guint silent_ms;
  gint64 retry_us;
  gint64 polled_us;
  gint64 late_until_us;
  gint64 anchor_us; /* when the last sample that is known to have come on time did */
  gint64 anchor_sample;
  EpBlock block;
  EpSample *rows;
  guint capacity;
  char warning[EP_SINK_TEXT_BYTES];
};

gpointer ep_device_new (gsize size, const EpDeviceOps *ops);
gboolean ep_device_start (EpDevice *self, GError **error);

/* While it is opened: reads once into `early`, and returns as ep_usb_read(). */
gssize ep_device_read_early (EpDevice *self, const guint8 **bytes);

/* Gives each of @n_channels the @gain, which must be one of @steps (a list that ends with 0). */
gboolean ep_device_offer_gains (EpDevice *self, const gdouble *steps, guint n_channels,
                                gdouble gain, GError **error);

/* The next row, to be filled at once. */
EpSample *ep_device_add_row (EpDevice *self);

/* The sample of the row added last. */
gint64 ep_device_last_sample (const EpDevice *self);

/* Exactly @n_samples are lost. */
void ep_device_skip (EpDevice *self, gint64 n_samples);

/* At least @n_samples are lost; more, by the host's clock, if this thread was kept waiting. */
void ep_device_lose (EpDevice *self, gint64 n_samples);

/* Only the host's clock can tell how many are lost before the next row. */
void ep_device_break (EpDevice *self);

/* Shows and logs @text unless it is shown already; "" clears it. */
void ep_device_warn (EpDevice *self, const char *text);

/* Appends an EpOffer; @title and @detail are translated here. */
void ep_device_offer (GArray *offers, const char *spec, const char *asks, const char *title,
                      const char *detail, gboolean present, const EpControl *options);
