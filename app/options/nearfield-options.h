/* The options that set the near field's trigger, for measuring and for recording. */
#pragma once

#include "nearfield/nearfield.h"

/* Start from { 0 }. The texts are as typed. */
typedef struct {
  char *electrodes;
  char *trigger;
  char *level;
  char *slope;
  char *before;
  char *after;
} EpTriggerOptions;

/* @entries, followed by --electrodes, --trigger, --level, --slope, --before-ms and --after-ms.
 * Free it with g_free(). */
GOptionEntry *ep_trigger_options_join (EpTriggerOptions *options, const GOptionEntry *entries);

/* Applies them to @rule, and checks that. */
gboolean ep_trigger_options_apply (const EpTriggerOptions *options, const EpSetup *setup,
                                   const EpStream *stream, EpNearfieldRule *rule, GError **error);

/* Whether any of them was given. */
gboolean ep_trigger_options_given (const EpTriggerOptions *options);

void ep_trigger_options_clear (EpTriggerOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpTriggerOptions, ep_trigger_options_clear)
