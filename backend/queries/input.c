#include "queries/input.h"

#include "formats/formats.h"
#include "store/identity.h"

static gboolean
parse_rate (const char *text, gdouble *rate_hz, GError **error)
{
  char *end = NULL;
  *rate_hz = g_ascii_strtod (text, &end);
  return (*end == '\0' && *rate_hz > 0)
         || ep_fail (error, EP_ERROR_USAGE, "--rate %s: give a number of Hz above 0", text);
}

gboolean
ep_input_seconds (const char *option, const char *text, gdouble *seconds, GError **error)
{
  if (text == NULL)
    return TRUE;
  char *end = NULL;
  *seconds = g_ascii_strtod (text, &end);
  return (end > text && *end == '\0' && *seconds >= 0 && *seconds <= 1e9)
         || ep_fail (error, EP_ERROR_USAGE, "%s %s: give a number of seconds, from 0", option,
                     text);
}

const GOptionEntry *
ep_input_entries (EpInput *input)
{
  const GOptionEntry entries[] = {
    { "rate", 0, 0, G_OPTION_ARG_STRING, &input->rate,
      N_ ("The sampling rate of a file that states none"), "HZ" },
    { "unit", 0, 0, G_OPTION_ARG_STRING, &input->unit, N_ ("The unit of a file that states none"),
      "U" },
    { "kind", 0, 0, G_OPTION_ARG_STRING, &input->kind, N_ ("What the electrograms are"),
      "unipolar|bipolar" },
    { "species", 0, 0, G_OPTION_ARG_STRING, &input->species,
      N_ ("human, dog, pig, rabbit, rat or mouse"), "SPECIES" },
    { "transpose", 0, 0, G_OPTION_ARG_NONE, &input->transpose,
      N_ ("A MAT matrix is frames by leads"), NULL },
    { "annotator", 0, 0, G_OPTION_ARG_STRING, &input->annotator,
      N_ ("The extension of the WFDB annotation file to read"), "EXT" },
    { "profile", 0, 0, G_OPTION_ARG_FILENAME, &input->profile,
      N_ ("A rig profile, by name or path"), "PROFILE" },
    { "layout", 0, 0, G_OPTION_ARG_FILENAME, &input->layout,
      N_ ("Where the electrodes lie, by name or path"), "L" },
    { NULL },
  };
  G_STATIC_ASSERT (sizeof entries <= sizeof input->entries);
  memcpy (input->entries, entries, sizeof entries);
  return input->entries;
}

static gint
kind_of (const EpInput *input)
{
  return input->kind != NULL ? ep_name_index (ep_kind_names, input->kind) : -1;
}

gboolean
ep_input_check (EpInput *input, GError **error)
{
  const gint kind = kind_of (input);
  if (input->kind != NULL && (kind < 0 || !ep_kind_is_electrogram ((EpKind) kind)))
    return ep_fail (error, EP_ERROR_USAGE, "--kind %s: choose unipolar or bipolar", input->kind);
  if (input->species != NULL && ep_name_index (ep_species_names, input->species) < 0)
    return ep_fail (error, EP_ERROR_USAGE,
                    "--species %s: it must be one of human, dog, pig, rabbit, rat, mouse",
                    input->species);
  if (input->rate != NULL && !parse_rate (input->rate, &input->rate_hz, error))
    return FALSE;
  if (input->unit != NULL && ep_unit_to_mv (input->unit) == 0
      && !ep_names_match (input->unit, "mmHg"))
    return ep_fail (error, EP_ERROR_USAGE, "--unit %s: choose V, mV, uV, nV or mmHg", input->unit);
  return TRUE;
}

gboolean
ep_input_load (EpInput *input, const char *path, GError **error)
{
  if (!ep_input_check (input, error))
    return FALSE;
  const gint kind = kind_of (input);
  const EpOpenOptions options = { input->rate_hz, input->unit, input->transpose, input->to_describe,
                                  .annotator = input->annotator };
  input->recording = ep_formats_open (path, &options, error);
  if (input->recording == NULL)
    return FALSE;
  input->recording->damage_is_gap = !input->needs_every_sample;
  input->edits = ep_edits_load (input->recording, error);
  if (input->edits == NULL)
    return FALSE;
  const EpSetup *own = input->edits->setup != NULL ? input->edits->setup : input->recording->setup;
  input->setup
      = ep_setup_make (input->recording->stream, own, input->profile, input->layout, error);
  if (input->setup != NULL && kind >= 0)
    ep_setup_set_electrogram_kind (input->setup, (EpKind) kind);
  if (input->setup != NULL && input->species != NULL)
    input->setup->rules.species = (EpSpecies) ep_name_index (ep_species_names, input->species);
  return input->setup != NULL;
}

void
ep_input_clear (EpInput *input)
{
  g_free (input->rate);
  g_free (input->unit);
  g_free (input->kind);
  g_free (input->species);
  g_free (input->annotator);
  g_free (input->profile);
  g_free (input->layout);
  g_clear_pointer (&input->recording, ep_recording_unref);
  g_clear_pointer (&input->edits, ep_edits_unref);
  g_clear_pointer (&input->setup, ep_setup_unref);
}

gboolean
ep_option_number (const char *option, const char *text, gdouble lowest, gdouble highest,
                  gdouble *value, GError **error)
{
  if (text == NULL)
    return TRUE;
  char *end = NULL;
  *value = g_ascii_strtod (text, &end);
  return (end != text && *end == '\0' && *value >= lowest && *value <= highest)
         || ep_fail (error, EP_ERROR_USAGE, "%s %s: it must be a number from %g to %g", option,
                     text, lowest, highest);
}

gboolean
ep_option_choice (const char *option, const char *text, const char *const *names, guint *value,
                  GError **error)
{
  if (text == NULL)
    return TRUE;
  const gint index = ep_name_index (names, text);
  g_autofree char *all = g_strjoinv (", ", (char **) names);
  *value = (guint) MAX (index, 0);
  return index >= 0
         || ep_fail (error, EP_ERROR_USAGE, "%s %s: it must be one of %s", option, text, all);
}

gboolean
ep_input_set_reference (EpInput *input, const char *name, GError **error)
{
  if (name == NULL)
    return TRUE;
  const gboolean all = g_str_equal (name, "all") && ep_setup_find (input->setup, name) < 0;
  input->setup->rules.reference
      = all ? EP_REFERENCE_ALL : ep_setup_require (input->setup, name, error);
  return all || input->setup->rules.reference >= 0;
}
