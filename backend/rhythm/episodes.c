#include "rhythm/episodes.h"

#include "core/event.h"
#include "dsp/order.h"

#define N_CYCLES 40

/* For a human heart; tried on the tuning records of docs/accuracy.md. */
static const struct {
  gdouble starts_over, least_beats, least_ms, ends_ms, organised_ms, paced_ms, lost_ms, prelude_ms,
      shock_ms, resumes_ms;
} params = {
  .starts_over = 1.1, /* times the species' limit, so that a rate that hovers there starts none */
  .least_beats = 4.5, /* cycles make a run of tachycardia */
  .least_ms = 1000,   /* and this much of it one of fibrillation */
  .ends_ms = 3000,    /* another rhythm for this long ends an episode; */
  .organised_ms = 20000, /* but fibrillation often looks organised for this long, */
  .paced_ms = 60000,     /* a tachycardia may be entrained for this long, */
  .lost_ms = 30000,      /* and the leads may be unreadable for this long */
  .prelude_ms = 8000,    /* a shorter tachycardia that turns into fibrillation is its start */
  .shock_ms = 3000,      /* clipping this near to the end was the shock that ended it */
  .resumes_ms = 6000,    /* one that starts again within this of its end never ended */
};

struct EpEpisodes {
  gdouble rate_hz;
  const EpSpeciesInfo *species;
  GArray *list;
  gfloat cycles_ms[N_CYCLES];
  guint n_cycles;
  EpRhythmState other; /* what has been read instead of the last episode's state, */
  gint64 other_sample; /* and since when */
  struct {
    gdouble sample, from_sample;
  } fibrillation; /* the first of the readings of it that go on; NaN at any other */
  gdouble clipped_sample;
  gdouble paced_sample;
};

EpEpisodes *
ep_episodes_new (gdouble rate_hz, EpSpecies species)
{
  EpEpisodes *self = g_new (EpEpisodes, 1);
  *self = (EpEpisodes){ rate_hz,
                        ep_species_info (species),
                        g_array_new (FALSE, FALSE, sizeof (EpEpisode)),
                        .fibrillation = { NAN, NAN },
                        .clipped_sample = NAN,
                        .paced_sample = NAN };
  return self;
}

void
ep_episodes_free (EpEpisodes *self)
{
  g_array_unref (self->list);
  g_free (self);
}

const GArray *
ep_episodes_list (const EpEpisodes *self)
{
  return self->list;
}

static gdouble
samples_in (const EpEpisodes *self, gdouble ms)
{
  return ms * self->species->beat_scale * self->rate_hz / 1000;
}

static EpEpisode *
last_episode (const EpEpisodes *self)
{
  return self->list->len > 0 ? &g_array_index (self->list, EpEpisode, self->list->len - 1) : NULL;
}

static gboolean
starts_one (const EpEpisodes *self, const EpRhythm *rhythm)
{
  if (rhythm->state != EP_RHYTHM_TACHYCARDIA)
    return rhythm->state == EP_RHYTHM_ASYSTOLE
           || (gdouble) rhythm->sample - self->fibrillation.sample
                  >= samples_in (self, params.least_ms);
  return rhythm->rate_bpm > params.starts_over * self->species->tachycardia_bpm
         && (rhythm->until_sample - rhythm->from_sample) * 1000 / self->rate_hz
                > params.least_beats * rhythm->wave_ms;
}

/* Returns whether its cycle has changed enough to show. */
static gboolean
prolong (EpEpisodes *self, EpEpisode *episode, const EpRhythm *rhythm)
{
  const gdouble before_ms = episode->cycle_ms;
  episode->end_sample = fmax (episode->end_sample, rhythm->until_sample);
  self->other = episode->state;
  if (self->n_cycles == N_CYCLES || isnan (rhythm->wave_ms) || isnan (rhythm->until_sample))
    return FALSE;
  self->cycles_ms[self->n_cycles++] = (gfloat) rhythm->wave_ms;
  episode->cycle_ms = ep_median (self->cycles_ms, self->n_cycles);
  return round (episode->cycle_ms) != round (before_ms);
}

