/* Opens the files FUZZ_FILES as a point-by-point study, then marks, maps and measures it. */
#include "formats/points/point-files.h"
#include "formats/points/point-tables.h"
#include "fuzz.h"
#include "points/point-maps.h"
#include "store/file.h"

#define MOST_MAPS 3

static void
try_map (const EpPointMap *map, const EpPointEdits *edits)
{
  const EpPointRule rule = ep_point_edits_settings (edits, map).rule;
  g_autoptr (EpPointMarking) marking = ep_point_marking_new (map, &rule, NULL, NULL);
  g_autoptr (EpPointFields) fields = ep_point_fields_new (map);
  g_autoptr (GArray) regions = ep_point_regions_trace (map, edits);
  g_autoptr (GString) table = g_string_new (NULL);
  ep_point_fields_update (fields, marking, edits);
  ep_points_append_rows (table, fields, TRUE);
  ep_points_append_regions (table, fields, regions, TRUE);
  for (guint kind = 0; kind < EP_N_POINT_KINDS; kind++)
    ep_map_unref (ep_point_fields_draw (fields, kind, regions, NULL));
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  const char *path = fuzz_write_files (FUZZ_FILES, data, size);
  g_autoptr (GError) error = NULL;
  g_autoptr (EpPointStudy) study = ep_point_study_open (path, &error);
  g_assert_true ((study == NULL) == (error != NULL));
  if (study == NULL)
    return 0;
  /* A folder's edits would lie outside it, so they are taken from within. */
  g_autofree char *edits_path = g_build_filename (study->path, "edits.json", NULL);
  g_autoptr (JsonObject) object = ep_json_file_load (edits_path, "epicard-point-edits", 1, NULL);
  g_autoptr (EpPointEdits) edits
      = object != NULL ? ep_point_edits_from_json (object) : ep_point_edits_new ();
  for (guint i = 0; i < MIN (study->maps->len, MOST_MAPS); i++)
    try_map (ep_point_study_map (study, i), edits);
  return 0;
}
