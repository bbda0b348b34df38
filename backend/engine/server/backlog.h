/* Bounds the memory of replies that wait in ZeroMQ for clients that do not read them. ZeroMQ limits
 * only their number, and for each client apart. One thread uses it. */
#pragma once

#include "core/base.h"

typedef struct EpBacklog EpBacklog;

EpBacklog *ep_backlog_new (void);

/* Only once the socket's context has ended. */
void ep_backlog_free (EpBacklog *self);

/* How many bytes of samples a reply to the client called @identity may hold now. It is negative
 * where that client should get no reply at all. A client that has read all its replies always gets
 * some. */
gssize ep_backlog_allowance (EpBacklog *self, GBytes *identity);

/* Sends @frame on @socket, and counts it against @identity until it has left. Never waits. */
void ep_backlog_send (EpBacklog *self, void *socket, GBytes *identity, GBytes *frame,
                      gboolean more);
