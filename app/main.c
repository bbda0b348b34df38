#include "app/options/input.h"

#include "app/command-list.h"
#include "app/workstation.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define ROW(name) extern const EpCommand ep_command_##name;
EP_COMMANDS
#undef ROW

#define ROW(name) &ep_command_##name,
static const EpCommand *const commands[] = { EP_COMMANDS NULL };
#undef ROW

static void
print_help (void)
{
  printf ("%s\n",
          _ ("Usage:\n  epicard [FILE] [--source SPEC] [--layout LAYOUT] [--profile PROFILE]\n"
             "      Open the workstation"));
  for (gsize i = 0; commands[i] != NULL; i++)
    printf ("  epicard %s %s\n      %s\n", commands[i]->name, commands[i]->arguments,
            _ (commands[i]->summary));
  printf ("\n%s\n", _ ("`epicard COMMAND --help` lists a command's options.\n"
                       "Epicard is not a certified medical device."));
}

static gboolean
dispatch (char **arguments, GError **error)
{
  const char *first = arguments[1] != NULL ? arguments[1] : "";
  for (gsize i = 0; commands[i] != NULL; i++)
    if (g_str_equal (first, commands[i]->name))
      return commands[i]->run (commands[i], arguments + 1, error);
  if (g_str_equal (first, "--help") || g_str_equal (first, "-h") || g_str_equal (first, "help"))
    print_help ();
  else if (g_str_equal (first, "--version"))
    printf ("epicard %s\n", EP_VERSION);
  else
    return ep_workstation_run (arguments, error);
  return TRUE;
}

int
main (int argc, char **argv)
{
  /* Numbers keep their decimal point in every locale, since files and tables print them too. */
  if (setlocale (LC_ALL, "") == NULL || MB_CUR_MAX == 1)
    setlocale (LC_CTYPE, "C.UTF-8");
  setlocale (LC_NUMERIC, "C");
  bindtextdomain (EP_DOMAIN, EP_LOCALE_DIR);
  bind_textdomain_codeset (EP_DOMAIN, "UTF-8");
  textdomain (EP_DOMAIN);
  g_set_prgname ("epicard");
  /* Standard output is for tables. */
  g_log_writer_default_set_use_stderr (TRUE);
  /* What Epicard writes is about patients. */
  umask (S_IRWXG | S_IRWXO);
  /* A file-size limit then shows as a write error, which is handled. */
  signal (SIGXFSZ, SIG_IGN);

  g_autoptr (GError) error = NULL;
  if (dispatch (argv, &error) && (fflush (stdout) != 0 || ferror (stdout)))
    ep_fail_errno (&error, errno, "standard output");
  ep_input_warn_of_damage ();
  if (error == NULL)
    return 0;
  fprintf (stderr, "epicard: %s\n", error->message);
  return g_error_matches (error, EP_ERROR, EP_ERROR_USAGE) ? 2 : 1;
}
