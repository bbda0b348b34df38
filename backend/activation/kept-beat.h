/* A kept beat holds what was seen when it was kept: its marks, its settings and the probe points on
 * its map. Later rules, and later versions of the analysis, leave it as it was. */
#pragma once

#include "activation/beat.h"

/* The `seen` of an EpKeptBeat, for @beat as @setup marked it and with the points of @edits. */
EpText ep_kept_beat_describe (const EpBeat *beat, const EpSetup *setup, const EpEdits *edits);

/* The kept beat of @edits that is the beat at @sample and holds what was seen, or NULL. */
const EpKeptBeat *ep_kept_beat_at (const EpEdits *edits, gdouble sample, gdouble rate_hz);

/* @edits with the settings and points that @kept was seen with; NULL where it holds none. */
EpEdits *ep_kept_beat_edits (const EpKeptBeat *kept, const EpStream *stream, const EpEdits *edits);

/* The beat as it was seen, but for marks that have been set on it by hand since. @kept_edits are
 * those of ep_kept_beat_edits(). Fails only where the recording cannot be read. */
EpBeat *ep_kept_beat_restore (const EpKeptBeat *kept, EpRecording *recording,
                              const EpEdits *kept_edits, EpMarkFlags flags, GError **error);
