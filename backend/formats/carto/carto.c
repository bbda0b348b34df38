#include "formats/carto/carto.h"

#include "formats/carto/bundle.h"
#include "formats/carto/carto-files.h"
#include "formats/carto/carto-xml.h"
#include "store/file.h"

#define MIB ((gsize) 1 << 20)
#define STUDY_BYTES (256 * MIB) /* also of the lists of points and of sites */
#define MESH_BYTES (1024 * MIB)
#define POINT_BYTES (4 * MIB)
#define SIGNAL_BYTES (64 * MIB)

typedef struct {
  EpPointStudy study;
  EpBundle *bundle;
  char *folder;           /* of the study file within the bundle: "", or with a slash at its end */
  GPtrArray *mesh_names;  /* EpText for each map */
  GPtrArray *point_files; /* for each map, a GHashTable from a point's id to the name of its file */
} Carto;

static char *
read_file (const Carto *self, const char *name, gsize most_bytes, gsize *size, GError **error)
{
  g_autofree char *whole = g_strconcat (self->folder, name, NULL);
  char *text = ep_bundle_read (self->bundle, whole, most_bytes, size, error);
  /* Some editors end their lines with a carriage return alone. */
  return text != NULL && memchr (text, '\n', *size) == NULL ? g_strdelimit (text, "\r", '\n')
                                                            : text;
}

static void
load_mesh (const Carto *self, EpPointMap *map)
{
  const EpText name = self->mesh_names->pdata[map->index];
  g_autoptr (GError) cause = NULL;
  gsize size = 0;
  g_autofree char *text = read_file (self, name, MESH_BYTES, &size, &cause);
  if (text == NULL || !ep_carto_read_mesh (ep_scan_text (text, size), name, map, &cause))
    ep_points_warn (map->warnings, "map \"%s\" has no shell: %s", map->name, cause->message);
}

static void
load_map (EpPointMap *map)
{
  const Carto *self = (const Carto *) map->study;
  load_mesh (self, map);
  if (map->points->len == 0)
    return;
  g_autofree char *list_name = g_strconcat (map->name, "_Points_Export.xml", NULL);
  g_autofree char *overview_name = g_strconcat (map->name, "_car.txt", NULL);
  g_autoptr (GError) cause = NULL;
  gsize size = 0;
  g_autofree char *list = read_file (self, list_name, STUDY_BYTES, &size, &cause);
  if (list == NULL
      || !ep_carto_read_point_list (list, size, list_name, self->point_files->pdata[map->index],
                                    &cause))
    ep_points_warn (map->warnings, "%s; the points' files are looked for under their usual names",
                    cause->message);
  g_autofree char *overview = read_file (self, overview_name, STUDY_BYTES, &size, NULL);
  if (overview != NULL && !ep_carto_read_overview (ep_scan_text (overview, size), map))
    ep_points_warn (map->warnings,
                    "\"%s\" lists none of the points, so any that mark only a place are mapped too",
                    overview_name);
}

static gboolean
describe (const EpPointMap *map, guint index, EpPointSource *source, GError **error)
{
  const Carto *self = (const Carto *) map->study;
  const EpText id = ep_point_map_at (map, index)->id;
  g_autofree char *usual = g_strconcat (map->name, "_P", id, "_Point_Export.xml", NULL);
  const char *listed = g_hash_table_lookup (self->point_files->pdata[map->index], id);
  const char *name = listed != NULL ? listed : usual;
  gsize size = 0;
  g_autofree char *text = read_file (self, name, POINT_BYTES, &size, error);
  return text != NULL && ep_carto_read_point (text, size, name, id, source, error);
}

static EpPointBeat *
read_beat (const EpPointMap *map, guint index, const EpPointSource *source, EpSpan span,
           gboolean whole, GError **error)
{
  gsize size = 0;
  g_autofree char *text
      = read_file ((const Carto *) map->study, source->beat, SIGNAL_BYTES, &size, error);
  return text != NULL ? ep_carto_read_signals (ep_scan_text (text, size), source->beat, span, error)
                      : NULL;
}

static void
clear (EpPointStudy *study)
{
  Carto *self = (Carto *) study;
  g_clear_pointer (&self->bundle, ep_bundle_free);
  g_free (self->folder);
  g_ptr_array_unref (self->mesh_names);
  g_ptr_array_unref (self->point_files);
}

static const char *
base_of (const char *name)
{
  const char *slash = strrchr (name, '/');
  return slash != NULL ? slash + 1 : name;
}

