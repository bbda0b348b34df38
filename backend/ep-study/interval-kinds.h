/* The intervals and landmarks by name, their usual ranges, and landmarks that are put by hand. */
#pragma once

#include "core/edits.h"
#include "ep-study/landmark.h"

/* As EpLandmarkEdit spells them; NULL-terminated. */
extern const char *const ep_landmark_names[];

typedef struct {
  const char *name; /* "AH"; to be translated */
  const char *key;  /* "ah_ms" */
  gint from;        /* EpLandmarkKinds; both -1 for the cycle */
  gint to;
} EpIntervalInfo;

const EpIntervalInfo *ep_interval_info (EpIntervalKind kind);

/* The range in @rules, each end of which is the species' usual one where it is NaN there. An end
 * that is still NaN is no limit. */
EpLimits ep_interval_limits (const EpRules *rules, EpIntervalKind kind);

/* FALSE for a @value_ms of NaN. */
gboolean ep_interval_is_unusual (const EpRules *rules, EpIntervalKind kind, gdouble value_ms);

/* The kind of landmark that @edit puts in the beat at @time; -1 where it is another beat's. An edit
 * stays with its beat when another reference, or a mark by hand, times that beat differently. */
gint ep_landmark_edit_kind (const EpLandmarkEdit *edit, const EpBeatTime *time, gdouble rate_hz);

/* Puts a landmark of a beat at @sample, or with NaN says that it cannot be seen. */
void ep_edits_set_landmark (EpEdits *edits, const EpBeatTime *time, EpLandmarkKind kind,
                            gdouble sample, gdouble rate_hz);

/* Gives it back to the analysis. */
void ep_edits_clear_landmark (EpEdits *edits, const EpBeatTime *time, EpLandmarkKind kind,
                              gdouble rate_hz);
