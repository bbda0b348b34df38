/* The propagation movie. */
#pragma once

#include "mapping/mapper.h"

typedef struct {
  EpMapRequest request; /* of a kind that follows the cursor; any other shows propagation */
  EpCamera camera;
  EpPalette palette;
  gboolean overwrite;
} EpMovie;

/* Saves the spread of @beat as a GIF that repeats. @edits and @progress may be NULL. */
gboolean ep_movie_save (const char *path, EpMapper *mapper, const EpBeat *beat,
                        const EpEdits *edits, const EpMovie *movie, const EpProgress *progress,
                        GError **error);
