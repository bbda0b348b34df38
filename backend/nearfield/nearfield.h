/* The cardiac near field: the speed and direction of a wave from four electrodes on a tiny square.
 * Electrodes 1 and 2 lie on the x diagonal (2 at +x), 3 and 4 on the y diagonal (4 at +y).
 * Each @stream here is the recording's, as ep_setup_describe() gives it. */
#pragma once

#include "core/recording.h"

#define EP_NEARFIELD_MAX_SIDE_MS 50

/* How a recording follows the trigger. Zeros make one continuous file. */
typedef struct {
  gboolean windows_only; /* what lies between the windows is a gap */
  guint beats_per_file;  /* 0 for all in one */
} EpNearfieldPlan;

static inline gboolean
ep_nearfield_plan_triggers (const EpNearfieldPlan *plan)
{
  return plan->windows_only || plan->beats_per_file > 0;
}

/* That of @setup, with the electrodes that it leaves open taken from the first four electrograms,
 * or else from the first four channels. */
EpNearfieldRule ep_nearfield_rule_of (const EpSetup *setup);
gboolean ep_nearfield_rule_check (const EpNearfieldRule *rule, const EpStream *stream,
                                  GError **error);

/* What turns a value of @channel into mV; 1 where it is no voltage. */
gdouble ep_nearfield_factor (const EpStream *stream, gint channel);

typedef enum {
  EP_NEARFIELD_OK,
  EP_NEARFIELD_CUT, /* the downstroke is not all within the window */
  EP_NEARFIELD_LOW, /* an electrode has no downstroke like the others' */
  EP_NEARFIELD_CLIPPED,
  EP_NEARFIELD_SIMULTANEOUS, /* all four move at once: an artefact or far field, not a wave */
} EpNearfieldStatus;

extern const char *const ep_nearfield_status_names[];

/* The measures are NaN unless the status is ok. */
typedef struct {
  EpSpan window;
  EpNearfieldStatus status;
  gdouble time_s; /* the mean of the four steepest downslopes */
  gdouble speed_m_s;
  gdouble direction_deg;       /* of travel, from the four times; 0 to 360 */
  gdouble field_mv_mm;         /* the peak of the field */
  gdouble field_direction_deg; /* that peak, reversed */
} EpNearfieldBeat;

/* A beat with its filtered signals, of @n_points each. Free it with g_free(). */
typedef struct {
  EpNearfieldBeat beat;
  gdouble start_s;
  gdouble step_s;
  guint n_points;
  gfloat *potentials_mv[EP_NEARFIELD_ELECTRODES];
  gfloat *slopes_mv_ms[EP_NEARFIELD_ELECTRODES];
  gfloat *field_mv_mm[2]; /* x and y */
  gfloat values[];
} EpNearfieldWave;

/* Measures @window, which is not empty. Fails only where it cannot be read. */
EpNearfieldWave *ep_nearfield_measure (EpRecording *recording, const EpStream *stream,
                                       const EpNearfieldRule *rule, EpSpan window, GError **error);
