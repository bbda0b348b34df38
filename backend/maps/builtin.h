/* The layouts that need no file. */
#pragma once

#include "core/layout.h"

/* NULL-terminated. */
const char *const *ep_layout_builtin_names (void);

/* NULL where @name is none of them. */
EpLayout *ep_layout_builtin (const char *name);
