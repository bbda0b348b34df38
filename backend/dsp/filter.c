#include "dsp/filter.h"

/* Fused multiplications, which ISO C leaves off, change a result only by its rounding. */
#pragma GCC optimize("fp-contract=fast")

#define LANES 16
#define TILE_ROWS 16
#define HIGHEST_CORNER 0.45 /* of the rate */
#define NOTCH_Q 15.0

EpFilter
ep_filter_fit (EpFilter filter, gdouble rate_hz)
{
  const gdouble highest_hz = HIGHEST_CORNER * rate_hz;
  return (EpFilter){
    .highpass_hz = filter.highpass_hz > 0 ? MIN (filter.highpass_hz, highest_hz / 2) : 0,
    .lowpass_hz = filter.lowpass_hz > 0 ? MIN (filter.lowpass_hz, highest_hz) : 0,
    .notch_hz = filter.notch_hz > 0 && filter.notch_hz < highest_hz ? filter.notch_hz : 0,
  };
}

gdouble
ep_filter_delay_s (EpFilter filter, gdouble rate_hz)
{
  const gdouble corner_hz = ep_filter_fit (filter, rate_hz).lowpass_hz;
  /* The group delay at 0 Hz of the bilinear Butterworth section. */
  return corner_hz > 0 ? G_SQRT2 / (2 * tan (G_PI * corner_hz / rate_hz)) / rate_hz : 0;
}

/* The bilinear transform of (high s^2 + low) / (s^2 + s / q + 1), s in units of the corner. */
static EpSection
design_section (gdouble corner_hz, gdouble rate_hz, gdouble q, gdouble high, gdouble low)
{
  if (corner_hz == 0)
    return (EpSection){ .b0 = 1 };
  const gdouble k = tan (G_PI * corner_hz / rate_hz);
  const gdouble norm = 1 / (1 + k / q + k * k);
  return (EpSection){ .b0 = (high + low * k * k) * norm,
                      .b1 = 2 * (low * k * k - high) * norm,
                      .b2 = (high + low * k * k) * norm,
                      .a1 = 2 * (k * k - 1) * norm,
                      .a2 = (1 - k / q + k * k) * norm };
}

EpCascade
ep_cascade_design (EpFilter filter, gdouble rate_hz)
{
  filter = ep_filter_fit (filter, rate_hz);
  return (EpCascade){ { design_section (filter.highpass_hz, rate_hz, 1 / G_SQRT2, 1, 0),
                        design_section (filter.lowpass_hz, rate_hz, 1 / G_SQRT2, 0, 1),
                        design_section (filter.notch_hz, rate_hz, NOTCH_Q, 1, 1) } };
}

void
ep_cascade_prime (EpCascade *cascade, gdouble level)
{
  for (guint i = 0; i < EP_N_SECTIONS; i++) {
    EpSection *section = &cascade->sections[i];
    /* Only the high-pass stops a constant. */
    const gdouble out = i == 0 && section->b1 != 0 ? 0 : level;
    section->s1 = out - section->b0 * level;
    section->s2 = section->b2 * level - section->a2 * out;
    level = out;
  }
}

/* A state that has decayed this far is zeroed: subnormal numbers are slow. */
static inline gdouble
flush (gdouble state)
{
  return fabs (state) < 1e-120 ? 0 : state;
}

gfloat
ep_cascade_step (EpCascade *cascade, gfloat value)
{
  gdouble x = value;
  for (guint i = 0; i < EP_N_SECTIONS; i++) {
    EpSection *s = &cascade->sections[i];
    const gdouble y = s->b0 * x + s->s1;
    s->s1 = flush (s->b1 * x + s->s2 - s->a1 * y);
    s->s2 = flush (s->b2 * x - s->a2 * y);
    x = y;
  }
  return (gfloat) x;
}

typedef struct {
  _Alignas(64) gdouble b0[LANES], b1[LANES], b2[LANES], a1[LANES], a2[LANES], s1[LANES], s2[LANES];
  gboolean used;
} WideSection;

struct EpFilterBank {
  guint n_leads;
  WideSection *sections; /* [group of LANES leads][section] */
};

