/* The intervals of each rhythm, what the pacing protocols found, and the named calipers. */
#include "activation/kept-beat.h"
#include "beats/detector.h"
#include "dsp/order.h"
#include "ep-study/intervals.h"
#include "render/chart.h"
#include "render/curve-painter.h"
#include "report/sections.h"

#define MOST_MEASURED 1500 /* of a longer study, evenly spread */
#define MOST_PLOTTED 2000
#define MOST_EPISODES 20 /* the log has them all */
#define NAME_SHARE 0.2
#define CHART_PT 150.0

enum { OWN, TACHYCARDIA, PACED, N_RHYTHMS };
enum { SYSTOLIC = EP_N_INTERVALS, DIASTOLIC, MEAN, N_QUANTITIES };

typedef struct {
  guint n_beats;
  guint counts[N_QUANTITIES];
  gfloat values[N_QUANTITIES][MOST_MEASURED];
} Tally;

static void
count (Tally *tally, const EpIntervals *beat)
{
  gdouble values[N_QUANTITIES] = { [SYSTOLIC] = beat->systolic, beat->diastolic, beat->mean };
  memcpy (values, beat->ms, sizeof beat->ms);
  tally->n_beats++;
  for (guint i = 0; i < N_QUANTITIES; i++)
    if (isfinite (values[i]))
      tally->values[i][tally->counts[i]++] = (gfloat) values[i];
}

/* What shows in only a few beats of a rhythm is not that rhythm's. */
static gdouble
median_of (Tally *tally, guint quantity)
{
  return 4 * tally->counts[quantity] >= tally->n_beats
             ? (gdouble) ep_median (tally->values[quantity], tally->counts[quantity])
             : (gdouble) NAN;
}

static void
add_interval_row (const EpDraft *draft, const char *name, const EpText texts[EP_N_INTERVALS + 1],
                  const gboolean *unusual, gboolean faint)
{
  EpTableCell cells[EP_N_INTERVALS + 2] = { { name, NAME_SHARE, FALSE, faint } };
  for (guint i = 0; i <= EP_N_INTERVALS; i++) {
    const gboolean odd = unusual != NULL && unusual[i];
    cells[i + 1] = (EpTableCell){ texts[i],
                                  i == 0                                       ? 0.095
                                  : i == EP_INTERVAL_PR || i == EP_INTERVAL_AH ? 0.08
                                  : i < EP_N_INTERVALS                         ? 0.063
                                                                               : 0.15,
                                  odd, faint, odd };
  }
  ep_pages_row (draft->pages, cells, G_N_ELEMENTS (cells), TRUE);
}

static void
add_tally (const EpDraft *draft, const char *name, Tally *tally)
{
  EpText texts[EP_N_INTERVALS + 1] = { NULL };
  gboolean unusual[EP_N_INTERVALS + 1] = { FALSE };
  for (guint i = 0; i < EP_N_INTERVALS; i++) {
    const gdouble ms = median_of (tally, i);
    unusual[i] = ep_interval_is_unusual (&draft->setup->rules, i, ms);
    texts[i] = isnan (ms) ? "–" : ep_text_printf (unusual[i] ? "%.0f *" : "%.0f", ms);
  }
  if (isfinite (median_of (tally, MEAN)))
    texts[EP_N_INTERVALS] = ep_text_printf ("%.0f/%.0f (%.0f)", median_of (tally, SYSTOLIC),
                                            median_of (tally, DIASTOLIC), median_of (tally, MEAN));
  add_interval_row (draft, name, texts, unusual, FALSE);
}

static void
add_usual_ranges (const EpDraft *draft)
{
  EpText texts[EP_N_INTERVALS + 1] = { NULL };
  for (guint i = 0; i < EP_N_INTERVALS; i++) {
    const EpLimits limits = ep_interval_limits (&draft->setup->rules, i);
    if (isfinite (limits.low_ms + limits.high_ms))
      texts[i] = ep_text_printf ("%.0f–%.0f", limits.low_ms, limits.high_ms);
    else if (isfinite (limits.low_ms) || isfinite (limits.high_ms))
      texts[i] = ep_text_printf (isnan (limits.low_ms) ? "≤ %.0f" : "≥ %.0f",
                                 fmax (limits.low_ms, limits.high_ms));
  }
  add_interval_row (draft, _ ("Usual (* outside it)"), texts, NULL, TRUE);
}