/* How @episode has ended, now that @rhythm is read instead; or EP_ENDING_NONE where it may not
 * have.
 */
static EpEnding
find_ending (EpEpisodes *self, const EpEpisode *episode, const EpRhythm *rhythm)
{
  const EpRhythmState state = rhythm->state == EP_RHYTHM_IRREGULAR  ? EP_RHYTHM_REGULAR
                              : rhythm->state == EP_RHYTHM_LEARNING ? EP_RHYTHM_NOISE
                                                                    : rhythm->state;
  if (state != self->other) {
    self->other = state;
    self->other_sample = rhythm->sample;
  }
  const gboolean silent = episode->state == EP_RHYTHM_ASYSTOLE;
  const gboolean shocked
      = self->clipped_sample > episode->end_sample - samples_in (self, params.shock_ms);
  const gdouble wait_ms = state == EP_RHYTHM_NOISE                     ? params.lost_ms
                          : silent                                     ? 0
                          : state == EP_RHYTHM_TACHYCARDIA && !shocked ? params.organised_ms
                          : state == EP_RHYTHM_PACED && episode->state == EP_RHYTHM_TACHYCARDIA
                              ? params.paced_ms
                              : params.ends_ms;
  if ((gdouble) (rhythm->sample - self->other_sample) < samples_in (self, wait_ms))
    return EP_ENDING_NONE;
  return state == EP_RHYTHM_NOISE          ? EP_ENDING_LOST
         : state == EP_RHYTHM_FIBRILLATION ? EP_ENDING_FIBRILLATION
         : shocked && !silent              ? EP_ENDING_SHOCK
         : self->paced_sample > episode->end_sample && episode->state != EP_RHYTHM_FIBRILLATION
             ? EP_ENDING_PACING
         : state == EP_RHYTHM_ASYSTOLE    ? EP_ENDING_ASYSTOLE
         : state == EP_RHYTHM_TACHYCARDIA ? EP_ENDING_TACHYCARDIA
                                          : EP_ENDING_BY_ITSELF;
}

static void
begin (EpEpisodes *self, const EpRhythm *rhythm)
{
  EpEpisode *last = last_episode (self);
  const gboolean follows
      = last != NULL
        && (last->ending == EP_ENDING_FIBRILLATION || last->ending == EP_ENDING_TACHYCARDIA)
        && self->other == rhythm->state;
  const gdouble start
      = follows ? last->end_sample
                : fmax (fmin (fmin (rhythm->from_sample, self->fibrillation.from_sample),
                              (gdouble) rhythm->sample),
                        last != NULL ? last->end_sample : 0);
  if (last != NULL && last->state == rhythm->state && last->state != EP_RHYTHM_ASYSTOLE
      && last->ending == EP_ENDING_BY_ITSELF
      && start - last->end_sample < samples_in (self, params.resumes_ms)) {
    last->ending = EP_ENDING_NONE;
    return;
  }
  EpEpisode episode = { rhythm->state, start, start, NAN };
  if (last != NULL && last->state == EP_RHYTHM_TACHYCARDIA && last->ending == EP_ENDING_FIBRILLATION
      && start - last->start_sample < samples_in (self, params.prelude_ms)) {
    episode.start_sample = last->start_sample;
    g_array_set_size (self->list, self->list->len - 1);
  }
  self->n_cycles = 0;
  g_array_append_val (self->list, episode);
}