/* The names of the files whose root element is Study. Where there is none, @error says why. */
static GPtrArray *
find_studies (const EpBundle *bundle, const char *path, GError **error)
{
  const GPtrArray *names = ep_bundle_names (bundle);
  g_autoptr (GPtrArray) studies = g_ptr_array_new ();
  g_autoptr (GError) unread = NULL;
  gboolean has_zip = FALSE;
  gboolean has_parts = FALSE;
  for (guint i = 0; i < names->len; i++) {
    const char *name = names->pdata[i];
    const gboolean is_part = ep_path_has_extension (name, "_Point_Export.xml")
                             || ep_path_has_extension (name, "_Points_Export.xml");
    has_parts = has_parts || is_part || ep_path_has_extension (name, ".mesh");
    has_zip = has_zip || ep_path_has_extension (name, ".zip");
    if (is_part || !ep_path_has_extension (name, ".xml"))
      continue;
    gsize size = 0;
    g_autofree char *text
        = ep_bundle_read (bundle, name, STUDY_BYTES, &size, unread == NULL ? &unread : NULL);
    if (text != NULL && ep_carto_is_study (text, size))
      g_ptr_array_add (studies, (gpointer) name);
  }
  if (studies->len > 0)
    return g_steal_pointer (&studies);
  if (unread != NULL)
    ep_fail (error, (EpErrorCode) unread->code, "%s: %s", path, unread->message);
  else if (ep_bundle_damage (bundle) != NULL)
    ep_fail (error, EP_ERROR_DAMAGED, "%s: the zip is damaged, and no study is left in it: %s",
             path, ep_bundle_damage (bundle));
  else if (has_parts)
    ep_fail (error, EP_ERROR_DAMAGED,
             "%s: the study's own XML file, which lists the maps, is missing or damaged", path);
  else
    ep_fail (error, EP_ERROR_FOREIGN, "%s: there is no CARTO study in it%s", path,
             has_zip ? _ (", but there is a zip; unpack this one, and open that") : "");
  return NULL;
}

gboolean
ep_carto_is_folder (const char *path)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (EpBundle) bundle = ep_bundle_open (path, NULL);
  g_autoptr (GPtrArray) studies = bundle != NULL ? find_studies (bundle, path, &cause) : NULL;
  return studies != NULL || g_error_matches (cause, EP_ERROR, EP_ERROR_DAMAGED);
}

static const char *
choose_study (const EpBundle *bundle, const char *path, GError **error)
{
  g_autoptr (GPtrArray) studies = find_studies (bundle, path, error);
  if (studies != NULL && studies->len > 1)
    ep_fail (error, EP_ERROR_MISMATCH,
             "%s: it holds %u studies, such as \"%s\" and \"%s\"; open the folder or the XML file "
             "of one",
             path, studies->len, (const char *) studies->pdata[0],
             (const char *) studies->pdata[1]);
  return studies != NULL && studies->len == 1 ? studies->pdata[0] : NULL;
}

static void
read_ablations (Carto *self)
{
  static const char *const names[]
      = { "VisiTagExport/Sites.txt", "VisiTagExport/Sites_QMODE+.txt" };
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (GError) cause = NULL;
    gsize size = 0;
    g_autofree char *text = read_file (self, names[i], STUDY_BYTES, &size, &cause);
    if ((text != NULL
         && ep_carto_read_sites (ep_scan_text (text, size), names[i], &self->study, &cause))
        || cause->code == EP_ERROR_NOT_FOUND)
      continue;
    self->study.ablations_lost = TRUE;
    ep_points_warn (self->study.warnings, "the ablation sites are not known: %s", cause->message);
  }
}

static gboolean
read_study (Carto *self, const char *name, GError **error)
{
  EpPointStudy *study = &self->study;
  g_autoptr (GError) cause = NULL;
  gsize size = 0;
  g_autofree char *text = ep_bundle_read (self->bundle, name, STUDY_BYTES, &size, error);
  if (text == NULL)
    return FALSE;
  ep_carto_read_study (text, size, name, study, self->mesh_names, &cause);
  if (study->maps->len == 0)
    return cause != NULL ? ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message)
                         : ep_fail (error, EP_ERROR_NOT_FOUND, "\"%s\" lists no map", name);
  if (cause != NULL)
    ep_points_warn (study->warnings, "%s; the maps and points after that are lost", cause->message);
  if (ep_bundle_damage (self->bundle) != NULL)
    ep_points_warn (study->warnings, "the zip is damaged, and may lack files: %s",
                    ep_bundle_damage (self->bundle));
  for (guint i = 0; i < study->maps->len; i++)
    g_ptr_array_add (self->point_files, g_hash_table_new_full (NULL, NULL, NULL, g_free));
  self->folder = g_strndup (name, (gsize) (base_of (name) - name));
  read_ablations (self);
  return TRUE;
}

EpPointStudy *
ep_carto_open (const char *path, GError **error)
{
  static const EpPointStudyOps ops = { load_map, describe, read_beat, clear };
  const gboolean is_xml
      = ep_path_has_extension (path, ".xml") && !g_file_test (path, G_FILE_TEST_IS_DIR);
  g_autofree char *export = is_xml ? g_path_get_dirname (path) : g_strdup (path);
  Carto *self = ep_point_study_new (sizeof *self, &ops, export, "CARTO");
  g_autoptr (EpPointStudy) study = &self->study;
  self->mesh_names = g_ptr_array_new ();
  self->point_files = g_ptr_array_new_with_free_func ((GDestroyNotify) g_hash_table_unref);
  self->bundle = ep_bundle_open (export, error);
  const char *name = self->bundle == NULL ? NULL
                     : is_xml             ? base_of (path)
                                          : choose_study (self->bundle, path, error);
  if (name == NULL || !read_study (self, name, error))
    return NULL;
  return g_steal_pointer (&study);
}