static gboolean
add_kept_beats (const EpDraft *draft, Tally *tally, GError **error)
{
  for (guint i = 0; i < draft->edits->kept->len; i++) {
    const EpKeptBeat *kept = &g_array_index (draft->edits->kept, EpKeptBeat, i);
    const gint index = ep_beats_nearest (draft->beats, kept->sample);
    EpIntervals beat;
    g_autoptr (EpEdits) seen = ep_kept_beat_edits (kept, draft->recording->stream, draft->edits);
    if (!ep_intervals_measure (draft->recording, seen != NULL ? seen->setup : draft->setup,
                               draft->beats, (guint) index, draft->edits, &beat, error))
      return FALSE;
    memset (tally, 0, sizeof *tally);
    count (tally, &beat);
    add_tally (draft, kept->name, tally);
  }
  return TRUE;
}

static gboolean
add_intervals (const EpDraft *draft, GError **error)
{
  static const char *const names[] = { N_ ("Baseline rhythm"), N_ ("Tachycardia"), N_ ("Paced") };
  const gdouble rate_hz = draft->recording->stream->rate_hz;
  const guint n = MIN (draft->beats->len, MOST_MEASURED);
  g_autofree Tally *tallies = g_new0 (Tally, N_RHYTHMS);
  gint pressure = -1;
  for (guint k = 0; k < n; k++) {
    const guint index = (guint) ((guint64) k * draft->beats->len / n);
    const EpEpisode *episode
        = ep_episode_at (draft->episodes, g_array_index (draft->beats, EpBeatTime, index).sample);
    EpIntervals beat;
    if (ep_beat_is_excluded (draft->beats, index, draft->edits, rate_hz)
        || (episode != NULL && episode->state == EP_RHYTHM_FIBRILLATION))
      continue;
    if (!ep_progress_step (draft->progress, (gdouble) k / n, error)
        || !ep_intervals_measure (draft->recording, draft->setup, draft->beats, index, draft->edits,
                                  &beat, error))
      return FALSE;
    count (&tallies[beat.paced                                                   ? PACED
                    : episode != NULL && episode->state == EP_RHYTHM_TACHYCARDIA ? TACHYCARDIA
                                                                                 : OWN],
           &beat);
    pressure = beat.pressure_lead;
  }
  EpText texts[EP_N_INTERVALS + 1] = { NULL };
  for (guint i = 0; i < EP_N_INTERVALS; i++)
    texts[i] = _ (ep_interval_info (i)->name);
  if (pressure >= 0)
    texts[EP_N_INTERVALS]
        = ep_text_printf (_ ("Pressure, %s"), ep_setup_lead (draft->setup, (guint) pressure)->unit);
  add_interval_row (draft, _ ("Medians, ms"), texts, NULL, TRUE);
  for (guint i = 0; i < N_RHYTHMS; i++)
    if (tallies[i].n_beats > 0)
      add_tally (draft, ep_text_printf ("%s (%u)", _ (names[i]), tallies[i].n_beats), &tallies[i]);
  if (!add_kept_beats (draft, tallies, error))
    return FALSE;
  add_usual_ranges (draft);
  return TRUE;
}

static void
add_value (const EpDraft *draft, const char *name, const char *value, const char *detail,
           gdouble sample, gboolean unusual)
{
  g_autofree char *clock = ep_draft_clock (draft, sample);
  const EpTableCell cells[] = { { name, 0.4 },
                                { value, 0.17, TRUE, FALSE, unusual },
                                { detail, 0.3, FALSE, TRUE },
                                { clock, 0.13, FALSE, TRUE } };
  ep_pages_row (draft->pages, cells, G_N_ELEMENTS (cells), TRUE);
}

static void
add_findings (const EpDraft *draft)
{
  ep_pages_heading (draft->pages, _ ("Pacing and rhythm"));
  for (guint i = 0; i < EP_N_FINDINGS; i++) {
    const EpFinding *finding = &draft->summary->findings[i];
    const gboolean unusual = ep_finding_is_unusual (&draft->setup->rules, i, finding->ms);
    const gboolean driven = isfinite (finding->drive_ms) && i != EP_FINDING_SINUS_CYCLE;
    if (isfinite (finding->ms))
      add_value (draft, ep_finding_name (i),
                 ep_text_printf (unusual ? "%.0f ms *" : "%.0f ms", finding->ms),
                 driven ? ep_text_printf (_ ("at S1 %.0f"), finding->drive_ms) : "",
                 finding->sample, unusual);
  }
}

