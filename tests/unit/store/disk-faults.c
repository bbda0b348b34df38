/* A failing disk, for LD_PRELOAD. FAULT_AT counts writes and syncs from 1; that one fails, or
 * sleeps for FAULT_STALL_MS, or with FAULT_KILL kills the program half way through. FAULT_LASTS
 * makes every later one fail too, and with FAULT_SYNCS only syncs count. FAULT_FAT makes it call
 * itself FAT32. With FAULT_MANDATORY, nothing can be read but through the descriptor that holds a
 * lock. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/statfs.h>
#include <unistd.h>

static long
setting (const char *name)
{
  const char *text = getenv (name);
  return text != NULL ? strtol (text, NULL, 10) : 0;
}

static bool
is_due (void)
{
  static atomic_long n_calls;
  const long call = ++n_calls;
  if (call == setting ("FAULT_AT") && setting ("FAULT_STALL_MS") > 0)
    return usleep ((useconds_t) (1000 * setting ("FAULT_STALL_MS"))) != 0;
  return call == setting ("FAULT_AT") || (call > setting ("FAULT_AT") && setting ("FAULT_LASTS"));
}

static int
fail (int number)
{
  if (setting ("FAULT_KILL"))
    raise (SIGKILL);
  errno = number;
  return -1;
}

ssize_t
pwrite64 (int fd, const void *buf, size_t n, off64_t offset)
{
  ssize_t (*real) (int, const void *, size_t, off64_t) = dlsym (RTLD_NEXT, "pwrite64");
  if (setting ("FAULT_SYNCS") || !is_due ())
    return real (fd, buf, n, offset);
  /* A sector is written whole or not at all, but a longer write may be torn. */
  real (fd, buf, n > 8 ? n / 2 : 0, offset);
  return fail (ENOSPC);
}

int
fdatasync (int fildes)
{
  return is_due () ? fail (EIO) : 0;
}

int
fstatfs64 (int fildes, struct statfs64 *buf)
{
  int (*real) (int, struct statfs64 *) = dlsym (RTLD_NEXT, "fstatfs64");
  const int status = real (fildes, buf);
  if (setting ("FAULT_FAT"))
    buf->f_type = MSDOS_SUPER_MAGIC;
  return status;
}

ssize_t
pread64 (int fd, void *buf, size_t nbytes, off64_t offset)
{
  ssize_t (*real) (int, void *, size_t, off64_t) = dlsym (RTLD_NEXT, "pread64");
  struct flock other = { .l_type = F_RDLCK };
  if (setting ("FAULT_MANDATORY") && fcntl (fd, F_OFD_GETLK, &other) == 0
      && other.l_type != F_UNLCK)
    return fail (EACCES);
  return real (fd, buf, nbytes, offset);
}
