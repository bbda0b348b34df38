#include "beats/qrs-look.h"

#include "beats/period.h"
#include "dsp/order.h"

#define N_USUAL 15 /* beats whose sizes make the usual one */
#define N_SHAPES 10
#define N_SHIFTS 5
#define MOST_ROWS 320 /* in the longest stretch that is looked at, at any rate */

/* Found by trial on the recordings of docs/accuracy.md. Slopes are changes over 17 ms. */
static const struct {
  gdouble half_ms, foot_ms, point_ms, shift_ms, noise_ms, clear_ms, quiet_quantile, patience_ms,
      repeat_ms, fastest_ms, slowest_ms, alive_ms, forget_ms, long_forget_ms;
  gfloat small_qrs_mv, least_usual, half_weight, rest_beats, overshoot, same_shape, shape_beats,
      unlike, p_blunt, least_mv;
} params = {
  .half_ms = 60,           /* a deflection is measured over this to each side, */
  .foot_ms = 100,          /* and its height against the level this far away */
  .point_ms = 8,           /* between the points of an outline, */
  .shift_ms = 8,           /* which is also tried this much earlier and later, twice */
  .noise_ms = 700,         /* noise is measured over this before it, */
  .clear_ms = 100,         /* but no nearer than this to it or to a beat */
  .quiet_quantile = 0.45,  /* of the slopes there gives the noise */
  .patience_ms = 1500,     /* after so long without a beat, the usual size sinks */
  .forget_ms = 1500,       /* with this time constant, */
  .small_qrs_mv = 0.16F,   /* to the slope of a small QRS, which few P waves reach, */
  .least_usual = 0.25F,    /* but to no less than this share of itself; */
  .long_forget_ms = 60000, /* and from there on with this one */
  .half_weight = 8,        /* beats this many times the noise earn a lead half its weight */
  .rest_beats = 6,         /* a lead's noise is remembered over so many beats */
  .overshoot = 3,          /* a lead with this many times its usual beat loses half of it */
  .same_shape = 0.85F,     /* beats that are this alike share a shape, */
  .shape_beats = 8,        /* which follows the last so many */
  .unlike = 0.5F,          /* a likeness under this is none */
  .repeat_ms = 560,        /* so much is compared with what came a period before, */
  .fastest_ms = 160,       /* for periods from this */
  .slowest_ms = 520,       /* to this */
  .alive_ms = 1400,        /* a lead that shows no beat for so long has come off */
  .p_blunt = 0.6F,         /* the log of height over slope that a narrow QRS stays under */
  .least_mv = 0.0003F,     /* keeps the ratios of a flat lead finite */
};

typedef struct {
  gfloat outline[EP_QRS_LEADS][EP_QRS_POINTS];
  guint n_seen;
  guint64 last_seen;
} Shape;

typedef struct {
  gfloat energies[N_USUAL];
  gfloat heights[N_USUAL];
  gfloat energy; /* the medians of those */
  gfloat height;
  gfloat rest; /* the mean energy between beats */
} Usual;

struct EpQrsMemory {
  const EpWaveform *waveform;
  guint n_leads;
  gboolean primed;
  Usual usual[EP_QRS_LEADS];
  Shape shapes[N_SHAPES];
  guint64 n_beats;
  gint64 last_row; /* of the last beat */
};

/* What one lead shows of a deflection, and of the time before it. */
typedef struct {
  gfloat energy, steepest, height, step, rough;
  gfloat quiet, rest, rival;
} Sight;

EpQrsMemory *
ep_qrs_memory_new (const EpWaveform *waveform)
{
  EpQrsMemory *self = g_new0 (EpQrsMemory, 1);
  self->waveform = waveform;
  self->n_leads = ep_waveform_n_leads (waveform);
  return self;
}

void
ep_qrs_memory_free (EpQrsMemory *self)
{
  g_free (self);
}