static void
add_episodes (const EpDraft *draft)
{
  ep_pages_heading (draft->pages, _ ("Episodes"));
  guint n_shown[EP_RHYTHM_NOISE + 1] = { 0 };
  guint n_left_out = 0;
  for (guint i = 0; i < draft->episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (draft->episodes, EpEpisode, i);
    const gdouble length_s
        = (episode->end_sample - episode->start_sample) / draft->recording->stream->rate_hz;
    if (n_shown[episode->state]++ >= MOST_EPISODES)
      n_left_out++;
    else
      add_value (draft, ep_rhythm_state_title (episode->state), ep_text_printf ("%.1f s", length_s),
                 episode->ending == EP_ENDING_NONE
                     ? _ ("goes on to the end")
                     : ep_text_printf (_ ("ends %s"), ep_ending_words (episode->ending)),
                 episode->start_sample, episode->state != EP_RHYTHM_TACHYCARDIA);
  }
  if (n_left_out > 0)
    ep_pages_paragraph (draft->pages, ep_text_printf (_ ("The log has %u more."), n_left_out),
                        TRUE);
}

static void
add_calipers (const EpDraft *draft)
{
  ep_pages_heading (draft->pages, _ ("Calipers"));
  for (guint i = 0; i < draft->edits->calipers->len; i++) {
    const EpCaliper *caliper = &g_array_index (draft->edits->calipers, EpCaliper, i);
    const gdouble ms = fabs (caliper->to_sample - caliper->from_sample) * 1000
                       / draft->recording->stream->rate_hz;
    if (ep_text_or_empty (caliper->name)[0] == '\0')
      continue;
    const EpLead *lead = (guint) caliper->lead < draft->setup->leads->len
                             ? ep_setup_lead (draft->setup, (guint) caliper->lead)
                             : NULL;
    const char *detail
        = lead == NULL ? ""
          : isnan (caliper->amplitude)
              ? lead->name
              : ep_text_printf ("%s, %.2f %s", lead->name, fabs (caliper->amplitude), lead->unit);
    add_value (draft, caliper->name, ep_text_printf ("%.0f ms", ms), detail, caliper->from_sample,
               FALSE);
  }
}

static void
paint_cycles (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const EpDraft *draft = data;
  const guint n = MIN (draft->beats->len, MOST_PLOTTED);
  g_autofree EpChartPoint *points = g_new (EpChartPoint, n);
  for (guint i = 0; i < n; i++) {
    const EpBeatTime *beat
        = &g_array_index (draft->beats, EpBeatTime, (guint64) i * draft->beats->len / n);
    points[i] = (EpChartPoint){ beat->sample / draft->recording->stream->rate_hz,
                                ep_episodes_cycle_ms (draft->episodes, beat,
                                                      draft->recording->stream->rate_hz) };
  }
  const EpChartSeries series = { NULL, points, n, FALSE, TRUE };
  ep_chart_paint (cr,
                  &(EpChart){ _ ("Time (s)"), _ ("Cycle (ms)"), &series, 1,
                              .least_y_range = EP_TREND_LEAST_RANGE },
                  width_px, height_px);
}

static void
paint_curve (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer curve)
{
  ep_curve_paint (cr, curve, FALSE, width_px, height_px);
}

static void
add_curves (const EpDraft *draft)
{
  const EpCurves *curves = &draft->summary->curves;
  guint n_drawn = 0;
  gdouble y_pt = 0;
  ep_pages_heading (draft->pages, _ ("Conduction curves"));
  for (guint i = 0; i < curves->n; i++) {
    if (curves->each[i].n_points < 2)
      continue;
    const gboolean left = n_drawn++ % 2 == 0;
    if (left)
      y_pt = ep_pages_take (draft->pages, CHART_PT);
    ep_pages_figure (draft->pages, y_pt, CHART_PT, left ? 0 : 0.5, 0.5, paint_curve,
                     &curves->each[i]);
  }
}

gboolean
ep_draft_add_measurements (const EpDraft *draft, GError **error)
{
  EpPages *pages = draft->pages;
  ep_pages_heading (pages, _ ("Intervals"));
  if (draft->beats->len == 0)
    ep_pages_paragraph (pages, _ ("No beat was found."), TRUE);
  else if (!add_intervals (draft, error))
    return FALSE;
  add_episodes (draft);
  add_findings (draft);
  add_calipers (draft);
  add_curves (draft);
  if (draft->beats->len < 20)
    return TRUE;
  ep_pages_heading (pages, _ ("Cycle length"));
  ep_pages_figure (pages, ep_pages_take (pages, CHART_PT), CHART_PT, 0, 1, paint_cycles, draft);
  return TRUE;
}
