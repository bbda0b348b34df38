/* GLib locks with futexes, which ThreadSanitizer cannot see. The linker sends Epicard's calls here,
 * and each tells the sanitizer of the order that it sets between threads. */
#include <glib.h>
#include <sanitizer/tsan_interface.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's own names */
void __real_g_mutex_lock (GMutex *mutex);
void __real_g_mutex_unlock (GMutex *mutex);
void __real_g_cond_wait (GCond *cond, GMutex *mutex);
gboolean __real_g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_us);
void __real_g_once_init_leave (void *location, gsize result);
void __real_g_atomic_rc_box_release_full (gpointer box, GDestroyNotify clear);

void
__wrap_g_mutex_lock (GMutex *mutex)
{
  __real_g_mutex_lock (mutex);
  __tsan_acquire (mutex);
}

void
__wrap_g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  __real_g_mutex_unlock (mutex);
}

void
__wrap_g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  __real_g_cond_wait (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
__wrap_g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_us)
{
  __tsan_release (mutex);
  const gboolean signalled = __real_g_cond_wait_until (cond, mutex, end_us);
  __tsan_acquire (mutex);
  return signalled;
}

void
__wrap_g_once_init_leave (void *location, gsize result)
{
  __tsan_release (location);
  __real_g_once_init_leave (location, result);
}

static _Thread_local GDestroyNotify next_clear;

static void
clear_last_reference (gpointer box)
{
  __tsan_acquire (box);
  if (next_clear != NULL)
    next_clear (box);
}

void
__wrap_g_atomic_rc_box_release_full (gpointer box, GDestroyNotify clear)
{
  __tsan_release (box);
  next_clear = clear;
  __real_g_atomic_rc_box_release_full (box, clear_last_reference);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
