/* The files of an export, in a folder or a zip. They are listed once, and only what is on that list
 * can be read: no name leads outside the export, and nothing is unpacked to the disk. */
#pragma once

#include "core/base.h"

#define EP_MAX_BUNDLE_FILES 4000000
#define EP_MAX_BUNDLE_DEPTH 6

typedef struct EpBundle EpBundle;

EpBundle *ep_bundle_open (const char *path, GError **error);
void ep_bundle_free (EpBundle *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpBundle, ep_bundle_free)

/* The names of its files from its top, in UTF-8 and with "/" between folders. */
const GPtrArray *ep_bundle_names (const EpBundle *self);

/* Why the list may lack files, or NULL. */
const char *ep_bundle_damage (const EpBundle *self);

/* The content of a file, and a zero after its *@size bytes. Fails with EP_ERROR_LIMIT where it has
 * more than @most_bytes. Letter case does not matter in @name, since exports come from Windows. Any
 * thread. */
char *ep_bundle_read (const EpBundle *self, const char *name, gsize most_bytes, gsize *size,
                      GError **error);
