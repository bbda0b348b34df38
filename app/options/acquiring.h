/* The options of every command that runs a source. */
#pragma once

#include "core/base.h"

/* Start from { 0 }. */
typedef struct {
  char *source;
  char *layout;
  char *profile;
  char *output;
  gboolean force;
  GOptionEntry entries[6];
} EpAcquiring;

/* --source, --layout, --profile, --output and --force, for ep_command_parse(). */
const GOptionEntry *ep_acquiring_entries (EpAcquiring *options);

void ep_acquiring_clear (EpAcquiring *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpAcquiring, ep_acquiring_clear)
