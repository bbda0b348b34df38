/* Reads the files FUZZ_FILES as a layout, as a rig profile, as sites and as edits. */
#include "formats/formats.h"
#include "formats/setup/profile.h"
#include "formats/survey/sites-file.h"
#include "fuzz.h"
#include "store/file.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  const char *path = fuzz_write_files (FUZZ_FILES, data, size);
  g_autoptr (EpStream) stream = ep_stream_new (32, 1000, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  g_autoptr (GError) layout_error = NULL;
  g_autoptr (GError) profile_error = NULL;
  const gboolean added = ep_setup_add_layout (setup, NULL, path, &layout_error);
  g_autoptr (EpSetup) loaded = ep_profile_load (path, stream, &profile_error);
  g_autoptr (JsonObject) document = ep_json_file_load (path, "epicard-edits", 1, NULL);
  g_autoptr (EpEdits) edits = document != NULL ? ep_edits_from_json (document, stream, NULL) : NULL;
  g_autoptr (EpSurvey) survey = ep_sites_read (path, NULL, NULL);
  if (survey != NULL) {
    ep_survey_relate (survey);
    ep_map_unref (ep_survey_map (survey, EP_SURVEY_MOA, 0));
  }
  g_assert_true (added == (layout_error == NULL) && (loaded == NULL) == (profile_error != NULL));
  return 0;
}