static Sight
see_deflection (const EpWaveform *waveform, guint lead, gint64 row)
{
  const gint64 half = ep_waveform_rows_in (waveform, params.half_ms);
  const gint64 foot = ep_waveform_rows_in (waveform, params.foot_ms);
  const guint n = (guint) (2 * half + 1);
  gfloat values[MOST_ROWS];
  Sight sight = { 0 };
  ep_waveform_copy (waveform, lead, EP_BAND_SLOPE, (EpSpan){ row - half, row + half + 1 }, values);
  for (guint i = 0; i < n; i++) {
    sight.energy += values[i] * values[i] / (gfloat) n;
    sight.steepest = MAX (sight.steepest, fabsf (values[i]));
  }
  sight.energy = sqrtf (sight.energy) + params.least_mv;
  sight.steepest += params.least_mv;
  ep_waveform_copy (waveform, lead, EP_BAND_ROUGH, (EpSpan){ row - foot, row + foot + 1 }, values);
  sight.rough = ep_median (values, (guint) (2 * foot + 1));
  ep_waveform_copy (waveform, lead, EP_BAND_LEVEL, (EpSpan){ row - foot, row + foot + 1 }, values);
  const gfloat step = values[2 * foot] - values[0];
  const EpRange range = ep_range (values, (gsize) (2 * foot + 1));
  sight.step = fabsf (step) / (range.high - range.low + params.least_mv);
  for (gint64 i = 0; i <= 2 * foot; i++)
    values[i] -= step * (gfloat) i / (gfloat) (2 * foot);
  const EpRange bent = ep_range (values, (gsize) (2 * foot + 1));
  sight.height = bent.high - bent.low + params.least_mv;
  return sight;
}

static void
see_noise (const EpWaveform *waveform, guint lead, gint64 row, const gint64 *beats, guint n_beats,
           Sight *sight)
{
  const gint64 clear = ep_waveform_rows_in (waveform, params.clear_ms);
  const gint64 length = ep_waveform_rows_in (waveform, params.noise_ms);
  const EpSpan held = ep_waveform_rows (waveform);
  /* Near the start there is no time before, and the time after stands in. */
  const gint64 start = MAX (row - length, held.start);
  const EpSpan rows = ep_span_intersect ((EpSpan){ start, start + length }, held);
  const gfloat *slopes = ep_waveform_at (waveform, lead, EP_BAND_SLOPE, rows.start);
  gfloat sizes[MOST_ROWS];
  guint n = 0;
  gfloat sum = 0;
  for (gint64 at = rows.start; at < rows.end; at++) {
    gboolean between = ABS (at - row) > clear;
    for (guint b = 0; between && b < n_beats; b++)
      between = ABS (at - beats[b]) > clear;
    if (!between)
      continue;
    sizes[n] = fabsf (slopes[at - rows.start]);
    sum += sizes[n] * sizes[n];
    sight->rival = MAX (sight->rival, sizes[n]);
    n++;
  }
  sight->rest = (n > 0 ? sqrtf (sum / (gfloat) n) : 0) + params.least_mv;
  sight->quiet = (n > 0 ? ep_quantile (sizes, n, params.quiet_quantile) : 0) + params.least_mv;
  sight->rival += params.least_mv;
}

/* Before the first beat, the largest deflection so far stands for the usual one. */
static void
prime (EpQrsMemory *self, gint64 row)
{
  const EpSpan held = ep_waveform_rows (self->waveform);
  const gint64 step = ep_waveform_rows_in (self->waveform, params.half_ms / 3);
  for (guint lead = 0; lead < self->n_leads; lead++) {
    Usual *usual = &self->usual[lead];
    usual->energy = usual->height = params.least_mv;
    for (gint64 at = held.start; at < held.end; at += step) {
      const Sight sight = see_deflection (self->waveform, lead, at);
      if (sight.energy > usual->energy)
        *usual = (Usual){ .energy = sight.energy, .height = sight.height };
    }
  }
  self->primed = TRUE;
  self->last_row = row;
}

