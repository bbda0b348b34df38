/* How like a template a beat is, on the surface leads. */
#pragma once

#include "core/recording.h"

#define EP_MATCH_MAX_LEADS 12

/* Reference-counted and constant. */
typedef struct {
  guint n_leads;
  EpText names[EP_MATCH_MAX_LEADS];
  gdouble scores[EP_MATCH_MAX_LEADS]; /* correlations, -1 to 1; NaN for a flat or missing lead */
  gdouble mean_score;                 /* NaN where no lead has one */
  gdouble template_sample;
  gdouble beat_sample;
  gdouble shift_ms; /* how far the beat was moved to fit best */
  guint n_samples;
  gdouble rate_hz;
  gfloat *template_mv; /* [lead][sample], each less its mean */
  gfloat *beat_mv;
} EpPaceMatch;

EpPaceMatch *ep_pace_match_ref (const EpPaceMatch *match);
void ep_pace_match_unref (EpPaceMatch *match);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPaceMatch, ep_pace_match_unref)

/* The QRS of one beat, which outlives its samples in a live recording. Constant. */
typedef struct EpTemplate EpTemplate;

/* The samples that are read for the beat at @beat_sample, as a template or to be scored. */
EpSpan ep_pace_match_span (const EpStream *stream, const EpSetup *setup, gdouble beat_sample);

/* Fails with EP_ERROR_NOT_FOUND where there is no surface lead, or no signal at @beat_sample. */
EpTemplate *ep_template_new (EpRecording *recording, const EpSetup *setup, gdouble beat_sample,
                             GError **error);
void ep_template_free (EpTemplate *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpTemplate, ep_template_free)

/* Scores the beat at @beat_sample, with the set-up that @self was made with. Any thread. */
EpPaceMatch *ep_template_match (const EpTemplate *self, EpRecording *recording, gdouble beat_sample,
                                GError **error);
