/* The study of a server, for a window that is attached to it: its edits, and what it has recorded.
 * Both are on the server's clock, which ep_remote_join_study() has given the source. */
#pragma once

#include "engine/acquisition.h"
#include "engine/edits-place.h"

/* Waits for the server's edits. @live is the recording of @acquisition. */
EpEditsPlace *ep_server_place_new (EpAcquisition *acquisition, EpRecording *live, GError **error);

/* All that the server has recorded, for ep_live_add_session(); NULL while that is nothing. Reading
 * it waits for the server, and leaves the rows that it cannot get as they were. */
EpRecording *ep_server_review_new (EpAcquisition *acquisition);
