/* Reads any one file of a zip, on any thread, without going through those before it. */
#pragma once

#include "store/file.h"

typedef struct {
  gint64 data_offset; /* where its packed bytes start */
  gint64 size;        /* unpacked, as the zip states it; or 0 */
  gboolean encrypted;
} EpZipEntry;

/* Calls @take for each regular file until that returns FALSE. Returns why the list may be
 * incomplete, or NULL. */
char *ep_zip_list (const EpFile *zip,
                   gboolean (*take) (const char *name, const EpZipEntry *entry, gpointer data),
                   gpointer data);

/* The content of @entry, checked against its checksum, with room for one more byte. */
char *ep_zip_read (const EpFile *zip, const EpZipEntry *entry, const char *name, gsize most_bytes,
                   gsize *size, GError **error);
