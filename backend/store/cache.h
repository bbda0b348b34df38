/* What can be worked out again, in private files that may be deleted at any time. Nothing here
 * fails: what cannot be read is not there, and what cannot be written is dropped. Any thread. */
#pragma once

#include "core/base.h"

/* $XDG_CACHE_HOME/epicard/scans. */
char *ep_cache_folder (void);

/* EPICARD_CACHE_MB, or 256 MB. With 0, nothing is kept or looked up. */
gint64 ep_cache_limit_bytes (void);

/* What was put under @key, or NULL. Files are named by a hash of their key. */
GBytes *ep_cache_get (const char *key);

/* Those that were used longest ago make room for it. */
void ep_cache_put (const char *key, GBytes *content);

/* Deletes the oldest until the rest take at most @most_bytes, and returns what those take. */
gint64 ep_cache_trim (gint64 most_bytes);
