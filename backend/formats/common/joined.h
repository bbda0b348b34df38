/* One recording that is kept in several files, each a stretch of its time. */
#pragma once

#include "core/recording.h"

typedef struct {
  EpRecording *recording;
  gint64 start; /* its first sample in the whole */
} EpPart;

/* An empty array of EpPart, which holds a reference to each. */
GArray *ep_parts_new (void);

/* Joins @parts, which are in order of time, into one of at least @n_samples. Channels are matched
 * by name, and one that a part lacks is missing there. They come in the order of the EpText
 * @names, if that is not NULL, and then as they appear. Fails where parts overlap, or differ in
 * rate or in what a channel measures. */
EpRecording *ep_joined_new (GArray *parts, gint64 n_samples, const GPtrArray *names,
                            const char *path, GError **error);
