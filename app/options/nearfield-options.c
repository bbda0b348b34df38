#include "app/options/nearfield-options.h"

#include "app/options/input.h"

GOptionEntry *
ep_trigger_options_join (EpTriggerOptions *options, const GOptionEntry *entries)
{
  const GOptionEntry own[] = {
    { "electrodes", 0, 0, G_OPTION_ARG_STRING, &options->electrodes,
      N_ ("The near field's channels at -x, +x, -y and +y"), "A,B,C,D" },
    { "trigger", 0, 0, G_OPTION_ARG_STRING, &options->trigger,
      N_ ("Trigger on this channel, not on the mean of the four"), "NAME" },
    { "level", 0, 0, G_OPTION_ARG_STRING, &options->level,
      N_ ("Trigger at this level, not at the steepest point"), "MV" },
    { "slope", 0, 0, G_OPTION_ARG_STRING, &options->slope,
      N_ ("The edge that triggers; falling by default"), "falling|rising" },
    { "before-ms", 0, 0, G_OPTION_ARG_STRING, &options->before,
      N_ ("The window before the trigger; 5 by default"), "MS" },
    { "after-ms", 0, 0, G_OPTION_ARG_STRING, &options->after,
      N_ ("The window after the trigger; 5 by default"), "MS" },
  };
  GArray *all = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));
  for (; entries->long_name != NULL; entries++)
    g_array_append_vals (all, entries, 1);
  g_array_append_vals (all, own, G_N_ELEMENTS (own));
  return (gpointer) g_array_free (all, FALSE);
}

gboolean
ep_trigger_options_given (const EpTriggerOptions *options)
{
  return memcmp (options, &(EpTriggerOptions){ 0 }, sizeof *options) != 0;
}

static gboolean
find_channel (const EpSetup *setup, const char *name, gint *channel, GError **error)
{
  if (name == NULL)
    return TRUE;
  *channel = ep_setup_require (setup, name, error);
  if (*channel >= (gint) setup->n_channels)
    return ep_fail (error, EP_ERROR_USAGE, "%s is a derived lead: the near field needs a channel",
                    name);
  return *channel >= 0;
}

gboolean
ep_trigger_options_apply (const EpTriggerOptions *options, const EpSetup *setup,
                          const EpStream *stream, EpNearfieldRule *rule, GError **error)
{
  g_auto (GStrv) names
      = options->electrodes != NULL ? g_strsplit (options->electrodes, ",", -1) : NULL;
  if (names != NULL && g_strv_length (names) != EP_NEARFIELD_ELECTRODES)
    return ep_fail (error, EP_ERROR_USAGE, "--electrodes takes four names, with commas between");
  for (gsize i = 0; names != NULL && names[i] != NULL; i++)
    if (!find_channel (setup, names[i], &rule->electrodes[i], error))
      return FALSE;
  guint slope = rule->slope;
  if (!ep_option_choice ("--slope", options->slope, ep_slope_names, &slope, error))
    return FALSE;
  rule->slope = (EpSlope) slope;
  return find_channel (setup, options->trigger, &rule->trigger, error)
         && ep_option_number ("--level", options->level, -1e9, 1e9, &rule->level, error)
         && ep_option_number ("--before-ms", options->before, -EP_NEARFIELD_MAX_SIDE_MS,
                              EP_NEARFIELD_MAX_SIDE_MS, &rule->before_ms, error)
         && ep_option_number ("--after-ms", options->after, 1, EP_NEARFIELD_MAX_SIDE_MS,
                              &rule->after_ms, error)
         && ep_nearfield_rule_check (rule, stream, error);
}

void
ep_trigger_options_clear (EpTriggerOptions *options)
{
  g_free (options->electrodes);
  g_free (options->trigger);
  g_free (options->level);
  g_free (options->slope);
  g_free (options->before);
  g_free (options->after);
}
