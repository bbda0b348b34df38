#include "queries/call.h"

void
ep_call_columns (EpCall *call, const char *names)
{
  g_auto (GStrv) each = g_strsplit (names, ",", -1);
  for (gsize i = 0; each[i] != NULL; i++) {
    const EpColumnType type = each[i][0] == '#'   ? EP_COLUMN_WHOLE
                              : each[i][0] == '$' ? EP_COLUMN_TEXT
                                                  : EP_COLUMN_NUMBER;
    call->column (call, each[i] + (type != EP_COLUMN_NUMBER), type);
  }
}

void
ep_call_header (EpCall *call, const char *names)
{
  ep_call_columns (call, names);
  call->end_row (call);
}

void
ep_call_warn (EpCall *call, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  call->tell (call, message, TRUE);
}
