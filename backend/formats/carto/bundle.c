#include "formats/carto/bundle.h"

#include "formats/carto/zip.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

typedef struct {
  EpZipEntry in_zip;
  char path[]; /* in a folder */
} Entry;

struct EpBundle {
  EpFile *zip; /* NULL for a folder */
  GPtrArray *names;
  GHashTable *entries; /* Entry, by key_of() its name */
  char *damage;
};

static char *
key_of (const char *name)
{
  if (g_str_is_ascii (name))
    return g_strdelimit (g_ascii_strdown (name, -1), "\\", '/');
  g_autofree char *valid = g_utf8_make_valid (name, -1);
  g_autofree char *folded = g_utf8_casefold (valid, -1);
  return g_strdelimit (g_utf8_normalize (folded, -1, G_NORMALIZE_DEFAULT), "\\", '/');
}

/* A name that is not UTF-8 is in one of the code pages of Windows, so it is listed under each. */
static gboolean
add_entry (EpBundle *self, const char *name, const char *path, const EpZipEntry *in_zip)
{
  static const char *const code_pages[] = { "CP850", "CP1252" };
  const gboolean is_utf8 = g_utf8_validate (name, -1, NULL);
  for (gsize i = 0; i < (is_utf8 ? 1 : G_N_ELEMENTS (code_pages)); i++) {
    char *utf8 = is_utf8 ? g_strdup (name)
                         : g_convert (name, -1, "UTF-8", code_pages[i], NULL, NULL, NULL);
    if (utf8 == NULL)
      continue;
    Entry *entry = g_malloc (sizeof *entry + strlen (path) + 1);
    entry->in_zip = *in_zip;
    memcpy (entry->path, path, strlen (path) + 1);
    g_hash_table_insert (self->entries, key_of (utf8), entry);
    if (i == 0)
      g_ptr_array_add (self->names, g_strdelimit (utf8, "\\", '/'));
    else
      g_free (utf8);
  }
  return self->names->len <= EP_MAX_BUNDLE_FILES;
}

static gboolean
add_zipped (const char *name, const EpZipEntry *entry, gpointer self)
{
  return add_entry (self, name, "", entry);
}

/* @top is the export's real path, with a slash at its end. A link is followed only within that. */
static gboolean
list_folder (EpBundle *self, const char *top, const char *folder, guint depth, GError **error)
{
  DIR *listing = opendir (folder);
  if (listing == NULL)
    return depth > 0 || ep_fail_errno (error, errno, folder);
  for (const struct dirent *item;
       self->names->len <= EP_MAX_BUNDLE_FILES && (item = readdir (listing)) != NULL;) {
    if (g_str_equal (item->d_name, ".") || g_str_equal (item->d_name, ".."))
      continue;
    g_autofree char *path = g_strconcat (folder, item->d_name, NULL);
    struct stat status = { .st_mode = (mode_t) DTTOIF (item->d_type) };
    if (item->d_type == DT_UNKNOWN && lstat (path, &status) != 0)
      continue;
    g_autofree char *target = S_ISLNK (status.st_mode) ? realpath (path, NULL) : NULL;
    g_autofree char *inner = S_ISDIR (status.st_mode) ? g_strconcat (path, "/", NULL) : NULL;
    if (inner != NULL && depth < EP_MAX_BUNDLE_DEPTH)
      list_folder (self, top, inner, depth + 1, NULL);
    else if (S_ISREG (status.st_mode) || (target != NULL && g_str_has_prefix (target, top)))
      add_entry (self, path + strlen (top), target != NULL ? target : path, &(EpZipEntry){ 0 });
  }
  closedir (listing);
  return TRUE;
}

EpBundle *
ep_bundle_open (const char *path, GError **error)
{
  g_autoptr (EpBundle) self = g_new0 (EpBundle, 1);
  self->names = g_ptr_array_new_with_free_func (g_free);
  self->entries = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autofree char *real = realpath (path, NULL);
  if (real != NULL && g_file_test (real, G_FILE_TEST_IS_DIR)) {
    g_autofree char *top = g_strconcat (real, "/", NULL);
    if (!list_folder (self, top, top, 0, error))
      return NULL;
  } else {
    self->zip = ep_file_open (path, O_RDONLY, error);
    if (self->zip == NULL)
      return NULL;
    self->damage = ep_zip_list (self->zip, add_zipped, self);
  }
  if (self->names->len <= EP_MAX_BUNDLE_FILES)
    return g_steal_pointer (&self);
  ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %d files", path, EP_MAX_BUNDLE_FILES);
  return NULL;
}

void
ep_bundle_free (EpBundle *self)
{
  g_clear_pointer (&self->zip, ep_file_unref);
  g_ptr_array_unref (self->names);
  g_hash_table_unref (self->entries);
  g_free (self->damage);
  g_free (self);
}

const GPtrArray *
ep_bundle_names (const EpBundle *self)
{
  return self->names;
}

const char *
ep_bundle_damage (const EpBundle *self)
{
  return self->damage;
}

static char *
read_plain (const char *path, gsize most_bytes, gsize *size, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY | O_NOFOLLOW, error);
  if (file == NULL)
    return NULL;
  *size = (gsize) file->size;
  g_autofree char *content = *size <= most_bytes ? g_try_malloc (*size + 1) : NULL;
  if (content == NULL)
    ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %zu MiB", path, most_bytes >> 20);
  return content != NULL && ep_file_read (file, 0, content, *size, error)
             ? g_steal_pointer (&content)
             : NULL;
}

char *
ep_bundle_read (const EpBundle *self, const char *name, gsize most_bytes, gsize *size,
                GError **error)
{
  g_autofree char *key = key_of (name);
  const Entry *entry = g_hash_table_lookup (self->entries, key);
  if (entry == NULL) {
    ep_fail (error, EP_ERROR_NOT_FOUND, "\"%s\" is missing from the export", name);
    return NULL;
  }
  char *content = self->zip != NULL
                      ? ep_zip_read (self->zip, &entry->in_zip, name, most_bytes, size, error)
                      : read_plain (entry->path, most_bytes, size, error);
  if (content != NULL)
    content[*size] = '\0';
  return content;
}
