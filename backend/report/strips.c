/* Traces at true scale, on a millimetre grid. */
#include "dsp/deflection.h"
#include "dsp/order.h"
#include "report/sections.h"

#define LABEL_MM 24.0
#define STANDARD_MM_MV 10.0
#define MOST_LEADS 32
#define MOST_ROWS 12
#define DEFAULT_LEADS 12
#define WARM_UP_S 2.0
#define HEADING_PT 30
#define SHOCK_S 1.5

typedef struct {
  const EpDraft *draft;
  const char *name;
  const char **heading; /* set to NULL once it is written, which is on the page of the first row */
  guint leads[MOST_LEADS];
  guint n_leads;
  gdouble speed_mm_s;
  gdouble from_sample; /* of the row in hand */
  gdouble to_sample;
  gdouble shock_sample; /* where a shock ends, which must not set the gains; or 0 */
} Strip;

typedef struct {
  gdouble gain_mm; /* for each of the lead's unit */
  gdouble middle;
  gdouble height_mm;
} Lane;

static gdouble
row_mm (const EpDraft *draft)
{
  return 5 * floor ((draft->pages->width_pt / EP_MM_PT - LABEL_MM) / 5);
}

static gdouble
x_mm (const Strip *self, gdouble sample)
{
  return (sample - self->from_sample) / self->draft->recording->stream->rate_hz * self->speed_mm_s;
}

static EpRange
range_of (const Strip *self, const EpSignals *signals, guint index)
{
  const gfloat *values = ep_signals_lead (signals, index);
  if (self->shock_sample == 0)
    return ep_range_of_finite (values, signals->n_samples);
  const gdouble position = ep_signals_position (signals, index, self->shock_sample);
  const guint after = (guint) CLAMP (position, 0, signals->n_samples);
  const guint before = (guint) CLAMP (position - SHOCK_S * signals->rate_hz, 0, after);
  const EpRange early = ep_range_of_finite (values, before);
  const EpRange late = ep_range_of_finite (values + after, signals->n_samples - after);
  return (EpRange){ fminf (early.low, late.low), fmaxf (early.high, late.high) };
}

/* The standard gain where that fits; otherwise a round one. Lanes are whole large squares. */
static Lane
fit_lane (const EpLead *lead, EpRange range)
{
  const gdouble size = range.high > range.low ? (gdouble) (range.high - range.low) : 0;
  const EpKind kind = ep_lead_kind (lead);
  const gdouble room_mm = kind == EP_KIND_STIMULUS  ? 6
                          : kind == EP_KIND_BIPOLAR ? 14
                          : kind == EP_KIND_ECG     ? 28
                                                    : 19;
  gdouble gain_mm = STANDARD_MM_MV;
  if (size * gain_mm > room_mm || (size > 0 && !g_str_equal (lead->unit, "mV")))
    gain_mm = ep_round_step (room_mm / size / 2.5);
  return (Lane){ gain_mm,
                 size > 0 || range.low == range.high ? (gdouble) (range.low + range.high) / 2 : 0,
                 MAX (5 * ceil ((size * gain_mm + 0.5) / 5), 10) };
}

static void
paint_grid (cairo_t *cr, gdouble width_mm, gdouble height_mm)
{
  for (gint step_mm = 1; step_mm <= 5; step_mm += 4) {
    for (gint x = 0; x <= width_mm; x += step_mm)
      ep_paint_line (cr, x, 0, x, height_mm);
    for (gint y = 0; y <= height_mm; y += step_mm)
      ep_paint_line (cr, 0, y, width_mm, y);
    ep_paint_colour (cr, step_mm == 1 ? 0xF7E4E1 : 0xEBBDB6, 1);
    cairo_set_line_width (cr, step_mm == 1 ? 0.07 : 0.12);
    cairo_stroke (cr);
  }
}

