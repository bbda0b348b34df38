/* A, H and V on the catheters: the deflections, with no regard yet to what caused them. Times are
 * samples, and NaN where nothing is seen. */
#pragma once

#include "ep-study/landmark.h"
#include "ep-study/tracing.h"

/* The His deflection before a QRS that starts at @qrs_sample, and no sooner than @from; or NULL.
 * @index gets which of the tracing's leads shows it best. */
const EpBurst *ep_find_h (EpTracing *tracing, gdouble qrs_sample, gdouble from, guint *index);

/* The last A on the His leads from @from on that could be conducted to @h, which if it was not seen
 * stands at the start of the QRS. */
EpLandmark ep_find_his_a (EpTracing *tracing, gdouble from, EpLandmark h);

/* The first atrial deflection on the @index-th lead between two samples: one that is not much
 * smaller than the lead's largest, as the far field of the ventricles is. Or NULL. */
const EpBurst *ep_find_atrial (EpTracing *tracing, guint index, gdouble from, gdouble to);

typedef enum {
  EP_SEQUENCE_UNKNOWN, /* it takes a lead high in the atrium and one in the coronary sinus */
  EP_SEQUENCE_FROM_ABOVE,
  EP_SEQUENCE_FROM_BELOW,
} EpSequence;

/* The earliest A between @qrs_sample and @to, and in @sequence the way that it spreads. */
EpLandmark ep_find_a_after (EpTracing *tracing, gdouble qrs_sample, gdouble to,
                            EpSequence *sequence);

/* The start of the largest deflection between two samples, on the lead of @role where it is first.
 */
EpLandmark ep_find_v (EpTracing *tracing, EpRole role, gdouble from, gdouble to);
