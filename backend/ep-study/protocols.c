/* The signal is scanned in pieces that lie on a fixed grid, and everything else waits for the scan:
 * that is why the steps change nothing. */
#include "ep-study/protocols.h"

#include "ep-study/own-cycle.h"
#include "ep-study/programme.h"
#include "ep-study/train.h"

/* For a human heart. They are round bounds of what stimulators and hearts do. */
static const struct {
  gdouble piece_ms, margin_ms, answer_ms, own_ms, slowest_drive_ms, slowing, return_ms, pause_ms,
      ahead_ms;
} params = {
  .piece_ms = 1000,         /* the signal is scanned this much at a time, */
  .margin_ms = 100,         /* with this much more on each side */
  .answer_ms = 700,         /* by then a stimulus has been answered, or never will be */
  .own_ms = 450,            /* a cycle that starts this long after a stimulus is the heart's */
  .slowest_drive_ms = 1600, /* stimuli further apart are no train, */
  .slowing = 1.25,          /* nor are those that slow down by more than this */
  .return_ms = 2500,        /* after a train, this long passes before it is judged, */
  .pause_ms = 8000,         /* or this long where no beat comes */
  .ahead_ms = 4000,         /* the most that is searched for stimuli ahead of the scan */
};

struct EpProtocols {
  EpProtocolContext context;
  EpOwnCycle own_cycle;
  GArray *pulses;  /* EpPulse: the train in hand, and any that follow it */
  GArray *stimuli; /* EpNamedStimulus; it ends with one for each of the pulses */
  guint n_answered;
  gdouble last_stimulus;
  gdouble gap_sample; /* where the first gap since the last stimulus starts, or infinity */
};

EpProtocols *
ep_protocols_new (EpRecording *recording, const EpSetup *setup)
{
  EpProtocols *self = g_new0 (EpProtocols, 1);
  self->context = (EpProtocolContext){
    ep_recording_ref (recording),
    ep_setup_ref (setup),
    ep_catheters_find (setup),
    recording->stream->rate_hz / 1000 * ep_species_info (setup->rules.species)->conduction_scale,
    .scanned = MAX (ep_recording_extent (recording).start, 0),
  };
  for (guint i = 0; i < EP_N_FINDINGS; i++)
    self->context.summary.findings[i] = (EpFinding){ NAN, NAN, NAN };
  self->pulses = g_array_new (FALSE, FALSE, sizeof (EpPulse));
  self->stimuli = g_array_new (FALSE, FALSE, sizeof (EpNamedStimulus));
  self->last_stimulus = -INFINITY;
  self->gap_sample = INFINITY;
  return self;
}

void
ep_protocols_free (EpProtocols *self)
{
  ep_recording_unref (self->context.recording);
  ep_setup_unref (self->context.setup);
  g_array_unref (self->pulses);
  g_array_unref (self->stimuli);
  g_free (self);
}

const EpProtocolSummary *
ep_protocols_summary (const EpProtocols *self)
{
  return &self->context.summary;
}

const GArray *
ep_protocols_stimuli (const EpProtocols *self)
{
  return self->stimuli;
}

/* How many of @n_pulses make the first train: it ends where the stimuli slow down. */
static guint
first_train (const EpProtocols *self, const EpPulse *pulses, guint n_pulses)
{
  gdouble longest = params.slowest_drive_ms * self->context.per_ms;
  for (guint i = 1; i < n_pulses; i++) {
    const gdouble cycle = pulses[i].stimulus.sample - pulses[i - 1].stimulus.sample;
    if (cycle > longest || isfinite (pulses[i].gap_sample))
      return i;
    longest = params.slowing * MAX (cycle, pulses[1].stimulus.sample - pulses[0].stimulus.sample);
  }
  return n_pulses;
}

