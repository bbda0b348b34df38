#include "core/in-order.h"

#define SLOTS_PER_THREAD 2

typedef struct {
  gboolean made;
  gpointer result;
  GError *error;
} Slot;

typedef struct {
  const EpInOrder *work;
  gpointer data;
  guint n_slots;

  GMutex mutex; /* for all below */
  GCond cond;
  guint n_items; /* 0 once it has failed */
  guint n_started;
  guint n_taken;
  guint n_threads;
  Slot slots[SLOTS_PER_THREAD * EP_MOST_THREADS]; /* a ring */
} Run;

/* Makes the next item if it has a slot, and otherwise waits. Call it with the mutex held. */
static void
make_or_wait (Run *self, guint thread)
{
  if (self->n_started >= MIN (self->n_items, self->n_taken + self->n_slots)) {
    g_cond_wait (&self->cond, &self->mutex);
    return;
  }
  const guint item = self->n_started++;
  g_mutex_unlock (&self->mutex);
  Slot slot = { TRUE };
  slot.result = self->work->make (self->data, item, thread, &slot.error);
  g_mutex_lock (&self->mutex);
  self->slots[item % self->n_slots] = slot;
  g_cond_broadcast (&self->cond);
}

static gpointer
help (gpointer data)
{
  Run *self = data;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  const guint thread = ++self->n_threads;
  while (self->n_started < self->n_items)
    make_or_wait (self, thread);
  return NULL;
}

/* The calling thread makes items too while it has none to take. */
static Slot
await_next (Run *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  Slot *next = &self->slots[self->n_taken % self->n_slots];
  while (!next->made)
    make_or_wait (self, 0);
  const Slot slot = *next;
  *next = (Slot){ 0 };
  self->n_taken++;
  g_cond_broadcast (&self->cond);
  return slot;
}

gboolean
ep_in_order (const EpInOrder *work, gpointer data, guint n_items, GError **error)
{
  const guint n_threads = MAX (MIN (MIN (g_get_num_processors (), EP_MOST_THREADS), n_items), 1);
  Run self = { work, data, SLOTS_PER_THREAD * n_threads, .n_items = n_items };
  g_mutex_init (&self.mutex);
  g_cond_init (&self.cond);
  GThread *helpers[EP_MOST_THREADS] = { NULL };
  for (guint i = 1; i < n_threads; i++)
    helpers[i] = g_thread_try_new ("in-order", help, &self, NULL);
  gboolean sound = TRUE;
  for (guint item = 0; sound && item < n_items; item++) {
    const Slot slot = await_next (&self);
    if (slot.error != NULL)
      g_propagate_error (error, slot.error);
    sound = slot.result != NULL && work->take (data, item, slot.result, error);
  }
  g_mutex_lock (&self.mutex);
  self.n_items = 0;
  g_cond_broadcast (&self.cond);
  g_mutex_unlock (&self.mutex);
  for (guint i = 1; i < n_threads; i++)
    g_clear_pointer (&helpers[i], g_thread_join);
  for (guint i = 0; i < self.n_slots; i++) {
    g_clear_pointer (&self.slots[i].result, work->drop);
    g_clear_error (&self.slots[i].error);
  }
  g_cond_clear (&self.cond);
  g_mutex_clear (&self.mutex);
  return sound;
}
