/* The report of a point-by-point study: for each map its measures, its rules and its pictures. */
#include "formats/points/point-labels.h"
#include "points/point-facts.h"
#include "report/points-output.h"
#include "report/study-report.h"

#define PICTURES_PT 215.0

static void
add_row (EpPages *pages, const char *label, const char *text)
{
  ep_pages_row (pages, (EpTableCell[]){ { label, 0.3, FALSE, TRUE }, { text, 0.7 } }, 2, FALSE);
}

static void
add_facts (EpPages *pages, EpPointFields *fields, const EpShellRegion *region)
{
  g_autoptr (GArray) facts = ep_point_facts_new (fields, region, TRUE);
  const gdouble zones_cm2 = ep_point_deceleration_cm2 (fields, region);
  g_array_append_vals (
      facts,
      &(EpPointFact){ _ ("Deceleration zones"), isnan (zones_cm2)
                                                    ? g_strdup ("–")
                                                    : g_strdup_printf ("%.1f cm²", zones_cm2) },
      1);
  const guint n_rows = (facts->len + 1) / 2;
  for (guint row = 0; row < n_rows; row++) {
    EpTableCell cells[4] = {
      { "", 0.3, FALSE, TRUE }, { "", 0.2, TRUE }, { "", 0.3, FALSE, TRUE }, { "", 0.2, TRUE }
    };
    for (guint i = row, k = 0; i < facts->len; i += n_rows, k += 2) {
      cells[k].text = g_array_index (facts, EpPointFact, i).label;
      cells[k + 1].text = g_array_index (facts, EpPointFact, i).value;
    }
    ep_pages_row (pages, cells, G_N_ELEMENTS (cells), FALSE);
  }
}

static void
add_rules (EpPages *pages, const EpPointState *state)
{
  const EpPointRule *rule = &state->settings.rule;
  guint counts[EP_STATUS_GAP + 1] = { 0 };
  for (guint i = 0; i < state->marks->len; i++)
    counts[g_array_index (state->marks, EpPointMark, i).status]++;
  const char *own = _ ("each point's own");
  const EpPointMethod method = rule->method == EP_POINT_AUTO && !state->map->study->marked_here
                                   ? EP_POINT_WEIGHTED
                                   : rule->method;
  add_row (pages, _ ("Marks"),
           ep_text_printf (_ ("%s; none under %g mV"), _ (ep_point_method_titles[method]),
                           rule->threshold_mv));
  add_row (
      pages, _ ("Window"),
      isnan (rule->from_ms) && isnan (rule->to_ms)
          ? own
          : ep_text_printf (_ ("from %s to %s"),
                            isnan (rule->from_ms) ? own : ep_text_printf ("%g ms", rule->from_ms),
                            isnan (rule->to_ms) ? own : ep_text_printf ("%g ms", rule->to_ms)));
  add_row (pages, _ ("Review"),
           ep_text_printf (_ ("%u set by hand, %u left out, %u without a usable signal"),
                           counts[EP_STATUS_MANUAL], counts[EP_STATUS_EXCLUDED],
                           counts[EP_STATUS_BAD] + counts[EP_STATUS_GAP]));
  add_row (
      pages, _ ("Grey"),
      ep_text_printf (_ ("no value within %g mm along the surface"), state->settings.reach_mm));
}

typedef struct {
  const EpMap *map;
  EpPalette palette;
  gboolean named; /* its axes are the patient's */
} Pair;

/* From the front and from behind, so that no wall is left unseen. */
static void
paint_pair (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const Pair *pair = data;
  for (guint view = 0; view < 2; view++) {
    const char *caption = pair->named ? ep_chamber_view_names[view]
                          : view == 0 ? _ ("From +z")
                                      : _ ("From −z");
    cairo_save (cr);
    cairo_translate (cr, view * width_px / 2, 0);
    ep_map_sheet_paint (
        cr, width_px / 2, height_px,
        &(EpMapSheet){ &pair->map, 1, &caption, ep_camera_of_chamber (view), pair->palette });
    cairo_restore (cr);
  }
}

static gboolean
has_colour (const EpMap *map)
{
  for (guint i = 0; i < map->sites->len; i++)
    if (!isnan (g_array_index (map->sites, EpSite, i).value))
      return TRUE;
  return FALSE;
}

static void
add_pictures (EpPages *pages, EpPointFields *fields, const GArray *regions,
              const EpPointsOutput *output)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const gboolean stored = ep_point_voltage_is_stored (state->map, &state->settings);
  const EpPointKind kinds[] = { stored ? EP_POINTS_STORED_BIPOLAR : EP_POINTS_BIPOLAR,
                                EP_POINTS_ACTIVATION,
                                EP_POINTS_UNIPOLAR,
                                EP_POINTS_VELOCITY,
                                EP_POINTS_LATE_ACTIVATION,
                                EP_POINTS_LATE };
  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_autoptr (EpMap) map
        = ep_points_draw_for_output (fields, kinds[i], regions, output->anonymize);
    if (has_colour (map) || (i == 0 && map->vertices->len > 0))
      ep_pages_captioned (pages, map->title, PICTURES_PT, paint_pair,
                          &(Pair){ map, output->palette, state->map->in_patient_axes });
    else if (state->marks->len > 0)
      add_row (pages, map->title, map->verdict);
  }
}

static void
add_map (EpPages *pages, EpPointFields *fields, const EpPointsOutput *output)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpText name = ep_label_point_map (state->map, output->anonymize);
  g_autoptr (GArray) regions = ep_point_regions_trace (state->map, state->edits);
  ep_pages_heading (pages, name);
  if (state->map->shell == NULL)
    ep_pages_paragraph (pages, _ ("This map's shell is missing or damaged."), FALSE);
  add_facts (pages, fields, NULL);
  if (state->marks->len > 0)
    add_rules (pages, state);
  add_pictures (pages, fields, regions, output);
  for (guint i = 0; i < regions->len; i++) {
    const EpShellRegion *region = &g_array_index (regions, EpShellRegion, i);
    ep_pages_heading (pages, ep_text_printf ("%s: %s", name,
                                             ep_label_region (region->name, i, output->anonymize)));
    add_facts (pages, fields, region);
  }
}

gboolean
ep_points_save_report (const char *path, const GPtrArray *maps, const EpPointsOutput *output,
                       const EpProgress *progress, GError **error)
{
  const EpPointStudy *study = ep_point_fields_state (maps->pdata[0])->map->study;
  g_autofree char *name = g_filename_display_basename (study->path);
  g_autoptr (EpReport) report = ep_report_new_blank (
      output->paper, output->anonymize ? _ ("Anonymized") : name, study->simulated);
  EpPages *pages = ep_report_pages (report);
  ep_paint_colour (pages->cr, ep_theme (FALSE)->ink, 1);
  ep_paint_text (pages->cr, 0, ep_pages_take (pages, 32),
                 (EpTextStyle){ 19, 0, 0, TRUE, pages->width_pt },
                 _ ("Point-by-point mapping report"));
  add_row (pages, _ ("Points from"), study->system);
  add_row (pages, _ ("Ablation sites"),
           study->ablations_lost ? _ ("not known")
                                 : ep_text_printf ("%u", study->ablations_mm->len));
  for (guint i = 0; i < maps->len; i++) {
    if (!ep_progress_step (progress, (gdouble) i / maps->len, error))
      return FALSE;
    add_map (pages, maps->pdata[i], output);
  }
  return ep_report_write (report, path, output->overwrite, error);
}