/* Names the newest pulse, and again those of its train. */
static void
name_stimuli (EpProtocols *self)
{
  const EpPulse *pulses = &g_array_index (self->pulses, EpPulse, 0);
  guint n = self->pulses->len;
  for (guint earlier; (earlier = first_train (self, pulses, n)) < n; n -= earlier)
    pulses += earlier;
  const EpProgramme programme = ep_programme_read (&self->context, pulses, n);
  g_array_set_size (self->stimuli, self->stimuli->len + 1);
  for (guint i = 0; i < n; i++)
    g_array_index (self->stimuli, EpNamedStimulus, self->stimuli->len - n + i) = (EpNamedStimulus){
      pulses[i].stimulus.sample, i < programme.n_drive ? 1 : 2 + i - programme.n_drive,
      i > 0 ? ep_pulse_cycle_ms (&self->context, pulses, i) : (gdouble) NAN
    };
}

static void
follow_rhythm (EpProtocols *self, gdouble from, gdouble to)
{
  EpProtocolContext *context = &self->context;
  for (gint index; (index = ep_context_beat_between (context, from, to)) >= 0;) {
    const EpBeatTime *beat = &g_array_index (context->beats, EpBeatTime, index);
    const gdouble start = beat->sample - beat->cycle_ms / ep_context_ms (context, 1);
    ep_own_cycle_take (&self->own_cycle, context, beat,
                       start > self->last_stimulus + params.own_ms * context->per_ms);
    from = nextafter (beat->sample, INFINITY);
  }
}

static gboolean
scan (EpProtocols *self, EpSpan piece, gint64 last_sample, GError **error)
{
  EpProtocolContext *context = &self->context;
  const gint64 margin = (gint64) (params.margin_ms * context->recording->stream->rate_hz / 1000);
  /* A short last piece would show too little of each lead to tell a spike from an electrogram. */
  const gint64 length
      = (gint64) ceil (params.piece_ms * context->recording->stream->rate_hz / 1000);
  g_autoptr (EpTracing) tracing = ep_tracing_read (
      context->recording, context->setup, &context->catheters,
      (EpSpan){ MIN (piece.start, piece.end - length) - margin, piece.end + margin },
      (gdouble) piece.start, error);
  if (tracing == NULL)
    return FALSE;
  const gdouble gap = tracing->known.end < MIN (piece.end, last_sample - margin)
                          ? (gdouble) MAX (tracing->known.end, piece.start)
                          : (gdouble) INFINITY;
  gdouble from = (gdouble) piece.start;
  context->scanned = piece.end;
  /* A stimulus at the seam of two pieces may be timed a little differently in each. */
  for (guint i = 0; i < tracing->stimuli->len; i++) {
    const EpStimulus stimulus = g_array_index (tracing->stimuli, EpStimulus, i);
    if (stimulus.sample < (gdouble) piece.start - (gdouble) margin / 4
        || stimulus.sample >= (gdouble) piece.end
        || stimulus.sample < self->last_stimulus + 0.3 * (gdouble) margin)
      continue;
    follow_rhythm (self, from, stimulus.sample);
    from = MAX (from, stimulus.sample);
    const gboolean racing = self->own_cycle.racing && self->own_cycle.n_against == 0;
    const gdouble before
        = gap < stimulus.sample && gap > self->last_stimulus ? gap : (gdouble) INFINITY;
    const EpPulse pulse
        = { stimulus, MIN (self->gap_sample, before), ep_own_cycle_ms (&self->own_cycle, FALSE),
            racing ? ep_own_cycle_ms (&self->own_cycle, TRUE) : (gdouble) NAN };
    g_array_append_val (self->pulses, pulse);
    name_stimuli (self);
    self->last_stimulus = stimulus.sample;
    self->gap_sample = INFINITY;
  }
  if (gap >= self->last_stimulus)
    self->gap_sample = MIN (self->gap_sample, gap);
  follow_rhythm (self, from, (gdouble) piece.end);
  return TRUE;
}

GArray *
ep_protocols_stimuli_so_far (const EpProtocols *self)
{
  const gdouble per_ms = self->context.recording->stream->rate_hz / 1000;
  const EpSpan rest = { self->context.scanned, ep_recording_extent (self->context.recording).end
                                                   - (gint64) (params.margin_ms * per_ms) };
  /* The rest is scanned by a copy that is then thrown away, so that it bears on no finding. */
  EpProtocols copy = *self;
  g_autoptr (GArray) no_beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  g_autoptr (GArray) pulses = copy.pulses = g_array_copy (self->pulses);
  copy.stimuli = g_array_copy (self->stimuli);
  copy.context.beats = no_beats;
  if (self->context.catheters.n_leads > 0 && rest.start < rest.end
      && (gdouble) ep_span_length (rest) <= params.ahead_ms * per_ms)
    scan (&copy, rest, G_MAXINT64, NULL);
  return copy.stimuli;
}

