#include "sources/devices/usb.h"

#include <libusb.h>

#define OUT_ENDPOINT 0x01
#define SEND_TIMEOUT_MS 3000
#define CANCEL_TIMEOUT_US (2 * G_USEC_PER_SEC)
#define DRAIN_TIMEOUT_US (5 * G_USEC_PER_SEC)
#define QUEUED_S 0.5
#define MIN_TRANSFERS 8
#define MAX_TRANSFERS 128

typedef struct {
  struct libusb_transfer *transfer;
  int returned; /* libusb does not have it */
} Slot;

struct EpUsb {
  EpUsbModel model;
  libusb_context *context;
  libusb_device_handle *handle;
  gboolean claimed;
  Slot slots[MAX_TRANSFERS]; /* a circle, in which transfers return in order */
  guint n_slots;
  guint head;
  gboolean lent;      /* the caller has the head's bytes */
  gboolean cancelled; /* nothing is submitted again */
};

static gboolean
fail_usb (const EpUsb *self, int code, GError **error)
{
  const EpUsbModel *model = &self->model;
  if (code == LIBUSB_ERROR_NO_DEVICE)
    return ep_fail (
        error, EP_ERROR_NO_DEVICE,
        "%s not found: no USB device %04x:%04x is plugged in; check the cable and the power",
        model->title, model->vendor, model->product);
  if (code == LIBUSB_ERROR_ACCESS)
    return ep_fail (error, EP_ERROR_PERMISSION,
                    "no permission to open the %s: install the udev rule 70-epicard.rules in "
                    "/etc/udev/rules.d, see that it lists %04x:%04x, and plug the device in again",
                    model->title, model->vendor, model->product);
  if (code == LIBUSB_ERROR_BUSY)
    return ep_fail (error, EP_ERROR_DEVICE, "the %s is in use: close the other program that has it",
                    model->title);
  return ep_fail (error, EP_ERROR_DEVICE, "%s: USB: %s", model->title, libusb_strerror (code));
}

/* The product's ID where @device is one of @vendor's, or -1. */
static gint
product_of (libusb_device *device, guint16 vendor)
{
  struct libusb_device_descriptor descriptor;
  return libusb_get_device_descriptor (device, &descriptor) == 0 && descriptor.idVendor == vendor
             ? descriptor.idProduct
             : -1;
}

GArray *
ep_usb_list (guint16 vendor)
{
  GArray *products = g_array_new (FALSE, FALSE, sizeof (guint16));
  libusb_context *context = NULL;
  libusb_device **devices = NULL;
  if (libusb_init (&context) != 0)
    return products;
  const ssize_t n_devices = libusb_get_device_list (context, &devices);
  for (ssize_t i = 0; i < n_devices; i++)
    if (product_of (devices[i], vendor) >= 0)
      g_array_append_vals (products, &(guint16){ (guint16) product_of (devices[i], vendor) }, 1);
  libusb_free_device_list (devices, TRUE);
  libusb_exit (context);
  return products;
}

gboolean
ep_usb_list_has (const GArray *products, guint16 product)
{
  for (guint i = 0; i < products->len; i++)
    if (g_array_index (products, guint16, i) == product)
      return TRUE;
  return FALSE;
}

static int
claim (EpUsb *self, libusb_device *device)
{
  int configuration = 0;
  int code = libusb_open (device, &self->handle);
  if (code != 0)
    return code;
  /* Where these fail and it matters, so does the claim or the first transfer. */
  if (self->model.reset || libusb_get_configuration (self->handle, &configuration) != 0
      || configuration == 0)
    libusb_set_configuration (self->handle, 1);
  code = libusb_claim_interface (self->handle, 0);
  self->claimed = code == 0;
  if (!self->claimed) {
    g_clear_pointer (&self->handle, libusb_close);
  } else if (self->model.reset) {
    libusb_clear_halt (self->handle, OUT_ENDPOINT);
    libusb_clear_halt (self->handle, self->model.in_endpoint);
  }
  return code;
}

EpUsb *
ep_usb_open (const EpUsbModel *model, GError **error)
{
  EpUsb *self = g_new0 (EpUsb, 1);
  self->model = *model;
  int code = LIBUSB_ERROR_NO_DEVICE;
  libusb_device **devices = NULL;
  /* A context of its own finds a device that was plugged in again, even without udev. */
  if (libusb_init (&self->context) == 0) {
    const ssize_t n_devices = libusb_get_device_list (self->context, &devices);
    for (ssize_t i = 0; i < n_devices && code != 0; i++)
      if (product_of (devices[i], model->vendor) == model->product)
        code = claim (self, devices[i]);
    libusb_free_device_list (devices, TRUE);
  } else {
    self->context = NULL;
  }
  if (code != 0) {
    fail_usb (self, code, error);
    g_clear_pointer (&self, ep_usb_free);
  }
  return self;
}

static void
await_return (EpUsb *self, Slot *slot, gint64 deadline_us)
{
  do {
    const gint64 left_us = MAX (deadline_us - g_get_monotonic_time (), 0);
    struct timeval wait = { left_us / G_USEC_PER_SEC, left_us % G_USEC_PER_SEC };
    if (!slot->returned)
      libusb_handle_events_timeout_completed (self->context, &wait, &slot->returned);
  } while (!slot->returned && g_get_monotonic_time () < deadline_us);
}

