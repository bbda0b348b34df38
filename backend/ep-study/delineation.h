/* Where the waves of the surface ECG start and end, over all leads together. Times are samples, and
 * NaN where nothing is seen. */
#pragma once

#include "ep-study/ecg.h"

typedef struct {
  gdouble onset;
  gdouble end;
} EpQrs;

/* The QRS whose reference is at @beat_sample. It starts no sooner than @from. */
EpQrs ep_find_qrs (const EpEcg *ecg, gdouble beat_sample, gdouble from);

/* The start of that QRS where a stimulus at @stimulus_sample has paced it. */
gdouble ep_find_paced_onset (const EpEcg *ecg, gdouble stimulus_sample);

/* The end of the T wave after @qrs, in a rhythm of @cycle_ms human ms (which may be NaN). */
gdouble ep_find_t_end (const EpEcg *ecg, EpQrs qrs, gdouble cycle_ms);

/* The start of the last P wave before @qrs_onset that starts after @from. Where a catheter shows
 * the atria firing, @a_sample says when; otherwise it is NaN. */
gdouble ep_find_p (const EpEcg *ecg, gdouble qrs_onset, gdouble from, gdouble a_sample);

/* Whether the wave that starts at @p_onset is there too @lag samples earlier, give or take a
 * little, and is no flutter wave. */
gboolean ep_p_repeats (const EpEcg *ecg, gdouble p_onset, gdouble qrs_onset, gdouble lag);