/* What the usual size is multiplied by at @row. It sinks in a silence, so that beats which have
 * become small are found again; but not so far that P waves are taken for them. */
static gfloat
fading (const EpQrsMemory *self, gint64 row)
{
  const gdouble silent_ms
      = (gdouble) (row - self->last_row) / ep_waveform_rows_per_ms (self->waveform)
        - params.patience_ms;
  gfloat largest = 0;
  for (guint lead = 0; lead < self->n_leads; lead++)
    largest = MAX (largest, self->usual[lead].energy);
  const gfloat small = MIN (params.small_qrs_mv / largest, 1);
  const gfloat least = self->n_beats == 0
                           ? small
                           : params.least_usual * (gfloat) exp (-silent_ms / params.long_forget_ms);
  return silent_ms > 0 ? MAX (MAX (small, least), (gfloat) exp (-silent_ms / params.forget_ms)) : 1;
}

static void
draw_outline (const EpQrsMemory *self, gint64 row, gfloat outline[][EP_QRS_POINTS])
{
  const gdouble step = params.point_ms * ep_waveform_rows_per_ms (self->waveform);
  const gint64 reach = llround (step * (EP_QRS_POINTS - 1) / 2) + 1;
  gfloat slopes[MOST_ROWS];
  for (guint lead = 0; lead < self->n_leads; lead++) {
    ep_waveform_copy (self->waveform, lead, EP_BAND_SLOPE, (EpSpan){ row - reach, row + reach + 1 },
                      slopes);
    for (guint k = 0; k < EP_QRS_POINTS; k++)
      outline[lead][k] = slopes[reach + llround (step * (k - (EP_QRS_POINTS - 1) / 2.0))];
  }
}

/* 1 for the same outline; less for another shape, and somewhat less for another size. */
static gfloat
likeness (const gfloat *first, const gfloat *second)
{
  gfloat product = 0;
  gfloat squares[2] = { 1e-12F, 1e-12F };
  for (guint k = 0; k < EP_QRS_POINTS; k++) {
    product += first[k] * second[k];
    squares[0] += first[k] * first[k];
    squares[1] += second[k] * second[k];
  }
  const gfloat both = sqrtf (squares[0] * squares[1]);
  return product / both * sqrtf (2 * both / (squares[0] + squares[1]));
}

static gfloat
beyond_chance (gfloat like, const Shape *shape)
{
  const gfloat share = MAX (like - params.unlike, 0) / (1 - params.unlike);
  /* A shape that was seen once may have been noise. */
  return share * share * (gfloat) shape->n_seen / (gfloat) (shape->n_seen + 1);
}

static void
compare_shapes (const EpQrsMemory *self, EpLook *look)
{
  const gint64 shift = ep_waveform_rows_in (self->waveform, params.shift_ms);
  const gfloat heaviest = ep_range (look->weights, self->n_leads).high;
  gfloat *measures = look->measures;
  draw_outline (self, look->row, look->outline);
  for (gint64 s = -N_SHIFTS / 2; s <= N_SHIFTS / 2; s++) {
    gfloat outline[EP_QRS_LEADS][EP_QRS_POINTS];
    draw_outline (self, look->row + s * shift, outline);
    for (const Shape *shape = self->shapes; shape < self->shapes + N_SHAPES; shape++) {
      gfloat like = 0;
      for (guint lead = 0; shape->n_seen > 0 && lead < self->n_leads; lead++) {
        const gfloat own = likeness (outline[lead], shape->outline[lead]);
        like += look->weights[lead] * own;
        measures[EP_LOOK_LIKE_ONE]
            = MAX (measures[EP_LOOK_LIKE_ONE],
                   beyond_chance (own, shape) * sqrtf (look->weights[lead] / heaviest));
      }
      measures[EP_LOOK_LIKE] = MAX (measures[EP_LOOK_LIKE], beyond_chance (like, shape));
      if (like > look->like) {
        look->like = like;
        look->shape = (gint) (shape - self->shapes);
        if (like > params.same_shape)
          memcpy (look->outline, outline, self->n_leads * sizeof *outline);
      }
    }
  }
}

