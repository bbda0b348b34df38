/* What the commands share. A command is one file that defines `ep_command_NAME`, and one row in
 * the meson.build beside it. */
#pragma once

#include "core/base.h"

typedef struct EpCommand EpCommand;

struct EpCommand {
  const char *name;
  const char *arguments; /* for the usage line: "FILE -o OUT.pdf" */
  const char *summary;
  /* @arguments start with the command's name. An EP_ERROR_USAGE exits 2, any other failure 1. */
  gboolean (*run) (const EpCommand *command, char **arguments, GError **error);
};

/* Parses the options in @entries and @more (which may be NULL), and returns the operands, of which
 * there must be @n_operands. */
GStrv ep_command_parse (const EpCommand *command, char **arguments, const GOptionEntry *entries,
                        const GOptionEntry *more, guint n_operands, GError **error);

/* Prints to standard error; @format is translated here. */
void ep_command_warn (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Shows progress where standard error is a terminal, and cancels once interrupted. */
const EpProgress *ep_command_progress (void);

/* From this call on, SIGINT and SIGTERM only raise a flag. */
void ep_command_catch_signals (void);
gboolean ep_command_interrupted (void);

/* The cells of a CSV row on standard output, each with the comma that goes before it unless it is
 * @first. NaN is an empty cell. Text that a spreadsheet would run as a formula gets an apostrophe.
 */
void ep_print_number (gboolean first, gdouble value, gint decimals);
void ep_print_text (gboolean first, const char *text);
