/* Building the tables that the library hands out. */
#pragma once

#include "api/epicard.h"
#include "queries/call.h"

/* It is also the call of a query, whose messages and cells it keeps. */
struct EpicardTable {
  EpCall call;
  const EpicardRecording *recording; /* these two only while the query runs */
  const char *const *options;
  GArray *columns;
  guint next_column;
  GStringChunk *texts;
  GPtrArray *messages;
};

/* All of its call is set but `parse` and `open`. */
EpicardTable *ep_result_new (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpicardTable, epicard_table_free)
