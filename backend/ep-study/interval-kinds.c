#include "ep-study/interval-kinds.h"

/* The references of one beat on different leads lie within a broad QRS of each other. */
#define SAME_BEAT_MS 130.0

#define NONE                                                                                       \
  {                                                                                                \
    NAN, NAN                                                                                       \
  }

const char *const ep_landmark_names[]
    = { "P", "A", "H", "QRS on", "QRS off", "retrograde A", "T end", NULL };

static const struct {
  EpIntervalInfo info;
  EpLimits usual[EP_N_SPECIES];
} kinds[EP_N_INTERVALS] = {
  { { N_ ("Cycle"), "cycle_ms", -1, -1 },
    { { 600, 1200 }, { 375, 1000 }, { 460, 1000 }, { 80, 200 }, { 180, 400 }, { 120, 240 } } },
  { { N_ ("PA"), "pa_ms", EP_LANDMARK_P, EP_LANDMARK_A },
    { { 25, 55 }, { 10, 40 }, { 10, 45 }, NONE, NONE, NONE } },
  { { N_ ("AH"), "ah_ms", EP_LANDMARK_A, EP_LANDMARK_H },
    { { 55, 125 }, { 45, 110 }, { 50, 110 }, { 18, 40 }, NONE, NONE } },
  { { N_ ("HV"), "hv_ms", EP_LANDMARK_H, EP_LANDMARK_QRS_ON },
    { { 35, 55 }, { 25, 45 }, { 20, 45 }, { 7, 16 }, NONE, NONE } },
  { { N_ ("VA"), "va_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_RETROGRADE_A },
    { NONE, NONE, NONE, NONE, NONE, NONE } },
  { { N_ ("QRS"), "qrs_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_QRS_OFF },
    { { NAN, 110 }, { NAN, 70 }, { NAN, 85 }, { NAN, 20 }, { NAN, 60 }, { NAN, 30 } } },
  { { N_ ("PR"), "pr_ms", EP_LANDMARK_P, EP_LANDMARK_QRS_ON },
    { { 120, 200 }, { 60, 130 }, NONE, NONE, NONE, NONE } },
  { { N_ ("QT"), "qt_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_T_END },
    { NONE, NONE, NONE, NONE, NONE, NONE } },
  { { N_ ("QTc"), "qtc_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_T_END },
    { { NAN, 450 }, NONE, NONE, NONE, NONE, NONE } },
};

const EpIntervalInfo *
ep_interval_info (EpIntervalKind kind)
{
  return &kinds[kind].info;
}

EpLimits
ep_interval_limits (const EpRules *rules, EpIntervalKind kind)
{
  const EpLimits own = rules->limits[kind];
  const EpLimits usual = kinds[kind].usual[rules->species];
  return (EpLimits){ isnan (own.low_ms) ? usual.low_ms : own.low_ms,
                     isnan (own.high_ms) ? usual.high_ms : own.high_ms };
}

gboolean
ep_interval_is_unusual (const EpRules *rules, EpIntervalKind kind, gdouble value_ms)
{
  const EpLimits limits = ep_interval_limits (rules, kind);
  return round (value_ms) < limits.low_ms || round (value_ms) > limits.high_ms;
}

gint
ep_landmark_edit_kind (const EpLandmarkEdit *edit, const EpBeatTime *time, gdouble rate_hz)
{
  const gdouble reach_ms = MAX (fmin (SAME_BEAT_MS, 0.4 * time->cycle_ms), EP_EDIT_REACH_MS);
  return fabs (edit->beat_sample - time->sample) <= reach_ms * rate_hz / 1000
             ? ep_name_index (ep_landmark_names, ep_text_or_empty (edit->landmark))
             : -1;
}

void
ep_edits_clear_landmark (EpEdits *edits, const EpBeatTime *time, EpLandmarkKind kind,
                         gdouble rate_hz)
{
  for (guint i = edits->landmarks->len; i > 0; i--)
    if (ep_landmark_edit_kind (&g_array_index (edits->landmarks, EpLandmarkEdit, i - 1), time,
                               rate_hz)
        == (gint) kind)
      g_array_remove_index (edits->landmarks, i - 1);
}

void
ep_edits_set_landmark (EpEdits *edits, const EpBeatTime *time, EpLandmarkKind kind, gdouble sample,
                       gdouble rate_hz)
{
  const EpLandmarkEdit edit = { time->sample, ep_text (ep_landmark_names[kind]), sample };
  ep_edits_clear_landmark (edits, time, kind, rate_hz);
  g_array_append_val (edits->landmarks, edit);
}
