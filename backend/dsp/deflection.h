/* The deflections of one lead. */
#pragma once

#include "dsp/leads.h"

/* Holds, for one lead at a time, how well each sample fits a method. */
typedef struct {
  guint n_samples;
  gdouble rate_hz;
  const gfloat *values;
  gfloat *scores;
  gfloat *spare;
  gfloat noise;  /* the deviation that the scores have where nothing happens */
  gboolean busy; /* the lead is large and never at rest, so that only its roughness is noise */

  /* The caller sets these before scoring; they start FALSE. */
  gboolean cut_start; /* the recording starts where the known part does: a slope there counts */
  gboolean cut_end;
  gboolean bare; /* the known part is too short to be sure of a baseline in it */
} EpScorer;

void ep_scorer_init (EpScorer *self, guint n_samples, gdouble rate_hz);
void ep_scorer_clear (EpScorer *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpScorer, ep_scorer_clear)

/* Scores the part @known of @values, which is finite, leaving out the EpSpans in @blanks (which may
 * be NULL). Where nothing in @window stands well clear of the noise, it smooths more. */
void ep_scorer_score (EpScorer *self, const gfloat *values, EpMethod method, EpSpan known,
                      EpSpan window, const GArray *blanks);

typedef struct {
  gdouble position; /* finer than a sample; NaN where there is no deflection */
  gfloat score;
  gdouble second_position; /* of the best other one that is distinct from it, or NaN */
  gfloat second_score;
  guint n_large; /* distinct deflections with a good part of its score, itself included */
} EpDeflection;

EpDeflection ep_scorer_find (const EpScorer *self, EpSpan window);

#define EP_MAX_CANDIDATES 6

typedef struct {
  gdouble position;
  gfloat score;
} EpCandidate;

typedef struct {
  guint n;
  EpCandidate of[EP_MAX_CANDIDATES]; /* the best first */
} EpCandidates;

/* Puts @candidate in its place. Where the list is full, the last one goes. */
void ep_candidates_add (EpCandidates *self, EpCandidate candidate);

/* The best deflections in @window that score over @least. With @every_summit, a notch on the flank
 * of a larger one counts too. */
EpCandidates ep_scorer_candidates (const EpScorer *self, EpSpan window, gfloat least,
                                   gboolean every_summit);

/* The summit of the parabola through @scores[@peak] and its two neighbours. */
gdouble ep_refine_peak (const gfloat *scores, gint64 peak);

/* The stride that marks are made at: it brings a rate down to 2 kHz or a little more. */
static inline guint
ep_marking_stride (gdouble rate_hz)
{
  return (guint) MAX (rate_hz / 2000, 1);
}
