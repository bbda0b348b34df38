/* Reading and writing whole runs of bytes, and files that appear complete or not at all. */
#pragma once

#include "core/fields.h"

/* Reference-counted. Reads and writes name their place, so threads may share one. */
typedef struct {
  int fd;
  char *path;
  gint64 size; /* when it was opened */
} EpFile;

/* Opens a regular file with the open() @flags. */
EpFile *ep_file_open (const char *path, int flags, GError **error);

/* From now on, adds to @sum the identity, size and times of each file that this thread opens. NULL
 * ends that. */
void ep_file_note_openings (GChecksum *sum);

/* Takes @fd; @path is for messages. */
EpFile *ep_file_adopt (int fd, const char *path);
EpFile *ep_file_ref (EpFile *file);
void ep_file_unref (EpFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpFile, ep_file_unref)

/* Fails with EP_ERROR_DAMAGED where the file ends before @size bytes are read. */
gboolean ep_file_read (const EpFile *file, gint64 offset, gpointer data, gsize size,
                       GError **error);
gboolean ep_file_write (const EpFile *file, gint64 offset, gconstpointer data, gsize size,
                        GError **error);
gboolean ep_file_sync (const EpFile *file, GError **error);

/* Marks @file, which is open for writing, as in use until it is closed or this is undone. FALSE
 * where another has marked it. */
gboolean ep_file_lock (const EpFile *file, gboolean locked);
gboolean ep_file_is_locked (const EpFile *file);

/* The size that @file cannot pass, as on FAT32; G_MAXINT64 where none is known. */
gint64 ep_file_size_limit (const EpFile *file);

/* The paths in @folder that end with @extension (which may be ""), with numbers in their order. */
GStrv ep_folder_list (const char *folder, const char *extension, GError **error);

/* Makes the name of @path survive a power failure, where the file system can. */
void ep_path_sync_folder (const char *path);

/* @path with @extension (".dat") in place of its own; in upper case if only that exists. */
char *ep_path_with_extension (const char *path, const char *extension);

/* Whether @path ends with @extension (".csv"), in any letter case. */
gboolean ep_path_has_extension (const char *path, const char *extension);

/* A new private file that gets its name only in ep_output_publish(). */
typedef struct {
  EpFile *file;
  char *scratch_path; /* opens the file until it is published */
  gboolean nameless;
  gboolean overwrite;
  gint64 size;
} EpOutput;

/* Fails with EP_ERROR_EXISTS where @path exists, unless told to @overwrite. */
EpOutput *ep_output_new (const char *path, gboolean overwrite, GError **error);
gboolean ep_output_append (EpOutput *self, gconstpointer data, gsize size, GError **error);
gboolean ep_output_publish (EpOutput *self, GError **error);

/* Discards the file unless it was published. */
void ep_output_free (EpOutput *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpOutput, ep_output_free)

/* Writes @text as the whole of @path, atomically and durably. */
gboolean ep_output_save (const char *path, const char *text, gboolean overwrite, GError **error);

/* A JSON file that states its `format` and `version`. A later version than @version is refused. */
JsonObject *ep_json_file_load (const char *path, const char *format, gint version, GError **error);
gboolean ep_json_file_save (JsonObject *object, const char *path, const char *format, gint version,
                            GError **error);
