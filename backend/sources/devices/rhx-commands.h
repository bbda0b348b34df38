/* The command port of Intan's RHX, whose replies have no end mark and whose errors no prefix. */
#pragma once

#include "core/base.h"

#include <gio/gio.h>

/* Fails with EP_ERROR_NO_DEVICE. */
GSocketConnection *ep_rhx_connect (const char *host, guint16 port, GError **error);

/* Reads what arrives within @timeout_ms. Returns its size, which may be 0, or -1 once it is closed.
 */
gssize ep_rhx_receive (GSocketConnection *connection, gpointer buffer, gsize size,
                       guint timeout_ms);

/* Sends whole @commands, each ended by `;`. */
gboolean ep_rhx_send (GSocketConnection *connection, const char *commands, GError **error);

/* The value of the parameter @name. Fails with EP_ERROR_NOT_FOUND where RHX does not know it. */
EpText ep_rhx_get (GSocketConnection *connection, const char *name, GError **error);

/* Carries out @commands, which fit one read of RHX's, and fails on any complaint about them. */
gboolean ep_rhx_order (GSocketConnection *connection, const char *commands, GError **error);

/* The value in @reply, which may follow errors and lack its name; NULL where it has none yet. */
const char *ep_rhx_value_in (const char *reply);
