/* What the pacing protocols of a study have measured. */
#pragma once

#include "core/rules.h"
#include "ep-study/curves.h"
#include "rhythm/episodes.h"

typedef enum {
  EP_FINDING_SINUS_CYCLE,
  EP_FINDING_SNRT, /* the longest sinus node recovery time */
  EP_FINDING_CORRECTED_SNRT,
  EP_FINDING_SINOATRIAL,
  EP_FINDING_ATRIAL_ERP,
  EP_FINDING_NODAL_ERP,
  EP_FINDING_VENTRICULAR_ERP,
  EP_FINDING_RETROGRADE_ERP,
  EP_FINDING_WENCKEBACH,
  EP_FINDING_RETROGRADE_WENCKEBACH,
  EP_FINDING_TACHYCARDIA_CYCLE,
  EP_FINDING_POST_PACING,
  EP_FINDING_POST_PACING_EXCESS, /* minus the tachycardia's cycle */
  EP_N_FINDINGS,
} EpFindingKind;

typedef struct {
  gdouble ms;       /* NaN until it has been measured */
  gdouble sample;   /* where */
  gdouble drive_ms; /* the paced cycle that it was measured at, or NaN */
} EpFinding;

typedef struct {
  EpFinding findings[EP_N_FINDINGS];
  guint n_trains;
  EpCurves curves;
} EpProtocolSummary;

/* Translated: "Wenckebach cycle". */
const char *ep_finding_name (EpFindingKind kind);

/* Whether a finding is past its usual limit in the species of @rules. FALSE for NaN. */
gboolean ep_finding_is_unusual (const EpRules *rules, EpFindingKind kind, gdouble value_ms);

/* Takes the tachycardia's cycle from the last such in the array of EpEpisode @episodes. */
void ep_findings_take_episodes (EpProtocolSummary *summary, const GArray *episodes);
