#include "app/options/input.h"

#include <stdio.h>

static GSList *opened; /* EpRecording */

typedef struct {
  EpCall parent;
  const EpCommand *command;
  char **arguments;
  GStrv operands;
  gboolean in_row;
} Answer;

gboolean
ep_input_open (EpInput *input, const char *path, GError **error)
{
  const gboolean loaded = ep_input_load (input, path, error);
  if (input->recording == NULL)
    return FALSE;
  for (guint i = 0; i < input->recording->warnings->len; i++)
    ep_command_warn ("%s", (const char *) input->recording->warnings->pdata[i]);
  opened = g_slist_append (opened, ep_recording_ref (input->recording));
  return loaded;
}

void
ep_input_warn_of_damage (void)
{
  for (const GSList *each = opened; each != NULL; each = each->next) {
    EpRecording *recording = each->data;
    g_autofree char *damage = ep_recording_describe_damage (recording);
    if (damage != NULL)
      ep_command_warn ("%s: %s", recording->path, damage);
  }
  g_clear_slist (&opened, (GDestroyNotify) ep_recording_unref);
}

static gboolean
parse (EpCall *call, const GOptionEntry *entries, EpInput *input, GError **error)
{
  Answer *self = (Answer *) call;
  self->operands = ep_command_parse (self->command, self->arguments, entries,
                                     ep_input_entries (input), 1, error);
  return self->operands != NULL;
}

static gboolean
open_operand (EpCall *call, EpInput *input, GError **error)
{
  return ep_input_open (input, ((Answer *) call)->operands[0], error);
}

static void
tell (EpCall *call, const char *text, gboolean warning)
{
  if (warning)
    ep_command_warn ("%s", text);
  else
    fprintf (stderr, "%s\n", text);
}

/* Whether the next cell is the first of its row. */
static gboolean
starts_row (EpCall *call)
{
  Answer *self = (Answer *) call;
  const gboolean first = !self->in_row;
  self->in_row = TRUE;
  return first;
}

static void
print_number (EpCall *call, gdouble value, gint decimals)
{
  ep_print_number (starts_row (call), value, decimals);
}

static void
print_text (EpCall *call, const char *text)
{
  ep_print_text (starts_row (call), text);
}

static void
print_column (EpCall *call, const char *name, EpColumnType type)
{
  print_text (call, name);
}

static void
end_row (EpCall *call)
{
  ((Answer *) call)->in_row = FALSE;
  putchar ('\n');
}

gboolean
ep_command_answer (const EpCommand *command, char **arguments, EpQuery query, GError **error)
{
  Answer self = { { ep_command_progress (), parse, open_operand, tell, print_column, print_number,
                    print_text, end_row },
                  command,
                  arguments };
  const gboolean answered = query (&self.parent, error);
  g_strfreev (self.operands);
  return answered;
}
