/* The marks of one beat. They are a function of the samples round it, the set-up and the edits,
 * and of nothing that came before: so live, replay and the commands agree, and any beat of a long
 * session costs the same. */
#pragma once

#include "activation/origin.h"
#include "dsp/signals.h"

typedef enum {
  EP_STATUS_OK,
  EP_STATUS_MANUAL,
  EP_STATUS_LOW,
  EP_STATUS_BAD,
  EP_STATUS_OUTLIER,
  EP_STATUS_EXCLUDED,
  EP_STATUS_GAP,
} EpStatus;

extern const char *const ep_status_names[];

static inline gboolean
ep_status_is_mapped (EpStatus status)
{
  return status == EP_STATUS_OK || status == EP_STATUS_MANUAL;
}

/* Unknown values are NaN. */
typedef struct {
  EpStatus status;
  const char *reason; /* a few translated words on why it has no mark, or is doubtful; or NULL */
  gdouble sample;
  gdouble lat_ms;
  gdouble amplitude_mv;
  gdouble confidence; /* 0 to 1 */
  gboolean doubtful;
  gboolean fractionated;
  gdouble second_sample; /* the other deflection of a double potential */
  gdouble speed_m_s;
  gdouble direction_deg;
  gdouble repolarisation_sample;
  gdouble cycle_ms; /* in a wave, since the lead's activation before this one */
} EpMark;

/* A mark with no time. */
EpMark ep_mark_blank (EpStatus status, const char *reason);

/* Makes @mark doubtful, with @confidence at most. */
void ep_mark_doubt (EpMark *mark, gdouble confidence, const char *reason);

/* Reference-counted and constant. */
typedef struct {
  EpBeatTime time;
  gdouble window_start_sample;
  gdouble window_end_sample;
  guint n_marks;
  EpMark *marks;        /* one for each lead */
  gint earliest;        /* a lead, or -1 */
  GArray *spikes;       /* gdouble: the pacing spikes in and just before the window */
  EpSignals *signals;   /* every lead, over the window at least; pacing spikes are taken out */
  gdouble period_ms;    /* the cycle, where activation fills it as in re-entry; otherwise 0 */
  gboolean is_wave;     /* it is one wave among many, and its reference is that wave's start */
  gdouble repeat_share; /* of the leads of an array that fire twice in the window, at most */
  guint n_origins;
  EpOrigin *origins; /* one for each array */
} EpBeat;

/* A beat over @signals, as yet with no marks. */
EpBeat *ep_beat_new (const EpBeatTime *time, const EpSignals *signals);
EpBeat *ep_beat_ref (const EpBeat *beat);
void ep_beat_unref (EpBeat *beat);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpBeat, ep_beat_unref)

typedef enum {
  EP_MARK_ACTIVATION = 0,
  EP_MARK_REPOLARISATION = 1 << 0, /* also the T wave, which needs later samples */
  EP_MARK_EXCLUDED = 1 << 1,       /* the operator has left this beat out */
} EpMarkFlags;

/* The next doubtful or contradicted lead after @lead (-1 to start), going round; or -1. */
gint ep_beat_next_doubtful (const EpBeat *beat, gint lead);

/* The time of each electrode's mark; NaN where it is not mapped. */
gdouble *ep_electrodes_times_ms (const EpElectrodes *array, const EpBeat *beat);

/* From the marks of @beat on the @arrays of @setup, works out their velocities, each array's origin
 * and the earliest lead. */
void ep_beat_conclude (EpBeat *beat, const EpSetup *setup, const EpElectrodes *arrays);

/* The origins alone, again. */
void ep_beat_find_origins (EpBeat *beat, const EpSetup *setup, const EpElectrodes *arrays);
