/* Which A, H and V belong together. One beat cannot tell, so it is judged with those before it. */
#pragma once

#include "ep-study/catheter-landmarks.h"

typedef enum {
  EP_CONDUCTION_UNKNOWN,
  EP_CONDUCTION_ONE_TO_ONE,
  EP_CONDUCTION_WENCKEBACH,
  EP_CONDUCTION_TWO_TO_ONE,
  EP_CONDUCTION_DISSOCIATED,
  EP_CONDUCTION_RETROGRADE,  /* a beat from the ventricles, which reaches the atria */
  EP_CONDUCTION_VENTRICULAR, /* and one that does not */
  EP_CONDUCTION_FAST_ATRIA,  /* they flutter or fibrillate */
} EpConduction;

/* As `intervals` prints it, to be translated; "" where it is unknown. */
const char *ep_conduction_name (EpConduction conduction);

/* What the catheters show round one beat. */
typedef struct {
  gdouble qrs_sample; /* its start, as well as that is known */
  gboolean paced;     /* in the ventricle */
  gdouble h_clarity;  /* how many times the noise `h` is */
  EpLandmark a;       /* the last before it, on the His lead */
  EpLandmark h;
  EpLandmark a_after;  /* the first after it, on any lead, */
  EpSequence sequence; /* and how that spreads */
} EpBeatSight;

/* Looks round the QRS at @qrs_sample, back to the one at @previous (which may be NaN). Atria that
 * fire after @atria_paced_sample (likewise) were paced. */
EpBeatSight ep_beat_sight (EpTracing *tracing, gdouble qrs_sample, gboolean paced, gdouble previous,
                           gdouble atria_paced_sample);

/* Landmarks that do not belong to the beat are NaN. Each has a reason then, to be translated. */
typedef struct {
  EpConduction conduction;
  EpLandmark a, h, retrograde_a;
  const char *no_a, *no_h, *no_retrograde_a;
} EpAssociation;

/* Judges the beat @sights[0]. The others of the @n are those before it, the nearest first. For the
 * first beat of a run, @following is the one after it; otherwise it is NULL. */
EpAssociation ep_associate (EpTracing *tracing, const EpBeatSight *sights, guint n,
                            const EpBeatSight *following);
