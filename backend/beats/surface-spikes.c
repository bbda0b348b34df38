/* A spike is a jump that most leads make at one instant, out of calm, and that is far sharper than
 * anything round it. Many recorders smooth all but the QRS, so that its noise starts suddenly too:
 * but that noise goes on, and a spike does not. */
#include "beats/surface-spikes.h"

#include "dsp/order.h"

/* Found by trial on the tuning patients of docs/accuracy.md. Sizes are root mean squares over the
 * leads; a bend is a second difference. */
static const struct {
  gdouble step_ms, longest_ms, before_ms, after_ms, noise_quantile;
  gfloat least_mv, over_before, over_noise, sudden, blunted, seen, left, tail;
} params = {
  .step_ms = 1,           /* jumps are taken over this, or over one sample */
  .least_mv = 0.08F,      /* the least jump */
  .longest_ms = 8,        /* a spike with its ringing lasts no longer */
  .noise_quantile = 0.75, /* this share of the jumps */
  .before_ms = 25,        /* in this much before it */
  .over_before = 5,       /* stays so many times under its own, */
  .after_ms = 60,         /* and of the bends in this much after it */
  .over_noise = 5,        /* so many times */
  .sudden = 0.55F,  /* share of its height that it gains in one jump; a mouse's QRS has less */
  .blunted = 0.28F, /* the same, where a QRS follows: filters may have blunted it */
  .seen = 0.25F,    /* share of its jump that half of the leads must show */
  .left = 0.36F,    /* of its squared height may be left of it, or be moved before it */
  .tail = 0.25F,    /* share of its jump under which it has ended */
};

typedef struct {
  const EpSignals *signals;
  const EpKind *kinds;
  guint n_leads;
  gint64 step;
  gfloat *jumps; /* into each value */
  gfloat *bends;
} Search;

static gint64
length_of (const Search *self, gdouble ms)
{
  return MAX (llround (ms * self->signals->rate_hz / 1000), 1);
}

static gfloat
change_of (const Search *self, guint lead, gint64 from, gint64 to)
{
  const gfloat *values = ep_signals_lead (self->signals, lead);
  const gfloat change = self->kinds[lead] == EP_KIND_ECG ? values[to] - values[from] : 0;
  return isfinite (change) ? change : 0;
}

static gboolean
is_spike (const Search *self, gint64 top)
{
  const gint64 longest = length_of (self, params.longest_ms);
  const gint64 before = MIN (length_of (self, params.before_ms), top - longest);
  const gint64 after
      = MIN (length_of (self, params.after_ms), self->signals->n_samples - top - longest);
  const gfloat jump = self->jumps[top];
  if (before < longest || after < longest
      || ep_range (self->jumps + top - longest, (gsize) (2 * longest)).high > jump)
    return FALSE;
  g_autofree gfloat *earlier
      = g_memdup2 (self->jumps + top - longest - before, (gsize) before * sizeof *earlier);
  if (params.over_before * ep_quantile (earlier, (guint) before, params.noise_quantile) > jump)
    return FALSE;
  g_autofree gfloat *later = g_memdup2 (self->bends + top + longest, (gsize) after * sizeof *later);
  const gfloat bend = ep_range (self->bends + top - self->step, (gsize) (2 * self->step + 1)).high;
  gfloat height = 0;
  gfloat drift = 0; /* squares of the move before it, and of what is left of it afterwards */
  gfloat left = 0;
  gfloat answer = 0; /* and of how far the leads move then */
  guint n_seeing = 0;
  for (guint lead = 0; lead < self->signals->n_leads; lead++) {
    gfloat own = 0;
    for (gint64 i = top - longest / 2; i <= top + longest / 2; i++)
      own = fmaxf (own, fabsf (change_of (self, lead, top - longest, i)));
    height += own * own / (gfloat) self->n_leads;
    drift += powf (change_of (self, lead, top - longest - before, top - longest), 2)
             / (gfloat) self->n_leads;
    left += powf (change_of (self, lead, top - longest, top + longest), 2) / (gfloat) self->n_leads;
    answer += powf (change_of (self, lead, top + longest, top + longest + after - 1), 2)
              / (gfloat) self->n_leads;
    n_seeing += fabsf (change_of (self, lead, top - self->step, top)) > params.seen * jump;
  }
  const gboolean answered = answer > params.left * height;
  /* A step that stays is a loose electrode, unless a QRS carries it away. */
  const gboolean passes = left < params.left * height || answered;
  return passes && drift < params.left * height
         && bend > params.over_noise * ep_quantile (later, (guint) after, params.noise_quantile)
         && jump > (answered ? params.blunted : params.sudden) * sqrtf (height)
         && 2 * n_seeing >= self->n_leads;
}

void
ep_surface_spikes_find (const EpSignals *signals, const EpKind *kinds, GArray *spikes)
{
  const gint64 n = signals->n_samples;
  g_autofree gfloat *sizes = g_new0 (gfloat, 2 * (gsize) n);
  Search self = { signals, kinds, .jumps = sizes, .bends = sizes + n };
  self.step = length_of (&self, params.step_ms);
  for (guint lead = 0; lead < signals->n_leads; lead++) {
    self.n_leads += kinds[lead] == EP_KIND_ECG;
    for (gint64 i = self.step; kinds[lead] == EP_KIND_ECG && i + self.step < n; i++) {
      const gfloat jump = change_of (&self, lead, i - self.step, i);
      const gfloat bend = change_of (&self, lead, i, i + self.step) - jump;
      self.jumps[i] += jump * jump;
      self.bends[i] += bend * bend;
    }
  }
  for (gint64 i = 0; self.n_leads > 0 && i < 2 * n; i++)
    sizes[i] = sqrtf (sizes[i] / (gfloat) self.n_leads);
  const gint64 longest = length_of (&self, params.longest_ms);
  for (gint64 top = 0; top < n; top++) {
    if (self.jumps[top] < params.least_mv || !is_spike (&self, top))
      continue;
    EpSpan spike = { top, top };
    for (gint64 i = top - longest / 2; i < top + longest; i++)
      if (self.jumps[i] > params.tail * self.jumps[top])
        spike = (EpSpan){ MIN (spike.start, i - 1), i + 1 };
    g_array_append_val (spikes, spike);
    top += longest;
  }
}
