/* The intervals of an EP study, for one beat. They are a function of the samples round it and round
 * the two beats before it, the set-up, the beat list and the edits; and of nothing that was
 * measured before. */
#pragma once

#include "core/recording.h"
#include "ep-study/conduction.h"
#include "ep-study/interval-kinds.h"

/* Unknown values are NaN. */
typedef struct {
  gdouble beat_sample; /* the reference, as EpLandmarkEdit names the beat */
  EpLandmark landmarks[EP_N_LANDMARKS];
  gdouble ms[EP_N_INTERVALS];          /* by EpIntervalKind */
  const char *reasons[EP_N_INTERVALS]; /* why one is unknown, to be translated; NULL where it is
                                          known, or the set-up has no lead for it */
  EpConduction conduction;
  gboolean paced;
  gdouble stimulus_sample;
  gint pressure_lead; /* or -1 */
  gdouble systolic;   /* in that lead's unit, over the cycle that ends with this beat */
  gdouble diastolic;
  gdouble mean;
} EpIntervals;

/* Whether @setup has a surface ECG, a His lead or a pressure: otherwise only the cycle is known. */
gboolean ep_intervals_possible (const EpSetup *setup);

/* Whether @setup has the leads that an interval of @kind needs. */
gboolean ep_interval_is_possible (const EpSetup *setup, EpIntervalKind kind);

/* The last sample that measuring @time reads: live, wait until it has arrived. */
gint64 ep_intervals_end (const EpStream *stream, const EpSetup *setup, const EpBeatTime *time);

/* Measures @beats[@index], of the array of EpBeatTime @beats. @edits may be NULL. Fails only where
 * the recording cannot be read. Any thread. */
gboolean ep_intervals_measure (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                               guint index, const EpEdits *edits, EpIntervals *intervals,
                               GError **error);

/* Empties them all, with the reason, where one of the EpEpisode @episodes is a fibrillation that
 * holds their beat. */
void ep_intervals_heed_rhythm (EpIntervals *intervals, const GArray *episodes);

/* "PA, AH: the atria flutter or fibrillate; ...", translated; "" where nothing is wanting. */
char *ep_intervals_explain (const EpIntervals *intervals);
