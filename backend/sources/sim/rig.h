/* What the scenarios with a heart share: it plays their beats through an amplifier that has noise,
 * hum, drift, rails and faults. */
#pragma once

#include "core/layout.h"
#include "sources/sim/scenario.h"
#include "sources/sim/waves.h"

typedef enum {
  EP_INPUT_SOUND,
  EP_INPUT_FLAT,
  EP_INPUT_CLIPPED,
  EP_INPUT_NOISY,
  EP_INPUT_HUMMING,
} EpInputFault;

typedef struct {
  gdouble noise; /* the deviation, in the channel's unit; hum and drift follow it */
  gdouble level;
  EpInputFault fault;
} EpRigInput;

typedef struct {
  const EpWaves *waves;
  guint first_channel;
  gint64 start;
} EpVoice;

typedef struct EpRig EpRig;

/* A scenario's struct starts with this. */
struct EpRig {
  EpSim sim;
  /* Plays what starts at @now or soon after, and returns the ms until it is to be called again. */
  gdouble (*beat) (EpRig *rig, gint64 now);
  EpRigInput *inputs;
  gint64 n_beats;         /* so far: the number that true times are given */
  gint64 saturated_until; /* the inputs sit at their rails before this sample */
  gboolean test_pulse;    /* a 1 mV square wave replaces every voltage */

  /* The rig's own. */
  gdouble mains_hz;
  gint64 next_beat;
  GPtrArray *waves;
  EpVoice voices[32];
  guint n_voices;
  gdouble *row;
};

/* Call it once the stream has its kinds. Reads `noise=` (times the usual) and `mains=`. */
gboolean ep_rig_open (EpRig *rig, EpSpec *spec, gdouble (*beat) (EpRig *rig, gint64 now),
                      GError **error);

/* The operations of an EpScenario. */
void ep_rig_render (EpSim *sim, gint64 start, guint n_samples, EpSample *rows);
void ep_rig_clear (EpSim *sim);

/* Names the channels from @first on with the words of @names; or, where there is a | in it,
 * with the parts between those. */
void ep_rig_name (EpRig *rig, guint first, const char *names, EpKind kind, const char *group);

/* Names the channels from @first on after the nodes of @layout. */
void ep_rig_name_array (EpRig *rig, guint first, const EpLayout *layout, EpKind kind,
                        const char *group);

/* Adds a page of the leads in @names, which is split in the same way. */
void ep_rig_add_page (EpRig *rig, const char *page, const char *names);

/* Silence on @n_channels channels, which the rig owns. */
EpWaves *ep_rig_new_waves (EpRig *rig, guint n_channels, gdouble length_ms);

/* Plays @waves from @start, on the channels from @first_channel on, and tells their true times. */
void ep_rig_play (EpRig *rig, const EpWaves *waves, guint first_channel, gint64 start);
