/* The texts that cannot name a patient, because Epicard knows every word of them. */
#pragma once

#include "core/event.h"

/* Whether @name is made of the words of the field and a few small numbers, as "CS 1,2" is.
 * Numbers up to @n_leads always count as small. */
gboolean ep_name_is_safe (const char *name, guint n_leads);

/* Whether @origin is one of Epicard's own names for a front end or a format. */
gboolean ep_origin_is_safe (const char *origin);

gboolean ep_event_kind_is_safe (const char *kind);

/* Whether the text of @event is a beat code, or a sentence of Epicard's own with no name in it. */
gboolean ep_event_text_is_safe (const EpEvent *event);