static void
find_period (const EpQrsMemory *self, EpLook *look)
{
  const EpWaveform *waveform = self->waveform;
  const EpSpan held = ep_waveform_rows (waveform);
  /* Near the start there is no time before, and the time after stands in. */
  const gint64 end = MIN (
      MAX (look->row + ep_waveform_rows_in (waveform, params.foot_ms),
           held.start + ep_waveform_rows_in (waveform, params.repeat_ms + params.slowest_ms)),
      held.end);
  const EpPeriod period
      = ep_waveform_period (waveform, look->weights,
                            (EpSpan){ end - ep_waveform_rows_in (waveform, params.repeat_ms), end },
                            params.fastest_ms, params.slowest_ms);
  look->period_ms = period.ms;
  look->periodic
      = CLAMP ((period.likeness - params.unlike) / (params.same_shape - params.unlike), 0, 1);
}

static gfloat
log_within (gfloat ratio, gfloat lowest, gfloat highest)
{
  const gfloat value = logf (ratio);
  return CLAMP (value, lowest, highest);
}

/* Near 0 for a lead that has gone flat, which would otherwise pass for the cleanest. */
static gfloat
liveliness (const EpQrsMemory *self, guint lead, gint64 row)
{
  const EpSpan rows = ep_span_intersect (
      (EpSpan){ row - ep_waveform_rows_in (self->waveform, params.alive_ms), G_MAXINT64 },
      ep_waveform_rows (self->waveform));
  const EpRange range = ep_range (ep_waveform_at (self->waveform, lead, EP_BAND_SLOPE, rows.start),
                                  (gsize) MAX (ep_span_length (rows), 1));
  const gfloat share = MIN ((range.high - range.low) / self->usual[lead].energy, 1);
  return share * share + 0.01F;
}

void
ep_qrs_look (EpQrsMemory *self, gint64 row, const gint64 *beats, guint n_beats, EpLook *look)
{
  if (!self->primed)
    prime (self, row);
  const gfloat fade = fading (self, row);
  Sight sights[EP_QRS_LEADS];
  gfloat clean[EP_QRS_LEADS];
  gfloat total = 1e-20F;
  *look = (EpLook){ .row = row, .shape = -1 };
  for (guint lead = 0; lead < self->n_leads; lead++) {
    Sight *sight = &sights[lead];
    const Usual *usual = &self->usual[lead];
    *sight = see_deflection (self->waveform, lead, row);
    see_noise (self->waveform, lead, row, beats, n_beats, sight);
    const gfloat times = usual->energy / MAX (sight->rest, usual->rest) / params.half_weight;
    const gfloat over = sight->energy / usual->energy / params.overshoot;
    clean[lead] = times * times / (1 + times * times) * liveliness (self, lead, row);
    look->weights[lead] = clean[lead] / (1 + over * over);
    total += look->weights[lead];
  }
  gfloat *measures = look->measures;
  gfloat steepest = 0;
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const Sight *sight = &sights[lead];
    const gfloat weight = look->weights[lead] /= total;
    look->energies[lead] = sight->energy;
    look->heights[lead] = sight->height;
    look->steepest[lead] = sight->steepest;
    look->rests[lead] = sight->rest;
    steepest = MAX (steepest, sight->steepest);
    measures[EP_LOOK_HEIGHT]
        += weight * log_within (sight->height / (fade * self->usual[lead].height), -3, 0.3F);
    measures[EP_LOOK_CONTRAST] += weight * log_within (sight->energy / sight->quiet, -1, 3);
    measures[EP_LOOK_RIVALLED] += weight * log_within (sight->rival / sight->steepest, -1.5F, 1);
    measures[EP_LOOK_STEP] += weight * sight->step;
    measures[EP_LOOK_ROUGH]
        += weight * log_within ((sight->rough + params.least_mv) / sight->energy, -2.5F, 1);
    measures[EP_LOOK_BLUNT] += weight * log_within (sight->height / sight->steepest, 0.3F, 2);
  }
  measures[EP_LOOK_FAINT] = log_within (params.small_qrs_mv / steepest, 0, 1);
  measures[EP_LOOK_P_LIKE]
      = measures[EP_LOOK_FAINT] * MAX (measures[EP_LOOK_BLUNT] - params.p_blunt, 0);
  compare_shapes (self, look);
  if (measures[EP_LOOK_HEIGHT] > -1.5F)
    find_period (self, look);
  measures[EP_LOOK_REPEATS] = look->periodic * MIN (measures[EP_LOOK_HEIGHT] + 1.5F, 1);
  /* A QRS may be level in one of many leads; an artefact is absent from nearly all. */
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gfloat own = log_within (sights[lead].height / (fade * self->usual[lead].height), -3, 0);
    const gfloat over_noise = log_within (sights[lead].energy / sights[lead].rest, 0, 1);
    measures[EP_LOOK_UNSEEN] -= own * (1 - over_noise) * sqrtf (clean[lead])
                                * (1 - measures[EP_LOOK_LIKE_ONE]) / (gfloat) self->n_leads;
  }
}

