#include "core/debug-log.h"

const char *
ep_debug_outcome (const GError *error)
{
  static const char *const names[] = {
    [EP_ERROR_USAGE] = "wrong usage",           [EP_ERROR_NOT_FOUND] = "not found",
    [EP_ERROR_FOREIGN] = "foreign format",      [EP_ERROR_DAMAGED] = "damaged",
    [EP_ERROR_NEEDS_RATE] = "no sampling rate", [EP_ERROR_LIMIT] = "past a limit",
    [EP_ERROR_MISMATCH] = "mismatch",           [EP_ERROR_EXISTS] = "exists",
    [EP_ERROR_IO] = "input/output error",       [EP_ERROR_DISK_FULL] = "disk full",
    [EP_ERROR_NO_DEVICE] = "no device",         [EP_ERROR_PERMISSION] = "no permission",
    [EP_ERROR_DEVICE] = "device fault",         [EP_ERROR_UNSUPPORTED] = "unsupported",
    [EP_ERROR_CANCELLED] = "cancelled",
  };
  if (error == NULL)
    return "ok";
  const gboolean known = error->domain == EP_ERROR && (gsize) error->code < G_N_ELEMENTS (names);
  return known ? names[error->code] : "failed";
}
