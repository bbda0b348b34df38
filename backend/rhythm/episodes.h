/* Episodes of tachycardia, fibrillation and asystole, from the monitor's readings. One that noise,
 * pacing or a few slower beats interrupt is still one. */
#pragma once

#include "beats/detector.h"
#include "core/species.h"
#include "rhythm/reading.h"

typedef enum {
  EP_ENDING_NONE, /* it goes on */
  EP_ENDING_BY_ITSELF,
  EP_ENDING_PACING,
  EP_ENDING_SHOCK,
  EP_ENDING_FIBRILLATION,
  EP_ENDING_TACHYCARDIA,
  EP_ENDING_ASYSTOLE,
  EP_ENDING_LOST, /* no lead could be read any more */
} EpEnding;

/* Such as "with a shock". */
const char *ep_ending_words (EpEnding ending);

typedef struct {
  EpRhythmState state;
  gdouble start_sample;
  gdouble end_sample; /* so far, while it goes on */
  gdouble cycle_ms;   /* the median of its first seconds; NaN in asystole */
  EpEnding ending;
} EpEpisode;

typedef struct EpEpisodes EpEpisodes;

EpEpisodes *ep_episodes_new (gdouble rate_hz, EpSpecies species);
void ep_episodes_free (EpEpisodes *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpEpisodes, ep_episodes_free)

/* Takes the next reading. Returns whether that changes what the log says. */
gboolean ep_episodes_take (EpEpisodes *self, const EpRhythm *rhythm);

/* The array of EpEpisode so far. The last may yet change, as when a tachycardia turns out to be the
 * start of fibrillation. */
const GArray *ep_episodes_list (const EpEpisodes *self);

/* The episodes in all the EpRhythm @readings of a recording, as an array of EpEpisode. */
GArray *ep_episodes_find (const GArray *readings, gdouble rate_hz, EpSpecies species);

/* Adds the start and the end of each of @episodes to the sorted array of EpEvent @events. */
void ep_episodes_log (const GArray *episodes, gdouble rate_hz, GArray *events);

/* The one of @episodes that holds @sample, or NULL. */
const EpEpisode *ep_episode_at (const GArray *episodes, gdouble sample);

/* Whether the ventricles fibrillate at @sample: what passes for a beat there is none. */
gboolean ep_episodes_fibrillate (const GArray *episodes, gdouble sample);

/* The cycle of @beat, or NaN where fibrillation lies in it, which would pass for a pause. */
gdouble ep_episodes_cycle_ms (const GArray *episodes, const EpBeatTime *beat, gdouble rate_hz);