static void
paint_trace (const Strip *self, cairo_t *cr, const EpSignals *signals, guint index, Lane lane)
{
  const gfloat *values = ep_signals_lead (signals, index);
  for (guint i = 0; i < signals->n_samples; i++)
    if (isfinite (values[i]))
      cairo_line_to (cr, x_mm (self, ep_signals_sample (signals, index, i)),
                     lane.height_mm / 2 - ((gdouble) values[i] - lane.middle) * lane.gain_mm);
    else
      cairo_new_sub_path (cr);
  ep_paint_colour (cr, ep_theme (FALSE)->ink, 1);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_width (cr, 0.2);
  cairo_stroke (cr);
}

static void
paint_calipers (const Strip *self, guint lead, gdouble y_pt, gdouble height_pt)
{
  const EpDraft *draft = self->draft;
  cairo_t *cr = draft->pages->cr;
  for (guint i = 0; i < draft->edits->calipers->len; i++) {
    const EpCaliper *caliper = &g_array_index (draft->edits->calipers, EpCaliper, i);
    const gdouble from = MIN (caliper->from_sample, caliper->to_sample);
    const gdouble to = MAX (caliper->from_sample, caliper->to_sample);
    if (to < self->from_sample || from > self->to_sample)
      continue;
    const gdouble left_pt = (LABEL_MM + x_mm (self, MAX (from, self->from_sample))) * EP_MM_PT;
    const gdouble right_pt = (LABEL_MM + x_mm (self, MIN (to, self->to_sample))) * EP_MM_PT;
    ep_paint_colour (cr, ep_theme (FALSE)->accent, 1);
    /* Its legs run through every lane, and its bar and name stand in its own, or else in the first.
     */
    if (from >= self->from_sample)
      ep_paint_line (cr, left_pt, y_pt, left_pt, y_pt + height_pt);
    if (to <= self->to_sample)
      ep_paint_line (cr, right_pt, y_pt, right_pt, y_pt + height_pt);
    cairo_set_line_width (cr, 0.5);
    cairo_stroke (cr);
    guint own = self->leads[0];
    for (guint k = 0; k < self->n_leads; k++)
      own = (gint) self->leads[k] == caliper->lead ? self->leads[k] : own;
    if (own != lead)
      continue;
    ep_paint_line (cr, left_pt, y_pt + 5, right_pt, y_pt + 5);
    cairo_set_line_width (cr, 1.2);
    cairo_stroke (cr);
    g_autofree char *text
        = g_strdup_printf ("%s %.0f ms", ep_text_or_empty (caliper->name),
                           (to - from) * 1000 / draft->recording->stream->rate_hz);
    const gboolean late = right_pt > draft->pages->width_pt - 170;
    ep_paint_text (cr, late ? left_pt - 2 : right_pt + 2, y_pt,
                   (EpTextStyle){ EP_TEXT_PT, late, 0, TRUE, 166 }, text);
  }
}

static void
add_lane (const Strip *self, const EpSignals *signals, guint index, Lane lane)
{
  EpPages *pages = self->draft->pages;
  const EpLead *lead = ep_setup_lead (self->draft->setup, self->leads[index]);
  const gdouble height_pt = lane.height_mm * EP_MM_PT;
  const gdouble y_pt = ep_pages_take (pages, height_pt);
  const gdouble label_pt = (LABEL_MM - 1) * EP_MM_PT;
  const gdouble width_mm = MIN (5 * ceil (x_mm (self, self->to_sample) / 5), row_mm (self->draft));
  g_autofree char *gain = g_strdup_printf ("%g mm/%s", lane.gain_mm, lead->unit);
  cairo_t *cr = pages->cr;
  ep_paint_colour (cr, ep_theme (FALSE)->ink, 1);
  ep_paint_text (cr, 0, y_pt + height_pt / 2 + 1, (EpTextStyle){ EP_TEXT_PT, 0, 1, TRUE, label_pt },
                 lead->name);
  ep_paint_colour (cr, ep_theme (FALSE)->faint, 1);
  ep_paint_text (cr, 0, y_pt + height_pt / 2, (EpTextStyle){ 7, 0, 0, FALSE, label_pt }, gain);
  cairo_save (cr);
  cairo_translate (cr, LABEL_MM * EP_MM_PT, y_pt);
  cairo_scale (cr, EP_MM_PT, EP_MM_PT);
  paint_grid (cr, width_mm, lane.height_mm);
  cairo_rectangle (cr, 0, 0, width_mm, lane.height_mm);
  cairo_clip (cr);
  paint_trace (self, cr, signals, index, lane);
  cairo_restore (cr);
  paint_calipers (self, self->leads[index], y_pt, height_pt);
}

