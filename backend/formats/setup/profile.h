/* Rig profiles: a set-up as a table that people can read and edit. See docs/profiles.md. */
#pragma once

#include "core/setup.h"

typedef struct {
  EpText name;      /* for ep_profile_load() and --profile */
  EpText title;     /* translated */
  guint n_channels; /* the fewest that it needs */
} EpProfileInfo;

/* The profiles that are compiled in: an array of EpProfileInfo. */
GArray *ep_profiles_list (void);

/* The set-up that a built-in profile, or a profile file, makes of @stream. Fails with
 * EP_ERROR_MISMATCH, naming the line, where it does not fit. */
EpSetup *ep_profile_load (const char *name_or_path, const EpStream *stream, GError **error);

/* Writes @setup, which fits @stream, as one CSV file that holds its layouts too. */
gboolean ep_profile_save (const EpSetup *setup, const EpStream *stream, const char *path,
                          gboolean overwrite, GError **error);

/* A copy of @own, or what @profile makes of @stream, with @layout in place of its arrays. Either
 * may be NULL. */
EpSetup *ep_setup_make (const EpStream *stream, const EpSetup *own, const char *profile,
                        const char *layout, GError **error);