EpFilterBank *
ep_filter_bank_new (const EpFilter *filters, guint n_leads, gdouble rate_hz)
{
  EpFilterBank *bank = g_new0 (EpFilterBank, 1);
  bank->n_leads = n_leads;
  bank->sections = g_aligned_alloc0 ((n_leads / LANES + 1) * EP_N_SECTIONS, sizeof (WideSection),
                                     _Alignof(WideSection));
  for (guint i = 0; i < n_leads; i++) {
    const EpCascade cascade = ep_cascade_design (filters[i], rate_hz);
    ep_filter_bank_set (bank, i, &cascade);
  }
  return bank;
}

void
ep_filter_bank_free (EpFilterBank *bank)
{
  g_aligned_free (bank->sections);
  g_free (bank);
}

EpCascade
ep_filter_bank_get (const EpFilterBank *bank, guint lead)
{
  EpCascade cascade;
  const guint j = lead % LANES;
  for (guint i = 0; i < EP_N_SECTIONS; i++) {
    const WideSection *w = &bank->sections[lead / LANES * EP_N_SECTIONS + i];
    cascade.sections[i]
        = (EpSection){ w->b0[j], w->b1[j], w->b2[j], w->a1[j], w->a2[j], w->s1[j], w->s2[j] };
  }
  return cascade;
}

void
ep_filter_bank_set (EpFilterBank *bank, guint lead, const EpCascade *cascade)
{
  const guint j = lead % LANES;
  for (guint i = 0; i < EP_N_SECTIONS; i++) {
    WideSection *w = &bank->sections[lead / LANES * EP_N_SECTIONS + i];
    const EpSection *s = &cascade->sections[i];
    w->b0[j] = s->b0;
    w->b1[j] = s->b1;
    w->b2[j] = s->b2;
    w->a1[j] = s->a1;
    w->a2[j] = s->a2;
    w->s1[j] = s->s1;
    w->s2[j] = s->s2;
    w->used = w->used || s->b0 != 1;
  }
}

static inline __attribute__ ((always_inline)) gdouble
step (WideSection *w, guint j, gdouble x)
{
  const gdouble y = w->b0[j] * x + w->s1[j];
  w->s1[j] = w->b1[j] * x + w->s2[j] - w->a1[j] * y;
  w->s2[j] = w->b2[j] * x - w->a2[j] * y;
  return y;
}

/* Inlined with a constant @width, each row is a few vectors. The sections are taken together, so
 * that one works while another waits for its last result. */
static inline __attribute__ ((always_inline)) void
run_tile (WideSection *restrict w, gfloat *restrict rows, gsize pitch, guint n_rows, guint width)
{
  G_STATIC_ASSERT (EP_N_SECTIONS == 3);
  for (guint r = 0; r < n_rows; r++, rows += pitch)
    for (guint j = 0; j < width; j++)
      rows[j] = (gfloat) step (&w[2], j, step (&w[1], j, step (&w[0], j, rows[j])));
  for (guint i = 0; i < EP_N_SECTIONS; i++)
    for (guint j = 0; j < LANES; j++) {
      w[i].s1[j] = flush (w[i].s1[j]);
      w[i].s2[j] = flush (w[i].s2[j]);
    }
}

EP_VECTORISED void
ep_filter_bank_run (EpFilterBank *bank, gfloat *rows, guint n_samples)
{
  const gsize pitch = bank->n_leads;
  for (guint first = 0; first < n_samples; first += TILE_ROWS) {
    const guint n_rows = MIN (n_samples - first, TILE_ROWS);
    for (guint lead = 0; lead < bank->n_leads; lead += LANES) {
      WideSection *sections = &bank->sections[lead / LANES * EP_N_SECTIONS];
      gfloat *corner = rows + first * pitch + lead;
      if (!sections[0].used && !sections[1].used && !sections[2].used)
        continue;
      if (bank->n_leads - lead >= LANES)
        run_tile (sections, corner, pitch, n_rows, LANES);
      else
        run_tile (sections, corner, pitch, n_rows, bank->n_leads - lead);
    }
  }
}