static gboolean
add_row (const Strip *self, GError **error)
{
  const EpDraft *draft = self->draft;
  const EpLeadChoice choice
      = { self->leads, self->n_leads, ep_marking_stride (draft->recording->stream->rate_hz) };
  g_autoptr (EpSignals) signals = ep_signals_read (
      draft->recording, draft->setup, &choice,
      (EpSpan){ (gint64) self->from_sample, (gint64) ceil (self->to_sample) }, WARM_UP_S, error);
  if (signals == NULL)
    return FALSE;
  Lane lanes[MOST_LEADS];
  gdouble height_pt = 24;
  for (guint i = 0; i < self->n_leads; i++) {
    lanes[i] = fit_lane (ep_setup_lead (draft->setup, self->leads[i]), range_of (self, signals, i));
    height_pt += lanes[i].height_mm * EP_MM_PT;
  }
  g_autofree char *clock = ep_draft_clock (draft, self->from_sample);
  g_autofree char *scale = g_strdup_printf (_ ("From %s, %g mm/s: a large square is %g ms"), clock,
                                            self->speed_mm_s, 5000 / self->speed_mm_s);
  if (*self->heading != NULL)
    height_pt += HEADING_PT;
  ep_pages_need (draft->pages, height_pt < 0.9 * draft->pages->height_pt ? height_pt : 200);
  if (*self->heading != NULL)
    ep_pages_heading (draft->pages, g_steal_pointer (self->heading));
  draft->pages->y_pt += 4;
  ep_pages_row (draft->pages,
                (EpTableCell[]){ { self->name, 0.45, TRUE }, { scale, 0.55, FALSE, TRUE } }, 2,
                FALSE);
  for (guint i = 0; i < self->n_leads; i++)
    add_lane (self, signals, i, lanes[i]);
  return TRUE;
}

static gdouble
row_samples (const Strip *self)
{
  return row_mm (self->draft) / self->speed_mm_s * self->draft->recording->stream->rate_hz;
}

/* A strip that is longer than the paper is wide goes on in further rows. */
static gboolean
add_strip (Strip *self, gdouble from_sample, gdouble to_sample, GError **error)
{
  to_sample = MIN (to_sample, (gdouble) self->draft->recording->n_samples);
  self->to_sample = MAX (from_sample, 0);
  for (guint row = 0; self->n_leads > 0 && self->to_sample + 1 < to_sample; row++) {
    if (row == MOST_ROWS) {
      ep_pages_paragraph (self->draft->pages,
                          _ ("The rest of this strip is left out: choose a lower speed."), TRUE);
      break;
    }
    self->from_sample = self->to_sample;
    self->to_sample = MIN (self->from_sample + row_samples (self), to_sample);
    if (!add_row (self, error))
      return FALSE;
  }
  return TRUE;
}

/* The first page, or else leads from all over the set-up. */
static void
choose_leads (Strip *self)
{
  const EpSetup *setup = self->draft->setup;
  for (guint i = 0; i < setup->lanes->len && self->n_leads < MOST_LEADS; i++)
    if (g_array_index (setup->lanes, EpPageLane, i).page
        == g_array_index (setup->lanes, EpPageLane, 0).page)
      self->leads[self->n_leads++] = (guint) g_array_index (setup->lanes, EpPageLane, i).lead;
  const guint n = self->n_leads > 0                    ? 0
                  : setup->leads->len <= DEFAULT_LEADS ? setup->leads->len
                                                       : 8;
  for (guint i = 0; i < n; i++)
    self->leads[self->n_leads++] = i * setup->leads->len / n;
}

