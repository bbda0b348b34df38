/* Recognises pacing protocols and tachycardias as a study goes on. What it finds does not depend
 * on how the work is cut into steps. */
#pragma once

#include "core/recording.h"
#include "ep-study/curves.h"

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

/* One thread at a time. */
typedef struct EpProtocols EpProtocols;

/* It starts at what @recording, which may grow, holds first. */
EpProtocols *ep_protocols_new (EpRecording *recording, const EpSetup *setup);
void ep_protocols_free (EpProtocols *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpProtocols, ep_protocols_free)

/* Does a few ms of work, and appends what that settles to the sorted array of EpEvent @events.
 * @beats holds every EpBeatTime before @settled_sample; live, that is about a second before the
 * newest sample. With @ended, nothing will follow it. Sets *@more where another step has work to
 * do at once. Fails only where the recording cannot be read. */
gboolean ep_protocols_step (EpProtocols *self, const GArray *beats, gint64 settled_sample,
                            gboolean ended, GArray *events, gboolean *more, GError **error);

/* It changes only in a step that appends an event. */
const EpProtocolSummary *ep_protocols_summary (const EpProtocols *self);

/* All the steps of a finished recording. @progress may be NULL. */
gboolean ep_protocols_run (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                           GArray *events, EpProtocolSummary *summary, const EpProgress *progress,
                           GError **error);
