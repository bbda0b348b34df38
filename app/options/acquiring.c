#include "app/options/acquiring.h"

const GOptionEntry *
ep_acquiring_entries (EpAcquiring *options)
{
  const GOptionEntry entries[G_N_ELEMENTS (options->entries)] = {
    { "source", 0, 0, G_OPTION_ARG_FILENAME, &options->source,
      N_ ("What to acquire; `epicard devices` lists them"), "SPEC" },
    { "layout", 0, 0, G_OPTION_ARG_FILENAME, &options->layout,
      N_ ("Where the electrodes lie, by name or path"), "L" },
    { "profile", 0, 0, G_OPTION_ARG_FILENAME, &options->profile,
      N_ ("A rig profile, by name or path"), "PROFILE" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output, N_ ("The session to write"),
      "OUT.h5" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &options->force, N_ ("Replace an existing file") },
  };
  return memcpy (options->entries, entries, sizeof entries);
}

void
ep_acquiring_clear (EpAcquiring *options)
{
  g_free (options->source);
  g_free (options->layout);
  g_free (options->profile);
  g_free (options->output);
}