/* One row round @sample, unless the @first strip shows that already. A slower one shows more. */
static gboolean
add_strip_round (Strip strip, gdouble sample, const Strip *first, gdouble first_end, GError **error)
{
  const gdouble length = row_samples (&strip);
  const gboolean is_new = sample + (strip.speed_mm_s < first->speed_mm_s ? length : 0) > first_end;
  return !is_new || add_strip (&strip, sample - 0.4 * length, sample + 0.6 * length, error);
}

/* The start of the first episode of each kind, and the first shock, on the leads of the @first
 * strip, which ends at sample @first_end. */
static gboolean
add_episode_strips (const Strip *first, gdouble first_end, GError **error)
{
  const GArray *episodes = first->draft->episodes;
  gboolean shown[EP_RHYTHM_NOISE + 1] = { FALSE };
  gboolean shock_shown = FALSE;
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    if (!shown[episode->state]) {
      shown[episode->state] = TRUE;
      Strip onset = *first;
      onset.name = episode->state == EP_RHYTHM_FIBRILLATION
                       ? _ ("What led to fibrillation")
                       : ep_rhythm_state_title (episode->state);
      onset.speed_mm_s = episode->state == EP_RHYTHM_TACHYCARDIA ? first->speed_mm_s : 25;
      if (!add_strip_round (onset, episode->start_sample, first, first_end, error))
        return FALSE;
    }
    if (!shock_shown && episode->ending == EP_ENDING_SHOCK) {
      shock_shown = TRUE;
      Strip shock = *first;
      shock.name = _ ("Shock");
      shock.speed_mm_s = 25;
      shock.shock_sample = episode->end_sample;
      if (!add_strip_round (shock, episode->end_sample, first, first_end, error))
        return FALSE;
    }
  }
  return TRUE;
}

static gboolean
add_default_strips (const EpDraft *draft, const char **heading, GError **error)
{
  Strip strip = { draft, _ ("Start of the recording"), heading, .speed_mm_s = 25 };
  choose_leads (&strip);
  for (guint i = 0; i < strip.n_leads; i++)
    if (ep_kind_is_electrogram (ep_setup_lead (draft->setup, strip.leads[i])->kind))
      strip.speed_mm_s = 100;
  const gdouble length = row_samples (&strip);
  const gint first = ep_draft_first_beat (draft);
  const gdouble beat = first >= 0 ? g_array_index (draft->beats, EpBeatTime, first).sample : 0;
  const gdouble from = beat > 0.8 * length ? beat - 0.25 * length : 0;
  return add_strip (&strip, from, from + length, error)
         && add_episode_strips (&strip, from + length, error);
}

gboolean
ep_draft_add_strips (const EpDraft *draft, GError **error)
{
  const char *heading = _ ("Traces (true to scale when printed at 100 %)");
  for (guint i = 0; i < draft->edits->strips->len; i++) {
    const EpStripEdit *edit = &g_array_index (draft->edits->strips, EpStripEdit, i);
    Strip strip = { draft, edit->name, &heading,
                    .speed_mm_s
                    = edit->speed_mm_s >= 1 && edit->speed_mm_s <= 1e5 ? edit->speed_mm_s : 100 };
    g_auto (GStrv) words = g_strsplit (ep_text_or_empty (edit->leads), ",", -1);
    for (guint k = 0; words[k] != NULL && strip.n_leads < MOST_LEADS; k++) {
      guint64 lead = 0;
      if (g_ascii_string_to_unsigned (g_strstrip (words[k]), 10, 0, draft->setup->leads->len - 1,
                                      &lead, NULL))
        strip.leads[strip.n_leads++] = (guint) lead;
    }
    if (strip.n_leads == 0)
      choose_leads (&strip);
    if (!add_strip (&strip, edit->from_sample, edit->to_sample, error))
      return FALSE;
  }
  return draft->edits->strips->len > 0 || add_default_strips (draft, &heading, error);
}
