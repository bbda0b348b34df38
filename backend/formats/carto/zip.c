/* libarchive only goes forwards. So the list notes where each file starts, and to read one, a new
 * reader is started there, as if the zip began with it. */
#include "formats/carto/zip.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <unistd.h>

#define LIST_BLOCK_BYTES 1024
#define READ_BLOCK_BYTES 65536
#define HEADER_BYTES 30 /* of a local header, before its name and its extra fields */
#define FIRST_BYTES (4 << 20)

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Archive, archive_read_free)

typedef struct {
  const EpFile *zip;
  gint64 offset;
  gsize block_bytes;
  guint8 block[READ_BLOCK_BYTES];
} Cursor;

static la_ssize_t
on_read (Archive *archive, void *data, const void **block)
{
  Cursor *cursor = data;
  const gssize n = pread (cursor->zip->fd, cursor->block, cursor->block_bytes, cursor->offset);
  if (n < 0)
    archive_set_error (archive, errno, "%s", g_strerror (errno));
  cursor->offset += MAX (n, 0);
  *block = cursor->block;
  return n;
}

static la_int64_t
on_seek (Archive *archive, void *data, la_int64_t offset, int whence)
{
  Cursor *cursor = data;
  const gint64 base = whence == SEEK_SET   ? 0
                      : whence == SEEK_CUR ? cursor->offset
                                           : cursor->zip->size;
  if (offset < -base || offset > cursor->zip->size - base)
    return ARCHIVE_FATAL;
  return cursor->offset = base + offset;
}

static la_int64_t
on_skip (Archive *archive, void *data, la_int64_t n_bytes)
{
  return on_seek (archive, data, n_bytes, SEEK_CUR) >= 0 ? n_bytes : 0;
}

/* With @by_directory it goes by the list at the zip's end, and otherwise from header to header. */
static Archive *
start_reader (Cursor *cursor, gboolean by_directory)
{
  Archive *archive = archive_read_new ();
  if (by_directory) {
    archive_read_support_format_zip_seekable (archive);
    archive_read_set_seek_callback (archive, on_seek);
  } else {
    archive_read_support_format_zip_streamable (archive);
  }
  archive_read_open2 (archive, cursor, NULL, on_read, on_skip, NULL);
  return archive;
}

static const char *
complaint (Archive *archive)
{
  const char *message = archive_error_string (archive);
  return message != NULL ? message : _ ("it is damaged");
}

char *
ep_zip_list (const EpFile *zip,
             gboolean (*take) (const char *name, const EpZipEntry *entry, gpointer data),
             gpointer data)
{
  char *damage = NULL;
  g_autofree Cursor *cursor = g_new (Cursor, 1);
  /* A zip that is cut short has lost its list, but the files before the cut can still be found. */
  for (guint attempt = 0; attempt < 2; attempt++) {
    cursor->zip = zip;
    cursor->offset = 0;
    cursor->block_bytes = attempt == 0 ? LIST_BLOCK_BYTES : READ_BLOCK_BYTES;
    g_autoptr (Archive) archive = start_reader (cursor, attempt == 0);
    struct archive_entry *entry = NULL;
    int status = archive_errno (archive) == 0 ? ARCHIVE_OK : ARCHIVE_FATAL;
    while (status >= ARCHIVE_WARN
           && (status = archive_read_next_header (archive, &entry)) != ARCHIVE_EOF) {
      const char *name = status >= ARCHIVE_WARN ? archive_entry_pathname (entry) : NULL;
      if (name != NULL && archive_entry_filetype (entry) == AE_IFREG
          && !take (name,
                    &(EpZipEntry){ archive_filter_bytes (archive, 0), archive_entry_size (entry),
                                   archive_entry_is_encrypted (entry) },
                    data))
        return damage;
    }
    if (status == ARCHIVE_EOF)
      break;
    g_free (damage);
    damage = g_strdup (complaint (archive));
  }
  return damage;
}

/* Where the local header starts that ends at @data_offset, or -1. */
static gint64
find_header (const EpFile *zip, gint64 data_offset)
{
  static const gint64 reaches[] = { 512, HEADER_BYTES + 2 * G_MAXUINT16 };
  for (gsize i = 0; i < G_N_ELEMENTS (reaches); i++) {
    const gint64 n = CLAMP (data_offset, 0, reaches[i]);
    g_autofree guint8 *bytes = g_malloc ((gsize) n + 1);
    if (!ep_file_read (zip, data_offset - n, bytes, (gsize) n, NULL))
      return -1;
    for (gint64 length = HEADER_BYTES; length <= n; length++) {
      const guint8 *at = bytes + n - length;
      if (memcmp (at, "PK\3\4", 4) == 0
          && HEADER_BYTES + at[26] + 256 * at[27] + at[28] + 256 * at[29] == length)
        return data_offset - length;
    }
  }
  return -1;
}

static char *
unpack (Archive *archive, const EpZipEntry *entry, const char *name, gsize most_bytes, gsize *size,
        GError **error)
{
  gsize room = (gsize) CLAMP (entry->size, 4096, FIRST_BYTES) + 1;
  g_autofree char *content = g_malloc (room + 1);
  *size = 0;
  for (la_ssize_t n; (n = archive_read_data (archive, content + *size, room - *size)) != 0;) {
    if (n < 0) {
      ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" cannot be unpacked: %s", name, complaint (archive));
      return NULL;
    }
    *size += (gsize) n;
    if (*size < room && *size <= most_bytes)
      continue;
    room = MIN (2 * room, most_bytes + 1);
    char *larger = *size <= most_bytes ? g_try_realloc (content, room + 1) : NULL;
    if (larger == NULL) {
      ep_fail (error, EP_ERROR_LIMIT, "\"%s\" is past the limit of %zu MiB", name,
               most_bytes >> 20);
      return NULL;
    }
    content = larger;
  }
  return g_steal_pointer (&content);
}

char *
ep_zip_read (const EpFile *zip, const EpZipEntry *entry, const char *name, gsize most_bytes,
             gsize *size, GError **error)
{
  if (entry->encrypted) {
    ep_fail (error, EP_ERROR_UNSUPPORTED, "\"%s\" is protected by a password; unpack the zip first",
             name);
    return NULL;
  }
  if (entry->size > (gint64) most_bytes) {
    ep_fail (error, EP_ERROR_LIMIT, "\"%s\" is past the limit of %zu MiB", name, most_bytes >> 20);
    return NULL;
  }
  g_autofree Cursor *cursor = g_new (Cursor, 1);
  cursor->zip = zip;
  cursor->offset = find_header (zip, entry->data_offset);
  cursor->block_bytes = entry->size > READ_BLOCK_BYTES ? READ_BLOCK_BYTES : 4 * LIST_BLOCK_BYTES;
  g_autoptr (Archive) archive = cursor->offset >= 0 ? start_reader (cursor, FALSE) : NULL;
  struct archive_entry *header = NULL;
  if (archive != NULL && archive_errno (archive) == 0
      && archive_read_next_header (archive, &header) >= ARCHIVE_WARN)
    return unpack (archive, entry, name, most_bytes, size, error);
  ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" cannot be unpacked: its header is damaged", name);
  return NULL;
}
