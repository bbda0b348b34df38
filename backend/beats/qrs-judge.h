/* The detector's last stage on the surface ECG: which peaks of the activity are QRS complexes.
 * It adds up the evidence of a peak's looks and of its place in the rhythm. A plain beat is passed
 * at once; a doubtful one waits for what follows it, for under a second. */
#pragma once

#include "beats/picker.h"
#include "beats/waveform.h"

typedef struct EpQrsJudge EpQrsJudge;

/* The rows of picks are inputs of @waveform, which must outlive it. */
EpQrsJudge *ep_qrs_judge_new (const EpWaveform *waveform);
void ep_qrs_judge_free (EpQrsJudge *self);

/* After a gap: it forgets the rhythm, but not what beats look like. */
void ep_qrs_judge_restart (EpQrsJudge *self);

/* Peaks come in order of time, once the waveform holds 100 ms after them. */
void ep_qrs_judge_propose (EpQrsJudge *self, const EpPick *pick);

/* Gives the next beat that is settled, now that every peak before the row @proposed has come. That
 * is infinite where no more will. */
gboolean ep_qrs_judge_next (EpQrsJudge *self, gdouble proposed, EpPick *pick);
