/* The XML files of a CARTO 3 export. Each takes the @size bytes of @text; @name is for messages. */
#pragma once

#include "points/point-study.h"

/* Whether its root element is Study. */
gboolean ep_carto_is_study (const char *text, gsize size);

/* Adds the maps with their points to @study, and the EpText name of each one's mesh to
 * @mesh_names. On failure, what came before the fault stays. */
gboolean ep_carto_read_study (const char *text, gsize size, const char *name, EpPointStudy *study,
                              GPtrArray *mesh_names, GError **error);

/* Adds to @files the name of each point's file, under its EpText id. */
gboolean ep_carto_read_point_list (const char *text, gsize size, const char *name,
                                   GHashTable *files, GError **error);

/* Reads the file of the point @id, and may change @text. */
gboolean ep_carto_read_point (char *text, gsize size, const char *name, EpText id,
                              EpPointSource *source, GError **error);
