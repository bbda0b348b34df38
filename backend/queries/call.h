/* A query takes options and a recording, and gives a table. The commands and the library call the
 * same ones, so their results are the same. */
#pragma once

#include "queries/input.h"

typedef enum {
  EP_COLUMN_NUMBER,
  EP_COLUMN_WHOLE, /* a whole number that is never unknown */
  EP_COLUMN_TEXT,
} EpColumnType;

/* What the caller does for a query. A caller's own struct starts with this. */
typedef struct EpCall EpCall;
struct EpCall {
  const EpProgress *progress; /* may be NULL */
  /* Sets the variables of @entries, and the options of @input. */
  gboolean (*parse) (EpCall *call, const GOptionEntry *entries, EpInput *input, GError **error);
  /* Gives @input its recording, its edits and a set-up of its own. */
  gboolean (*open) (EpCall *call, EpInput *input, GError **error);
  /* A message beside the table. */
  void (*tell) (EpCall *call, const char *text, gboolean warning);
  /* The first row names the columns, and the others have a cell for each. NaN is unknown. */
  void (*column) (EpCall *call, const char *name, EpColumnType type);
  void (*number) (EpCall *call, gdouble value, gint decimals);
  void (*text) (EpCall *call, const char *text);
  void (*end_row) (EpCall *call);
};

/* Adds the columns @names, which have commas between them. # before a name makes it a whole number,
 * and $ a text. */
void ep_call_columns (EpCall *call, const char *names);

/* The same, and ends the row. */
void ep_call_header (EpCall *call, const char *names);

/* @format is translated here. */
void ep_call_warn (EpCall *call, const char *format, ...) G_GNUC_PRINTF (2, 3);

typedef gboolean (*EpQuery) (EpCall *call, GError **error);

gboolean ep_query_activations (EpCall *call, GError **error);
gboolean ep_query_beats (EpCall *call, GError **error);
gboolean ep_query_intervals (EpCall *call, GError **error);
gboolean ep_query_map (EpCall *call, GError **error);
gboolean ep_query_rhythm (EpCall *call, GError **error);
