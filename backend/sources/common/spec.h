/* A source as the user names it: NAME[:ARGUMENT][,key=value...]. */
#pragma once

#include "core/base.h"

typedef struct EpSpec EpSpec;

/* All failures here are EP_ERROR_USAGE. A comma stays in the argument unless `key=` follows it. */
EpSpec *ep_spec_parse (const char *text, GError **error);
void ep_spec_free (EpSpec *spec);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSpec, ep_spec_free)

const char *ep_spec_name (const EpSpec *spec);

/* "" where there is none. */
const char *ep_spec_argument (const EpSpec *spec);

/* The getters below leave their output alone where @key is absent, and note that it is known. */
const char *ep_spec_text (EpSpec *spec, const char *key);
gboolean ep_spec_number (EpSpec *spec, const char *key, gdouble lowest, gdouble highest,
                         gdouble *value, GError **error);
gboolean ep_spec_integer (EpSpec *spec, const char *key, gint64 lowest, gint64 highest,
                          gint64 *value, GError **error);
gboolean ep_spec_choice (EpSpec *spec, const char *key, const char *const *names, gint *index,
                         GError **error);
gboolean ep_spec_switch (EpSpec *spec, const char *key, gboolean *on, GError **error); /* no, yes */

/* Fails on a key that no getter has asked for. Call it before touching a device or a file. */
gboolean ep_spec_check_known (const EpSpec *spec, GError **error);
