#include "ep-study/findings.h"

static const struct {
  const char *name;
  gdouble highest_ms; /* in a human */
} findings[EP_N_FINDINGS] = {
  { N_ ("Sinus cycle"), NAN },
  { N_ ("Sinus node recovery time"), 1500 },
  { N_ ("Corrected recovery time"), 525 },
  { N_ ("Sino-atrial conduction time"), 125 },
  { N_ ("Atrial refractory period"), NAN },
  { N_ ("AV nodal refractory period"), NAN },
  { N_ ("Ventricular refractory period"), NAN },
  { N_ ("Retrograde refractory period"), NAN },
  { N_ ("Wenckebach cycle"), NAN },
  { N_ ("Retrograde block cycle"), NAN },
  { N_ ("Tachycardia cycle"), NAN },
  { N_ ("Post-pacing interval"), NAN },
  { N_ ("Post-pacing interval less the cycle"), NAN },
};

const char *
ep_finding_name (EpFindingKind kind)
{
  return _ (findings[kind].name);
}

gboolean
ep_finding_is_unusual (const EpRules *rules, EpFindingKind kind, gdouble value_ms)
{
  return rules->species == EP_SPECIES_HUMAN && round (value_ms) > findings[kind].highest_ms;
}

void
ep_findings_take_episodes (EpProtocolSummary *summary, const GArray *episodes)
{
  EpFinding *finding = &summary->findings[EP_FINDING_TACHYCARDIA_CYCLE];
  *finding = (EpFinding){ NAN, NAN, NAN };
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    if (episode->state == EP_RHYTHM_TACHYCARDIA)
      *finding = (EpFinding){ episode->cycle_ms, episode->start_sample, NAN };
  }
}
