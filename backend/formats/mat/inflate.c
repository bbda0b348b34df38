#include "formats/mat/inflate.h"

#include "formats/mat/mat-value.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

#define PIECE_BYTES (256 << 10)
/* A recording may be going to the same disk. */
#define SPARE_BYTES 4e9

static gboolean
has_room (int fd, gsize size)
{
  struct statvfs disk;
  return fstatvfs (fd, &disk) == 0
         && (gdouble) disk.f_bavail * (gdouble) disk.f_frsize > (gdouble) size + SPARE_BYTES;
}

static gboolean
write_inflated (int fd, const guint8 *packed, gsize packed_size, gsize size)
{
  g_autofree guint8 *piece = g_malloc (PIECE_BYTES);
  z_stream stream = { .next_in = packed, .avail_in = (uInt) packed_size };
  int state = inflateInit (&stream);
  while (state == Z_OK && stream.total_out <= size) {
    const guint8 *from = stream.next_in;
    stream.next_out = piece;
    stream.avail_out = PIECE_BYTES;
    state = inflate (&stream, Z_NO_FLUSH);
    const gsize n_bytes = PIECE_BYTES - stream.avail_out;
    if (write (fd, piece, n_bytes) != (gssize) n_bytes)
      state = Z_ERRNO;
    ep_mat_release_pages (from, (gsize) (stream.next_in - from));
  }
  const gboolean whole = state == Z_STREAM_END && stream.total_out == size;
  inflateEnd (&stream);
  return whole;
}

GBytes *
ep_inflate_to_disk (const guint8 *packed, gsize packed_size, gsize size)
{
  const int fd = open (g_get_tmp_dir (), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
  if (fd < 0)
    return NULL;
  g_autoptr (GMappedFile) mapped
      = has_room (fd, size) && write_inflated (fd, packed, packed_size, size)
            ? g_mapped_file_new_from_fd (fd, FALSE, NULL)
            : NULL;
  close (fd);
  return mapped != NULL ? g_mapped_file_get_bytes (mapped) : NULL;
}
