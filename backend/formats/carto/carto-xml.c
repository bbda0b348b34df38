#include "formats/carto/carto-xml.h"

#include "formats/carto/carto-files.h"
#include "formats/carto/xml.h"

#define SNIFF_BYTES 4096
#define MOST_TAG_BYTES 400
#define POINT "/Study/Maps/Map/CartoPoints/Point"

static void
note_root (const EpXmlElement *element, gpointer is_study)
{
  *(gboolean *) is_study = *(gboolean *) is_study || g_str_equal (element->path, "/Study");
}

gboolean
ep_carto_is_study (const char *text, gsize size)
{
  gboolean is_study = FALSE;
  size = MIN (size, SNIFF_BYTES);
  ep_xml_read (text, size, "", &(EpXmlReader){ note_root }, &is_study, NULL);
  /* One that is refused before its root is still found, so that the message can say why. */
  return is_study || memmem (text, size, "<Study ", 7) != NULL;
}

typedef struct {
  EpPointStudy *study;
  GPtrArray *mesh_names;
  EpPointMap *map;  /* NULL past the limit */
  EpPoint *point;   /* likewise */
  GHashTable *tags; /* their names by their ids, both EpText */
  GHashTable *ids;  /* of the points of this map */
  EpText wrong_unit;
  guint n_unplaced;
  guint n_repeated;
  gboolean too_many;
} StudyReading;

static void
start_map (StudyReading *self, const EpXmlElement *element)
{
  self->map = NULL;
  self->too_many = self->too_many || self->study->maps->len == EP_MAX_POINT_MAPS;
  if (self->too_many || self->wrong_unit != NULL)
    return;
  self->map = ep_point_study_add_map (self->study, ep_xml_text (element, "Name"));
  const EpText mesh = ep_xml_text (element, "FileNames");
  g_ptr_array_add (self->mesh_names,
                   (gpointer) (*mesh != '\0' ? mesh : ep_text_printf ("%s.mesh", self->map->name)));
  g_hash_table_remove_all (self->ids);
}

static void
start_point (StudyReading *self, const EpXmlElement *element)
{
  self->point = NULL;
  self->too_many = self->too_many || (self->map != NULL && self->map->points->len == EP_MAX_POINTS);
  if (self->map == NULL || self->too_many)
    return;
  EpPoint point
      = { ep_xml_text (element, "Id"), .tags = ep_text (""), .stored = EP_NO_POINT_VALUES };
  if (!g_hash_table_add (self->ids, (gpointer) point.id)) {
    self->n_repeated++;
    return;
  }
  EpScan position = ep_xml_attribute (element, "Position3D");
  point.at_mm.x = ep_scan_value (&position);
  point.at_mm.y = ep_scan_value (&position);
  point.at_mm.z = ep_scan_value (&position);
  if (!ep_position_is_valid (point.at_mm)) {
    point.at_mm = (EpVector){ NAN, NAN, NAN };
    self->n_unplaced++;
  }
  g_array_append_val (self->map->points, point);
  self->point = &g_array_index (self->map->points, EpPoint, self->map->points->len - 1);
}

static void
start_in_study (const EpXmlElement *element, gpointer data)
{
  StudyReading *self = data;
  if (g_str_equal (element->path, POINT)) {
    start_point (self, element);
  } else if (g_str_equal (element->path, "/Study/Maps/Map")) {
    start_map (self, element);
  } else if (g_str_equal (element->path, "/Study/Maps/TagsTable/Tag")) {
    g_hash_table_insert (self->tags, (gpointer) ep_xml_text (element, "ID"),
                         (gpointer) ep_xml_text (element, "Full_Name"));
  } else if (g_str_equal (element->path, "/Study/Units")) {
    const EpText unit = ep_xml_text (element, "Distance");
    self->wrong_unit = *unit != '\0' && !ep_names_match (unit, "mm") ? unit : NULL;
  } else if (g_str_equal (element->path, "/Study")) {
    self->study->simulated = *ep_xml_text (element, "Simulator") != '\0';
  }
}

/* The table of tags may come later, so a point has their ids until the end. */
static void
end_in_study (const char *path, EpScan text, gpointer data)
{
  const StudyReading *self = data;
  text.end = text.at + MIN (text.end - text.at, MOST_TAG_BYTES);
  if (self->point != NULL && g_str_equal (path, POINT "/Tags"))
    self->point->tags = ep_scan_to_text (text);
}

static void
name_tags (EpPoint *point, GHashTable *table)
{
  g_auto (GStrv) ids = g_strsplit_set (point->tags, " ,;\t\r\n", -1);
  g_autoptr (GString) names = g_string_new (NULL);
  for (gsize i = 0; ids[i] != NULL; i++) {
    const char *name = g_hash_table_lookup (table, ep_text (ids[i]));
    if (*ids[i] != '\0' && g_strcmp0 (name, "None") != 0)
      g_string_append_printf (names, "%s%.100s", names->len > 0 ? "; " : "",
                              name != NULL ? name : ids[i]);
  }
  point->tags = ep_text (names->str);
}