void
ep_usb_cancel (EpUsb *self)
{
  if (self->cancelled)
    return;
  self->cancelled = TRUE;
  /* Newest first, so that no later transfer takes bytes from behind a cancelled one. */
  for (guint i = self->n_slots; i-- > 0;) {
    const Slot *slot = &self->slots[(self->head + i) % self->n_slots];
    if (!slot->returned)
      libusb_cancel_transfer (slot->transfer);
  }
  const gint64 deadline_us = g_get_monotonic_time () + CANCEL_TIMEOUT_US;
  for (guint i = 0; i < self->n_slots; i++)
    await_return (self, &self->slots[i], deadline_us);
}

static void
free_transfers (EpUsb *self)
{
  for (guint i = 0; i < self->n_slots; i++)
    libusb_free_transfer (self->slots[i].transfer);
  self->n_slots = 0;
}

void
ep_usb_free (EpUsb *self)
{
  ep_usb_cancel (self);
  if (self->claimed)
    libusb_release_interface (self->handle, 0);
  /* Closing takes from libusb any transfer that did not return. */
  g_clear_pointer (&self->handle, libusb_close);
  free_transfers (self);
  g_clear_pointer (&self->context, libusb_exit);
  g_free (self);
}

gboolean
ep_usb_send (EpUsb *self, gconstpointer bytes, gsize size, GError **error)
{
  g_autofree guint8 *copy = g_memdup2 (bytes, size);
  int sent = 0;
  const int code
      = libusb_bulk_transfer (self->handle, OUT_ENDPOINT, copy, (int) size, &sent, SEND_TIMEOUT_MS);
  return code == 0 || fail_usb (self, code, error);
}

static void LIBUSB_CALL
on_returned (struct libusb_transfer *transfer)
{
  ((Slot *) transfer->user_data)->returned = TRUE;
}

static int
submit (EpUsb *self, Slot *slot)
{
  slot->transfer->actual_length = 0;
  const int code
      = self->cancelled ? LIBUSB_ERROR_INTERRUPTED : libusb_submit_transfer (slot->transfer);
  slot->returned = code != 0;
  if (code != 0)
    slot->transfer->status = LIBUSB_TRANSFER_ERROR;
  return code;
}

gboolean
ep_usb_listen (EpUsb *self, gsize transfer_bytes, gdouble bytes_per_s, GError **error)
{
  ep_usb_cancel (self);
  for (guint i = 0; i < self->n_slots; i++)
    if (!self->slots[i].returned)
      return fail_usb (self, LIBUSB_ERROR_TIMEOUT, error);
  free_transfers (self);
  self->head = 0;
  self->lent = self->cancelled = FALSE;
  const int stated
      = libusb_get_max_packet_size (libusb_get_device (self->handle), self->model.in_endpoint);
  const gsize packet = stated > 0 ? (gsize) stated : 512;
  const gsize size = (MAX (transfer_bytes, 1) + packet - 1) / packet * packet;
  const gdouble wanted = ceil (QUEUED_S * bytes_per_s / (gdouble) MAX (transfer_bytes, 1));
  while (self->n_slots < CLAMP (wanted, MIN_TRANSFERS, MAX_TRANSFERS)) {
    Slot *slot = &self->slots[self->n_slots++];
    slot->transfer = libusb_alloc_transfer (0);
    libusb_fill_bulk_transfer (slot->transfer, self->handle, self->model.in_endpoint,
                               g_malloc0 (size), (int) size, on_returned, slot, 0);
    slot->transfer->flags = LIBUSB_TRANSFER_FREE_BUFFER;
    const int code = submit (self, slot);
    if (code != 0)
      return fail_usb (self, code, error);
  }
  return TRUE;
}

gssize
ep_usb_read (EpUsb *self, guint timeout_ms, const guint8 **bytes)
{
  const gint64 deadline_us = g_get_monotonic_time () + 1000 * (gint64) timeout_ms;
  while (self->n_slots > 0) {
    if (self->lent) {
      submit (self, &self->slots[self->head]);
      self->head = (self->head + 1) % self->n_slots;
      self->lent = FALSE;
    }
    Slot *slot = &self->slots[self->head];
    await_return (self, slot, deadline_us);
    if (!slot->returned)
      return self->cancelled ? -1 : 0;
    struct libusb_transfer *transfer = slot->transfer;
    const gssize size = transfer->actual_length;
    *bytes = transfer->buffer;
    /* A failed transfer stays at the head: what follows it would have a hole before it. */
    if (transfer->status != LIBUSB_TRANSFER_COMPLETED) {
      transfer->actual_length = 0;
      return size > 0 && transfer->status == LIBUSB_TRANSFER_CANCELLED ? size : -1;
    }
    self->lent = TRUE;
    if (size > 0 || (!self->cancelled && g_get_monotonic_time () >= deadline_us))
      return size;
  }
  return -1;
}

gboolean
ep_usb_drain (EpUsb *self, guint silence_ms, GError **error)
{
  if (!ep_usb_listen (self, 1, 0, error))
    return FALSE;
  const gint64 deadline_us = g_get_monotonic_time () + DRAIN_TIMEOUT_US;
  const guint8 *bytes = NULL;
  gssize size = 1;
  while (size > 0 && g_get_monotonic_time () < deadline_us)
    size = ep_usb_read (self, silence_ms, &bytes);
  ep_usb_cancel (self);
  if (size > 0)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "the %s goes on sending when told to stop: plug it in again",
                    self->model.title);
  return size == 0 || fail_usb (self, LIBUSB_ERROR_IO, error);
}
