/* The acquisition thread: it polls one source into the ring, and does nothing else.
 * Every function here may be called from any thread, and none waits for the device. */
#pragma once

#include "core/recording.h"
#include "core/ring.h"
#include "sources/common/source.h"

/* The ring holds this beyond the history that is asked for, to ride out a stalled disk. */
#define EP_STALL_RESERVE_S 12.0
#define EP_MAX_RESERVE_BYTES (G_GUINT64_CONSTANT (4) << 30)

typedef struct EpAcquisition EpAcquisition;

typedef struct {
  gboolean ended;      /* the source has no more, or has failed, or was stopped */
  gboolean silent;     /* it should be sending, and has not for most of a second */
  gint64 lost_samples; /* in the gaps that it has declared */
  char warning[EP_SINK_TEXT_BYTES];
} EpAcquisitionState;

/* Takes @source. The ring holds @history_s and the reserve; the history, but never the reserve, is
 * cut to fit @budget_bytes. Reference-counted; the last reference stops it. */
EpAcquisition *ep_acquisition_new (EpSource *source, gdouble history_s, gsize budget_bytes);
EpAcquisition *ep_acquisition_ref (EpAcquisition *self);
void ep_acquisition_unref (EpAcquisition *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpAcquisition, ep_acquisition_unref)

void ep_acquisition_start (EpAcquisition *self);

/* Waits for the current poll to end. The ring stays readable. */
void ep_acquisition_stop (EpAcquisition *self);

/* The same, and lets go of the device. Only for the thread that alone uses the source. */
void ep_acquisition_close (EpAcquisition *self);

const EpSource *ep_acquisition_source (const EpAcquisition *self);
EpRing *ep_acquisition_ring (const EpAcquisition *self);

/* The source's stream, with the time at which it started. */
const EpStream *ep_acquisition_stream (const EpAcquisition *self);

/* The history that the budget allowed. */
gint64 ep_acquisition_history_samples (const EpAcquisition *self);

EpAcquisitionState ep_acquisition_state (EpAcquisition *self);

/* Why the source failed; NULL while it runs and after a clean end. */
const GError *ep_acquisition_error (EpAcquisition *self);

/* The log holds the source's events, its gaps and what is added here, in order of arrival. */
void ep_acquisition_log (EpAcquisition *self, gdouble sample, const char *kind, const char *text);

/* Appends to the array of EpEvent @events the entries from *@cursor on, which starts at 0. */
void ep_acquisition_read_log (EpAcquisition *self, guint *cursor, GArray *events);

/* An unpaced source waits for every reader that holds a place, so that it overwrites nothing from
 * that reader's sample on. A paced one never waits. Returns -1 when all places are taken, which the
 * other two accept. */
gint ep_acquisition_hold (EpAcquisition *self, gint64 sample);
void ep_acquisition_advance (EpAcquisition *self, gint place, gint64 sample);
void ep_acquisition_release (EpAcquisition *self, gint place);

/* These reach the source before its next poll. */
void ep_acquisition_set_control (EpAcquisition *self, guint index, gdouble value);
gdouble ep_acquisition_control (EpAcquisition *self, guint index);
void ep_acquisition_set_gain (EpAcquisition *self, guint channel, gdouble gain);
gdouble ep_acquisition_gain (EpAcquisition *self, guint channel);