static void
learn_shape (EpQrsMemory *self, const EpLook *look)
{
  Shape *shape = self->shapes;
  if (look->like > params.same_shape) {
    shape += look->shape;
  } else {
    /* A new shape replaces the one that has been seen least, for how long ago. */
    gdouble least = INFINITY;
    for (Shape *old = self->shapes; old < self->shapes + N_SHAPES; old++) {
      const gdouble worth
          = (gdouble) old->n_seen * old->n_seen / (gdouble) (self->n_beats - old->last_seen);
      shape = worth < least ? old : shape;
      least = MIN (least, worth);
    }
    shape->n_seen = 0;
  }
  shape->n_seen = MIN (shape->n_seen + 1, 2 * N_USUAL);
  shape->last_seen = self->n_beats;
  const gfloat share = 1 / MIN ((gfloat) shape->n_seen, params.shape_beats);
  for (guint lead = 0; lead < self->n_leads; lead++)
    for (guint k = 0; k < EP_QRS_POINTS; k++)
      shape->outline[lead][k] += share * (look->outline[lead][k] - shape->outline[lead][k]);
}

void
ep_qrs_memory_learn (EpQrsMemory *self, const EpLook *look)
{
  const guint slot = (guint) (self->n_beats++ % N_USUAL);
  const guint n = (guint) MIN (self->n_beats, N_USUAL);
  const gfloat fade = fading (self, look->row);
  for (guint lead = 0; lead < self->n_leads; lead++) {
    Usual *usual = &self->usual[lead];
    gfloat some[2][N_USUAL];
    for (guint i = 0; i < n; i++) {
      some[0][i] = usual->energies[i]
          = i == slot ? look->energies[lead] : fade * usual->energies[i];
      some[1][i] = usual->heights[i] = i == slot ? look->heights[lead] : fade * usual->heights[i];
    }
    usual->energy = ep_quantile (some[0], n, 0.4);
    usual->height = ep_quantile (some[1], n, 0.4);
    usual->rest += (look->rests[lead] - usual->rest) / MIN ((gfloat) n, params.rest_beats);
  }
  self->last_row = look->row;
  learn_shape (self, look);
}

gfloat
ep_look_steeper (const EpLook *look, const EpLook *other)
{
  gfloat steeper = 0;
  for (guint lead = 0; lead < EP_QRS_LEADS; lead++)
    if (look->weights[lead] > 0)
      steeper
          += look->weights[lead] * log_within (other->steepest[lead] / look->steepest[lead], -2, 2);
  return steeper;
}
