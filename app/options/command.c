#include "app/options/command.h"

#include "core/cell.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static volatile sig_atomic_t interrupted;

GStrv
ep_command_parse (const EpCommand *command, char **arguments, const GOptionEntry *entries,
                  const GOptionEntry *more, guint n_operands, GError **error)
{
  g_autofree char *usage = g_strjoin (" ", command->name, command->arguments, NULL);
  g_autoptr (GOptionContext) context = g_option_context_new (usage);
  g_option_context_set_summary (context, _ (command->summary));
  if (entries != NULL)
    g_option_context_add_main_entries (context, entries, EP_DOMAIN);
  if (more != NULL)
    g_option_context_add_main_entries (context, more, EP_DOMAIN);

  g_auto (GStrv) left = g_strdupv (arguments);
  g_autoptr (GError) cause = NULL;
  if (!g_option_context_parse_strv (context, &left, &cause)) {
    ep_fail (error, EP_ERROR_USAGE, "%s\nusage: epicard %s", cause->message, usage);
    return NULL;
  }
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  for (gsize i = 1; left[i] != NULL; i++)
    if (!g_str_equal (left[i], "--"))
      g_strv_builder_add (builder, left[i]);
  g_auto (GStrv) operands = g_strv_builder_end (builder);
  if (g_strv_length (operands) != n_operands) {
    ep_fail (error, EP_ERROR_USAGE, "%s\nusage: epicard %s",
             g_strv_length (operands) < n_operands ? _ ("an argument is missing")
                                                   : _ ("too many arguments"),
             usage);
    return NULL;
  }
  return g_steal_pointer (&operands);
}

void
ep_command_warn (const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  fprintf (stderr, "epicard: %s: %s\n", _ ("warning"), message);
}

static gboolean
show_progress (gdouble fraction, gpointer data)
{
  static gint shown_percent = -1;
  const gint percent = (gint) (100 * fraction);
  if (percent != shown_percent && isatty (STDERR_FILENO))
    fprintf (stderr, percent < 100 ? "%3d %%\r" : "     \r", percent);
  shown_percent = percent;
  return !interrupted;
}

const EpProgress *
ep_command_progress (void)
{
  static const EpProgress progress = { show_progress, NULL };
  return &progress;
}

static void
note_signal (int number)
{
  interrupted = 1;
}

void
ep_command_catch_signals (void)
{
  const struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESTART };
  sigaction (SIGINT, &action, NULL);
  sigaction (SIGTERM, &action, NULL);
}

gboolean
ep_command_interrupted (void)
{
  return interrupted != 0;
}

void
ep_print_number (gboolean first, gdouble value, gint decimals)
{
  if (!first)
    putchar (',');
  if (!isfinite (value))
    return;
  char digits[EP_CELL_NUMBER_BYTES];
  ep_cell_format_number (value, decimals, digits);
  fputs (digits, stdout);
}

void
ep_print_text (gboolean first, const char *text)
{
  g_autofree char *cell = ep_cell_quote (text);
  printf (first ? "%s" : ",%s", cell);
}