/* Answers one pulse or judges one train, where the scan has gone far enough; sets *@done if so. */
static gboolean
judge (EpProtocols *self, gboolean ended, gboolean *done, GError **error)
{
  EpProtocolContext *context = &self->context;
  const guint n_pulses = self->pulses->len;
  const gdouble scanned = ended ? (gdouble) INFINITY : (gdouble) context->scanned;
  *done = FALSE;
  if (n_pulses == 0)
    return TRUE;
  EpPulse *pulses = &g_array_index (self->pulses, EpPulse, 0);
  const guint next = self->n_answered;
  if (next < n_pulses
      && pulses[next].stimulus.sample + params.answer_ms * context->per_ms <= scanned) {
    *done = TRUE;
    self->n_answered++;
    return ep_pulse_answer (context, &pulses[next],
                            next + 1 < n_pulses ? pulses[next + 1].stimulus.sample : (gdouble) NAN,
                            error);
  }
  const guint n = first_train (self, pulses, n_pulses);
  const gdouble last = pulses[n - 1].stimulus.sample;
  const gboolean beating
      = ep_context_beat_between (context, last + params.answer_ms * context->per_ms, scanned) >= 0;
  if (next < n
      || (n == n_pulses
          && last + (beating ? params.return_ms : params.pause_ms) * context->per_ms > scanned))
    return TRUE;
  *done = TRUE;
  const gboolean judged = ep_train_conclude (
      context, pulses, n,
      n < n_pulses ? MIN (pulses[n].stimulus.sample, pulses[n].gap_sample) : self->gap_sample,
      error);
  g_array_remove_range (self->pulses, 0, n);
  self->n_answered -= n;
  return judged;
}

/* Once a gap has been met, the rest of it holds nothing but beats that were placed by hand. */
static void
skip_gap (EpProtocols *self, gint64 limit, gint64 length)
{
  EpProtocolContext *context = &self->context;
  const gint64 next
      = ep_recording_next_run (context->recording, (EpSpan){ context->scanned - length, limit })
            .start;
  const gint64 resume = (next / length - 1) * length;
  if (self->pulses->len > 0 || isinf (self->gap_sample) || resume <= context->scanned)
    return;
  const gint64 from = context->scanned;
  context->scanned = resume;
  follow_rhythm (self, (gdouble) from, (gdouble) resume);
}

gboolean
ep_protocols_step (EpProtocols *self, const GArray *beats, gint64 settled_sample, gboolean ended,
                   GArray *events, gboolean *more, GError **error)
{
  EpProtocolContext *context = &self->context;
  *more = FALSE;
  if (context->catheters.n_leads == 0)
    return TRUE;
  context->beats = beats;
  context->events = events;
  const EpSpan extent = ep_recording_extent (context->recording);
  const gdouble per_ms = context->recording->stream->rate_hz / 1000;
  const gint64 length = (gint64) ceil (params.piece_ms * per_ms);
  const gint64 limit
      = ended ? MIN (settled_sample, extent.end)
              : MIN (settled_sample, extent.end - (gint64) (2 * params.margin_ms * per_ms));
  if (!judge (self, ended && context->scanned >= limit, more, error))
    return FALSE;
  if (*more)
    return TRUE;
  /* What a live recording has dropped in the meantime is a gap. */
  if (context->scanned < extent.start) {
    self->gap_sample = MIN (self->gap_sample, (gdouble) context->scanned);
    context->scanned = extent.start;
  }
  skip_gap (self, limit, length);
  const gint64 end = (context->scanned / length + 1) * length;
  *more = ended ? context->scanned < limit : end <= limit;
  return !*more
         || scan (self, (EpSpan){ context->scanned, MIN (end, limit) }, ended ? limit : G_MAXINT64,
                  error);
}

gint64
ep_protocols_reached (const EpProtocols *self)
{
  return self->context.scanned;
}
