#include "engine/server/backlog.h"

#include "sources/remote/protocol.h"

#include <stdatomic.h>
#include <zmq.h>

/* Past this in all, a client with a reply waiting gets no more samples. */
#define BUSY_BYTES (8 << 20)
/* Past this, such a client gets no reply, and the others get short ones. */
#define FULL_BYTES (64 << 20)
#define SHORT_BYTES (EP_MAX_CHANNELS * (gssize) sizeof (EpSample))
/* Smaller frames are copied, and their number is bound enough. */
#define COUNTED_BYTES 4096

struct EpBacklog {
  GPtrArray *frames; /* Frame */
};

typedef struct {
  GBytes *identity;
  GBytes *bytes;
  _Atomic gboolean left; /* set on ZeroMQ's thread */
} Frame;

static void
free_frame (gpointer data)
{
  Frame *frame = data;
  g_bytes_unref (frame->identity);
  g_bytes_unref (frame->bytes);
  g_free (frame);
}

EpBacklog *
ep_backlog_new (void)
{
  EpBacklog *self = g_new (EpBacklog, 1);
  self->frames = g_ptr_array_new_with_free_func (free_frame);
  return self;
}

void
ep_backlog_free (EpBacklog *self)
{
  g_ptr_array_unref (self->frames);
  g_free (self);
}

gssize
ep_backlog_allowance (EpBacklog *self, GBytes *identity)
{
  gsize total_bytes = 0;
  guint n_own = 0;
  for (guint i = self->frames->len; i-- > 0;) {
    const Frame *frame = self->frames->pdata[i];
    if (atomic_load (&frame->left)) {
      g_ptr_array_remove_index_fast (self->frames, i);
      continue;
    }
    total_bytes += g_bytes_get_size (frame->bytes);
    n_own += g_bytes_equal (frame->identity, identity) ? 1 : 0;
  }
  if (total_bytes < BUSY_BYTES)
    return EP_MAX_READ_BYTES;
  /* One frame may be a reply that the client has read, and that ZeroMQ is about to let go of. */
  if (n_own > 0)
    return n_own > 1 && total_bytes >= FULL_BYTES ? -1 : 0;
  return total_bytes < FULL_BYTES ? EP_MAX_READ_BYTES : SHORT_BYTES;
}

static void
on_left (void *data, void *frame)
{
  atomic_store (&((Frame *) frame)->left, TRUE);
}

void
ep_backlog_send (EpBacklog *self, void *socket, GBytes *identity, GBytes *frame, gboolean more)
{
  gsize size = 0;
  gconstpointer data = g_bytes_get_data (frame, &size);
  if (size < COUNTED_BYTES) {
    ep_socket_send (socket, data, size, more);
    return;
  }
  Frame *waiting = g_new (Frame, 1);
  *waiting = (Frame){ g_bytes_ref (identity), g_bytes_ref (frame), FALSE };
  g_ptr_array_add (self->frames, waiting);
  zmq_msg_t message;
  zmq_msg_init_data (&message, (void *) data, size, on_left, waiting);
  while (zmq_msg_send (&message, socket, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0
         && errno == EINTR)
    continue;
  zmq_msg_close (&message);
}
