#include "sources/common/spec.h"

struct EpSpec {
  char *name;
  char *argument;
  GHashTable *options;
  GHashTable *known;
};

void
ep_spec_free (EpSpec *spec)
{
  g_free (spec->name);
  g_free (spec->argument);
  g_hash_table_unref (spec->options);
  g_hash_table_unref (spec->known);
  g_free (spec);
}

EpSpec *
ep_spec_parse (const char *text, GError **error)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  g_auto (GStrv) parts = g_regex_split_simple (",(?=[A-Za-z_-]+=)", valid, 0, 0);
  if (parts[0] == NULL || parts[0][0] == '\0' || parts[0][0] == ':') {
    ep_fail (error, EP_ERROR_USAGE, "the source \"%s\" is not NAME[:ARGUMENT][,key=value...]",
             text);
    return NULL;
  }
  const char *colon = strchr (parts[0], ':');
  EpSpec *spec = g_new0 (EpSpec, 1);
  spec->name = g_strndup (parts[0], strcspn (parts[0], ":"));
  spec->argument = g_strdup (colon != NULL ? colon + 1 : "");
  spec->options = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  spec->known = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (gsize i = 1; parts[i] != NULL; i++) {
    const gsize length = strcspn (parts[i], "=");
    g_hash_table_insert (spec->options, g_ascii_strdown (parts[i], (gssize) length),
                         g_strdup (parts[i] + length + 1));
  }
  return spec;
}

const char *
ep_spec_name (const EpSpec *spec)
{
  return spec->name;
}

const char *
ep_spec_argument (const EpSpec *spec)
{
  return spec->argument;
}

const char *
ep_spec_text (EpSpec *spec, const char *key)
{
  g_hash_table_add (spec->known, g_strdup (key));
  return g_hash_table_lookup (spec->options, key);
}

gboolean
ep_spec_number (EpSpec *spec, const char *key, gdouble lowest, gdouble highest, gdouble *value,
                GError **error)
{
  const char *text = ep_spec_text (spec, key);
  if (text == NULL)
    return TRUE;
  char *end = NULL;
  const gdouble number = g_ascii_strtod (text, &end);
  if (end == text || *end != '\0' || !(number >= lowest && number <= highest))
    return ep_fail (error, EP_ERROR_USAGE, "%s: %s=%s must be a number from %.10g to %.10g",
                    spec->name, key, text, lowest, highest);
  *value = number;
  return TRUE;
}

gboolean
ep_spec_integer (EpSpec *spec, const char *key, gint64 lowest, gint64 highest, gint64 *value,
                 GError **error)
{
  const char *text = ep_spec_text (spec, key);
  if (text != NULL && !g_ascii_string_to_signed (text, 10, lowest, highest, value, NULL))
    return ep_fail (error, EP_ERROR_USAGE, "%s: %s=%s must be a whole number from %lld to %lld",
                    spec->name, key, text, (long long) lowest, (long long) highest);
  return TRUE;
}

gboolean
ep_spec_choice (EpSpec *spec, const char *key, const char *const *names, gint *index,
                GError **error)
{
  const char *text = ep_spec_text (spec, key);
  if (text == NULL)
    return TRUE;
  if (ep_name_index (names, text) < 0) {
    g_autofree char *all = g_strjoinv (", ", (char **) names);
    return ep_fail (error, EP_ERROR_USAGE, "%s: %s=%s must be one of %s", spec->name, key, text,
                    all);
  }
  *index = ep_name_index (names, text);
  return TRUE;
}

gboolean
ep_spec_switch (EpSpec *spec, const char *key, gboolean *on, GError **error)
{
  static const char *const names[] = { "no", "yes", NULL };
  return ep_spec_choice (spec, key, names, on, error);
}

gboolean
ep_spec_check_known (const EpSpec *spec, GError **error)
{
  g_autofree gpointer *keys = g_hash_table_get_keys_as_array (spec->options, NULL);
  for (gsize i = 0; keys[i] != NULL; i++) {
    if (g_hash_table_contains (spec->known, keys[i]))
      continue;
    g_autofree gpointer *known = g_hash_table_get_keys_as_array (spec->known, NULL);
    g_autofree char *all = g_strjoinv (", ", (char **) known);
    return ep_fail (error, EP_ERROR_USAGE, "%s has no option \"%s\" (it has: %s)", spec->name,
                    (const char *) keys[i], all);
  }
  return TRUE;
}
