/* The older beats of a live source, which a detector that has just been started does not see.
 *
 * A new detector numbers shapes afresh, so its numbers start after the old ones, and a shape that
 * the operator has named by an example beat is joined to its new number. The times of older beats
 * are found again where the operator looks. One thread uses it. */
#pragma once

#include "beats/detector.h"

typedef struct EpBeatHistory EpBeatHistory;

/* For a new @detector that is to read @recording from @first_sample on, after the EpBeatTime @beats
 * were found by another. It first shows @detector the examples of @edits that lie before that. */
EpBeatHistory *ep_beat_history_new (EpRecording *recording, EpDetector *detector,
                                    gint64 first_sample, const EpEdits *edits, GArray *beats);
void ep_beat_history_free (EpBeatHistory *self);

/* Gives @fresh, which the detector has just found, their numbers, and joins to those the shapes of
 * @beats whose examples are among them. */
void ep_beat_history_number (EpBeatHistory *self, GArray *fresh, GArray *beats);

/* Finds the @beats just before @sample again with @setup, as far as they lie before @end_sample and
 * this has not been done yet. Returns whether it did anything. */
gboolean ep_beat_history_revisit (EpBeatHistory *self, const EpSetup *setup, gdouble sample,
                                  gdouble end_sample, GArray *beats);
