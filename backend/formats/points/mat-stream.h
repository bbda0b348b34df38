/* Writes a MAT file of version 5 from start to end. matio needs each variable whole in memory, and
 * the signals of a large map are gigabytes. The first failure is kept, and ends all writing. */
#pragma once

#include "store/file.h"

/* The format's limit for one variable. */
#define EP_MAT_MOST_BYTES ((gint64) G_MAXINT32)

typedef struct EpMatStream EpMatStream;

EpMatStream *ep_mat_stream_new (const char *path, gboolean overwrite, GError **error);
void ep_mat_stream_free (EpMatStream *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMatStream, ep_mat_stream_free)

/* Each starts an array whose content is what is written up to ep_mat_stream_end(). A struct takes
 * a value for each of its @fields, which have spaces between; @name is "" but for a variable. */
void ep_mat_stream_struct (EpMatStream *self, const char *name, const char *fields);
void ep_mat_stream_cells (EpMatStream *self, gsize n_rows, gsize n_columns);
void ep_mat_stream_end (EpMatStream *self);

void ep_mat_stream_text (EpMatStream *self, const char *text);

/* An array of doubles, column after column; 0 x 0 where any size is 0. With @values of NULL it
 * leaves room, and returns where that starts, for ep_mat_stream_fill(). */
gint64 ep_mat_stream_numbers (EpMatStream *self, gsize n_rows, gsize n_columns, gsize n_pages,
                              const gdouble *values);
void ep_mat_stream_fill (EpMatStream *self, gint64 room, gsize first, const gdouble *values,
                         gsize n_values);

/* Gives the file its name. */
gboolean ep_mat_stream_finish (EpMatStream *self, GError **error);
