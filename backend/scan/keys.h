/* A key stands for all that a result depends on, apart from the samples: the program's rules, the
 * stream, its length, and what matters of the set-up. Free each with g_free(). */
#pragma once

#include "core/recording.h"

/* A hash of the sources that read and scan recordings, made by the build. */
extern const char ep_scan_algorithm[];

char *ep_beats_key (const EpRecording *recording, const EpSetup *setup);

/* @lead is as for ep_monitor_new(). */
char *ep_readings_key (const EpRecording *recording, const EpSetup *setup, gint lead);

/* @beats are the EpBeatTime that the protocols go by. */
char *ep_pacing_key (const EpRecording *recording, const EpSetup *setup, const GArray *beats);