gboolean
ep_carto_read_study (const char *text, gsize size, const char *name, EpPointStudy *study,
                     GPtrArray *mesh_names, GError **error)
{
  g_autoptr (GHashTable) tags = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) ids = g_hash_table_new (NULL, NULL);
  StudyReading self = { study, mesh_names, .tags = tags, .ids = ids };
  const gboolean sound = ep_xml_read (text, size, name,
                                      &(EpXmlReader){ start_in_study, end_in_study }, &self, error);
  for (guint m = 0; m < study->maps->len; m++) {
    GArray *points = ((EpPointMap *) study->maps->pdata[m])->points;
    for (guint i = 0; i < points->len; i++)
      if (*g_array_index (points, EpPoint, i).tags != '\0')
        name_tags (&g_array_index (points, EpPoint, i), tags);
  }
  if (self.n_unplaced > 0)
    ep_points_warn (study->warnings, "\"%s\": points without a position are on no map (%u)", name,
                    self.n_unplaced);
  if (self.n_repeated > 0)
    ep_points_warn (study->warnings, "\"%s\": points that repeat another's Id are left out (%u)",
                    name, self.n_repeated);
  if (sound && self.wrong_unit != NULL)
    return ep_fail (error, EP_ERROR_UNSUPPORTED, "\"%s\" gives distances in \"%s\", not in mm",
                    name, self.wrong_unit);
  return sound
         && (!self.too_many
             || ep_fail (error, EP_ERROR_LIMIT,
                         "\"%s\" is past the limit of %d maps, or of %d points in one", name,
                         EP_MAX_POINT_MAPS, EP_MAX_POINTS));
}

static void
start_in_list (const EpXmlElement *element, gpointer files)
{
  const EpText name
      = g_str_equal (element->path, "/Points/Point") ? ep_xml_text (element, "File_Name") : "";
  if (*name != '\0')
    g_hash_table_insert (files, (gpointer) ep_xml_text (element, "ID"), g_strdup (name));
}

gboolean
ep_carto_read_point_list (const char *text, gsize size, const char *name, GHashTable *files,
                          GError **error)
{
  return ep_xml_read (text, size, name, &(EpXmlReader){ start_in_list }, files, error);
}

typedef struct {
  EpPointSource source;
  EpText id;
} PointReading;

static void
start_in_point (const EpXmlElement *element, gpointer data)
{
  PointReading *self = data;
  EpPointSource *source = &self->source;
  if (g_str_equal (element->path, "/Point")) {
    self->id = ep_xml_text (element, "ID");
  } else if (g_str_equal (element->path, "/Point/Annotations")) {
    source->reference_sample = ep_xml_value (element, "Reference_Annotation");
    const gdouble lat_ms = ep_xml_value (element, "Map_Annotation") - source->reference_sample;
    source->stored.lat_ms = lat_ms == -10000 ? (gdouble) NAN : lat_ms;
  } else if (g_str_equal (element->path, "/Point/WOI")) {
    source->from_ms = ep_xml_value (element, "From");
    source->to_ms = ep_xml_value (element, "To");
  } else if (g_str_equal (element->path, "/Point/Voltages")) {
    source->stored.bipolar_mv = ep_xml_value (element, "Bipolar");
    source->stored.unipolar_mv = ep_xml_value (element, "Unipolar");
  } else if (g_str_equal (element->path, "/Point/ECG")) {
    EpText *channels = source->channels;
    source->beat = ep_xml_text (element, "FileName");
    source->beat = *source->beat != '\0' ? source->beat : NULL;
    channels[EP_TRACE_BIPOLAR] = ep_xml_text (element, "BipolarMappingChannel");
    channels[EP_TRACE_UNIPOLAR] = ep_xml_text (element, "UnipolarMappingChannel");
    channels[EP_TRACE_REFERENCE] = ep_xml_text (element, "ReferenceChannel");
    channels[EP_TRACE_SECOND]
        = ep_carto_other_electrode (channels[EP_TRACE_BIPOLAR], channels[EP_TRACE_UNIPOLAR]);
  }
}

/* The log of impedances is nine tenths of a point's file, and Epicard has no use for it. */
static gsize
cut_impedances (char *text, gsize size)
{
  char *first = memmem (text, size, "<Impedance ", 11);
  const char *end
      = first != NULL ? memmem (first, size - (gsize) (first - text), "</Impedances>", 13) : NULL;
  if (end == NULL)
    return size;
  memmove (first, end, size - (gsize) (end - text));
  return size - (gsize) (end - first);
}

gboolean
ep_carto_read_point (char *text, gsize size, const char *name, EpText id, EpPointSource *source,
                     GError **error)
{
  PointReading self = { *source };
  if (!ep_xml_read (text, cut_impedances (text, size), name, &(EpXmlReader){ start_in_point },
                    &self, error))
    return FALSE;
  if (self.id == NULL || (*self.id != '\0' && self.id != id))
    return ep_fail (error, EP_ERROR_MISMATCH, "\"%s\" is not the file of point %s", name, id);
  *source = self.source;
  return TRUE;
}
