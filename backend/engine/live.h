/* A running source as a recording: the ring for the recent past, and behind that the sessions
 * that were recorded from it. */
#pragma once

#include "engine/acquisition.h"

EpRecording *ep_live_new (EpAcquisition *acquisition);

/* Sample 0 of @session is sample @first_sample of @live. Any thread. */
void ep_live_add_session (EpRecording *live, EpRecording *session, gint64 first_sample);