gboolean
ep_episodes_take (EpEpisodes *self, const EpRhythm *rhythm)
{
  EpEpisode *last = last_episode (self);
  const gboolean open = last != NULL && last->ending == EP_ENDING_NONE;
  if (rhythm->state != EP_RHYTHM_FIBRILLATION)
    self->fibrillation.sample = self->fibrillation.from_sample = NAN;
  else if (isnan (self->fibrillation.sample)) {
    self->fibrillation.sample = (gdouble) rhythm->sample;
    self->fibrillation.from_sample = rhythm->from_sample;
  }
  self->clipped_sample = rhythm->clipped ? (gdouble) rhythm->sample : self->clipped_sample;
  self->paced_sample = rhythm->paced ? (gdouble) rhythm->sample : self->paced_sample;
  if (open && rhythm->state == last->state)
    return prolong (self, last, rhythm);
  if (open && (last->ending = find_ending (self, last, rhythm)) == EP_ENDING_NONE)
    return FALSE;
  /* Fibrillation that looked organised until a shock lasted until then. */
  if (open && last->ending == EP_ENDING_SHOCK)
    last->end_sample = MAX (last->end_sample, self->clipped_sample);
  if (!starts_one (self, rhythm))
    return open;
  begin (self, rhythm);
  prolong (self, last_episode (self), rhythm);
  return TRUE;
}

GArray *
ep_episodes_find (const GArray *readings, gdouble rate_hz, EpSpecies species)
{
  g_autoptr (EpEpisodes) self = ep_episodes_new (rate_hz, species);
  for (guint i = 0; i < readings->len; i++)
    ep_episodes_take (self, &g_array_index (readings, EpRhythm, i));
  return g_array_ref (self->list);
}

const char *
ep_ending_words (EpEnding ending)
{
  static const char *const endings[] = { "",
                                         N_ ("by itself"),
                                         N_ ("with pacing"),
                                         N_ ("with a shock"),
                                         N_ ("in fibrillation"),
                                         N_ ("in a tachycardia"),
                                         N_ ("in asystole"),
                                         N_ ("as the signal is lost") };
  return ending != EP_ENDING_NONE ? _ (endings[ending]) : "";
}

void
ep_episodes_log (const GArray *episodes, gdouble rate_hz, GArray *events)
{
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    const char *name = ep_rhythm_state_title (episode->state);
    g_autofree char *start
        = isnan (episode->cycle_ms)
              ? g_strdup_printf (_ ("%s starts"), name)
              : g_strdup_printf (_ ("%s starts, cycle %.0f ms"), name, episode->cycle_ms);
    g_autofree char *end = g_strdup_printf (_ ("%s ends after %.1f s, %s"), name,
                                            (episode->end_sample - episode->start_sample) / rate_hz,
                                            ep_ending_words (episode->ending));
    ep_events_add (events, episode->start_sample, EP_EVENT_RHYTHM, start);
    if (episode->ending != EP_ENDING_NONE)
      ep_events_add (events, episode->end_sample, EP_EVENT_RHYTHM, end);
  }
}

const EpEpisode *
ep_episode_at (const GArray *episodes, gdouble sample)
{
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    if (sample > episode->start_sample
        && (sample <= episode->end_sample || episode->ending == EP_ENDING_NONE))
      return episode;
  }
  return NULL;
}

gboolean
ep_episodes_fibrillate (const GArray *episodes, gdouble sample)
{
  const EpEpisode *last
      = episodes->len > 0 ? &g_array_index (episodes, EpEpisode, episodes->len - 1) : NULL;
  const EpEpisode *episode
      = last != NULL && last->ending == EP_ENDING_NONE && sample >= last->start_sample
            ? last
            : ep_episode_at (episodes, sample);
  return episode != NULL && episode->state == EP_RHYTHM_FIBRILLATION;
}

gdouble
ep_episodes_cycle_ms (const GArray *episodes, const EpBeatTime *beat, gdouble rate_hz)
{
  const gdouble start_sample = beat->sample - beat->cycle_ms * rate_hz / 1000;
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    if (episode->state == EP_RHYTHM_FIBRILLATION && beat->sample > episode->start_sample
        && (start_sample < episode->end_sample || episode->ending == EP_ENDING_NONE))
      return NAN;
  }
  return beat->cycle_ms;
}
