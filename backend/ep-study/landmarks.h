/* The searches for the landmarks of a beat. Times are samples, and NaN where nothing is seen. */
#pragma once

#include "ep-study/intervals.h"
#include "ep-study/tracing.h"

/* The earliest start and the latest end over the surface leads, between @from and @to. */
void ep_find_qrs (const EpTracing *tracing, gdouble beat_sample, gdouble from, gdouble to,
                  gdouble *onset, gdouble *end);

/* The start of the P wave that is under way at @a_sample, where all is calm from @from on. */
gdouble ep_find_p (const EpTracing *tracing, gdouble a_sample, gdouble from);

/* Sets H, and A on the His lead, for a QRS that starts at @qrs_sample. Neither is before @from. */
void ep_find_his (EpTracing *tracing, gdouble qrs_sample, gdouble from, EpLandmark *a,
                  EpLandmark *h);

/* The first atrial deflection on the @index-th lead between two samples: one that is not much
 * smaller than the lead's largest, as the far field of the ventricles is. Or NULL. */
const EpBurst *ep_find_atrial (EpTracing *tracing, guint index, gdouble from, gdouble to);

/* The earliest A between @qrs_sample and @to, unless it comes from the sinus node. */
EpLandmark ep_find_retrograde (EpTracing *tracing, gdouble qrs_sample, gdouble to);
