/* The log for finding a lab's trouble, which G_MESSAGES_DEBUG turns on by domain.
 *
 * It must be safe to send to a stranger. Paths, channel names, typed text and the messages of
 * errors can all hold a patient's name, so give it only numbers and Epicard's own fixed words.
 * Logging allocates and may wait, so never log on the acquisition thread. */
#pragma once

#include "core/base.h"

#define EP_DEBUG_DEVICES "epicard-devices"
#define EP_DEBUG_RECORDING "epicard-recording"
#define EP_DEBUG_FILES "epicard-files"
#define EP_DEBUG_SERVER "epicard-server"

/* g_debug() in one of the domains above. */
#define ep_debug(domain, ...) g_log (domain, G_LOG_LEVEL_DEBUG, __VA_ARGS__)

/* The kind of @error in a fixed word or two, or "ok" for NULL. */
const char *ep_debug_outcome (const GError *error);
