/* Bulk pipes on interface 0 of a USB device, through libusb's asynchronous transfers.
 * One thread at a time. */
#pragma once

#include "core/base.h"

typedef struct {
  const char *title; /* for messages */
  guint16 vendor;
  guint16 product;
  guint8 in_endpoint; /* commands go to endpoint 1 */
  gboolean reset;     /* set the configuration and clear both pipes even if they seem ready */
} EpUsbModel;

typedef struct EpUsb EpUsb;

/* The products of @vendor that are plugged in: an array of guint16. It opens none. */
GArray *ep_usb_list (guint16 vendor);
gboolean ep_usb_list_has (const GArray *products, guint16 product);

/* Fails with EP_ERROR_NO_DEVICE or EP_ERROR_PERMISSION, saying how to mend it. */
EpUsb *ep_usb_open (const EpUsbModel *model, GError **error);
void ep_usb_free (EpUsb *self);

gboolean ep_usb_send (EpUsb *self, gconstpointer bytes, gsize size, GError **error);

/* Queues transfers of @transfer_bytes, rounded up to whole packets, for half a second of
 * @bytes_per_s. Any that were queued before are dropped. */
gboolean ep_usb_listen (EpUsb *self, gsize transfer_bytes, gdouble bytes_per_s, GError **error);

/* Points @bytes to the next transfer's, which last until the next call. Returns their number, 0
 * where none came in time, or -1 where the pipe has failed or has given all since a cancel. */
gssize ep_usb_read (EpUsb *self, guint timeout_ms, const guint8 **bytes);

/* Ends the transfers. What they hold can still be read. */
void ep_usb_cancel (EpUsb *self);

/* Throws away what the device sends until it has been silent for @silence_ms. */
gboolean ep_usb_drain (EpUsb *self, guint silence_ms, GError **error);
