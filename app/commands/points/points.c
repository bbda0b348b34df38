#include "app/options/input.h"
#include "core/cell.h"
#include "formats/points/point-files.h"
#include "formats/points/point-labels.h"
#include "formats/points/point-tables.h"
#include "render/picture.h"
#include "report/points-output.h"
#include "store/file.h"

#include <stdio.h>

/* As typed; NULL where an option is not given. */
typedef struct {
  char *map, *output, *report, *show, *view, *palette, *paper;
  char *method, *from, *to, *threshold, *reach, *cycle, *qrs_end, *scar, *low;
  char *region, *distance;
} Texts;

typedef struct {
  Texts texts;
  gboolean summary, regions, own_values, no_edits;
  EpPointsOutput output;
  EpPointStudy *study;
  EpPointEdits *edits;
  gint chosen; /* the map that is written */
  GString *table;
  GPtrArray *reported; /* EpPointFields */
} Job;

static void
clear_job (Job *job)
{
  for (gsize i = 0; i < sizeof job->texts / sizeof (char *); i++)
    g_free (((char **) &job->texts)[i]);
  g_clear_pointer (&job->reported, g_ptr_array_unref);
  g_clear_pointer (&job->study, ep_point_study_unref);
  g_clear_pointer (&job->edits, ep_point_edits_unref);
  g_string_free (job->table, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Job, clear_job)

static void
print_warnings (const GPtrArray *warnings)
{
  for (guint i = 0; i < warnings->len; i++)
    ep_command_warn ("%s", (const char *) warnings->pdata[i]);
}

static gboolean
apply_options (const Job *job, EpPointSettings *settings, GError **error)
{
  const Texts *texts = &job->texts;
  EpPointRule *rule = &settings->rule;
  settings->own_values = settings->own_values || job->own_values;
  return ep_option_choice ("--method", texts->method, ep_point_method_names, &rule->method, error)
         && ep_option_number ("--from-ms", texts->from, EP_POINT_WINDOW_MS, &rule->from_ms, error)
         && ep_option_number ("--to-ms", texts->to, EP_POINT_WINDOW_MS, &rule->to_ms, error)
         && ep_option_number ("--threshold-mv", texts->threshold, EP_POINT_VOLTAGE_MV,
                              &rule->threshold_mv, error)
         && ep_option_number ("--reach-mm", texts->reach, EP_POINT_REACH_MM, &settings->reach_mm,
                              error)
         && ep_option_number ("--cycle-ms", texts->cycle, EP_POINT_CYCLE_MS, &settings->cycle_ms,
                              error)
         && ep_option_number ("--qrs-end-ms", texts->qrs_end, EP_POINT_WINDOW_MS,
                              &settings->qrs_end_ms, error)
         && ep_option_number ("--scar-mv", texts->scar, EP_POINT_VOLTAGE_MV, &settings->scar_mv,
                              error)
         && ep_option_number ("--low-mv", texts->low, EP_POINT_VOLTAGE_MV, &settings->low_mv, error)
         && (!(rule->from_ms >= rule->to_ms)
             || ep_fail (error, EP_ERROR_USAGE, "--from-ms must be less than --to-ms"));
}

static gboolean
check_options (Job *job, GError **error)
{
  const Texts *texts = &job->texts;
  EpPointsOutput *output = &job->output;
  g_auto (GStrv) kinds
      = g_strsplit (texts->show != NULL ? texts->show : "", ",", G_N_ELEMENTS (output->kinds));
  for (; kinds[output->n_kinds] != NULL; output->n_kinds++)
    if (!ep_option_choice ("--show", kinds[output->n_kinds], ep_point_kind_names,
                           &output->kinds[output->n_kinds], error))
      return FALSE;
  guint view = 0;
  if (!ep_option_choice ("--view", texts->view, ep_chamber_view_names, &view, error))
    return FALSE;
  output->camera = ep_camera_of_chamber (view);
  output->view = ep_chamber_view_names[view];
  job->regions = job->regions || texts->region != NULL;
  if (job->summary + job->regions + (texts->distance != NULL) > 1)
    return ep_fail (error, EP_ERROR_USAGE, "choose one table: --summary, --regions or --distance");
  if (texts->report != NULL && !ep_path_has_extension (texts->report, ".pdf"))
    return ep_fail (error, EP_ERROR_USAGE, "--report %s: the name must end in .pdf", texts->report);
  if (!ep_option_choice ("--palette", texts->palette, ep_palette_names, &output->palette, error)
      || !ep_option_choice ("--paper", texts->paper, ep_paper_names, &output->paper, error)
      || !apply_options (job, &(EpPointSettings){ .rule = { EP_POINT_AUTO, NAN, NAN } }, error)
      || (texts->output != NULL && !ep_points_check_path (texts->output, error)))
    return FALSE;
  /* A name that will not do is told before the long work, not after it. */
  const char *paths[] = { texts->output, texts->report };
  for (gsize i = 0; i < G_N_ELEMENTS (paths); i++) {
    g_autoptr (EpOutput) trial
        = paths[i] != NULL ? ep_output_new (paths[i], output->overwrite, error) : NULL;
    if (paths[i] != NULL && trial == NULL)
      return FALSE;
  }
  return TRUE;
}

/* The positions of the points that @option lists, at least @least of them. */
static GArray *
find_positions (const EpPointMap *map, const char *option, const char *list, guint least,
                GError **error)
{
  g_auto (GStrv) ids = g_strsplit (list, ",", -1);
  g_autoptr (GArray) positions_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  for (gsize k = 0; ids[k] != NULL; k++) {
    const char *id = g_strstrip (ids[k]);
    const gint i = ep_point_map_find (map, id);
    if (i < 0) {
      ep_fail (error, EP_ERROR_NOT_FOUND, "%s: map \"%s\" has no point \"%s\"", option, map->name,
               id);
      return NULL;
    }
    g_array_append_vals (positions_mm, &ep_point_map_at (map, (guint) i)->at_mm, 1);
  }
  if (positions_mm->len >= least)
    return g_steal_pointer (&positions_mm);
  ep_fail (error, EP_ERROR_USAGE, "%s %s: give at least %u points, with commas between", option,
           list, least);
  return NULL;
}

static gboolean
append_distance (const Job *job, const EpPointMap *map, GError **error)
{
  g_autoptr (GArray) stops_mm = find_positions (map, "--distance", job->texts.distance, 2, error);
  if (stops_mm == NULL)
    return FALSE;
  const gdouble way_mm
      = map->shell != NULL ? ep_point_way_mm (map->shell, stops_mm, NULL) : (gdouble) NAN;
  gdouble straight_mm = 0;
  for (guint i = 1; i < stops_mm->len; i++)
    straight_mm += ep_vector_distance (g_array_index (stops_mm, EpVector, i - 1),
                                       g_array_index (stops_mm, EpVector, i));
  if (isnan (way_mm))
    ep_command_warn ("no way along the shell joins these points");
  g_string_append (job->table, "map,surface_mm,straight_mm\n");
  ep_cells_append_row (job->table, "sdd", ep_label_point_map (map, job->output.anonymize),
                       round (100 * way_mm) / 100, round (100 * straight_mm) / 100);
  return TRUE;
}

static gboolean
needs_signals (const Job *job, const EpPointMap *map, const EpPointSettings *settings)
{
  const char *path = (gint) map->index == job->chosen ? job->texts.output : NULL;
  gboolean draws_own
      = path != NULL && (!ep_picture_check_path (path, NULL) || job->output.n_kinds == 0);
  for (guint i = 0; path != NULL && i < job->output.n_kinds; i++) {
    const EpPointKind kind = job->output.kinds[i];
    draws_own = draws_own || kind < EP_POINTS_STORED_ACTIVATION
                || map->colours[kind - EP_POINTS_STORED_ACTIVATION] == NULL;
  }
  return draws_own || job->texts.report != NULL
         || (job->summary ? map->shell != NULL && !ep_point_voltage_is_stored (map, settings)
                          : job->texts.distance == NULL);
}

/* Activation, unless the map has only voltages to show. */
static EpPointKind
usual_kind (EpPointFields *fields)
{
  const EpPointMeasures measures = ep_point_measure (fields, NULL);
  return measures.n_marked > 0 || isnan (measures.low_cm2) ? EP_POINTS_ACTIVATION
         : measures.stored_voltage                         ? EP_POINTS_STORED_BIPOLAR
                                                           : EP_POINTS_BIPOLAR;
}

static gboolean
save_map (Job *job, EpPointFields *fields, GError **error)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  if (job->output.n_kinds == 0)
    job->output.kinds[job->output.n_kinds++] = usual_kind (fields);
  const gboolean saved = ep_points_save (job->texts.output, fields, &job->output, warnings,
                                         ep_command_progress (), error);
  print_warnings (warnings);
  return saved;
}

static gboolean
take_map (Job *job, guint index, GError **error)
{
  const EpPointMap *map = ep_point_study_map (job->study, index);
  g_autoptr (EpPointEdits) edits = ep_point_edits_copy (job->edits);
  EpPointSettings settings = ep_point_edits_settings (edits, map);
  g_autoptr (GArray) corners_mm
      = job->texts.region != NULL ? find_positions (map, "--region", job->texts.region, 3, error)
                                  : NULL;
  if ((job->texts.region != NULL && corners_mm == NULL) || !apply_options (job, &settings, error))
    return FALSE;
  if (corners_mm != NULL)
    ep_point_edits_add_region (edits, map, corners_mm);
  ep_point_edits_set_settings (edits, &settings);
  const gboolean marks = needs_signals (job, map, &settings);
  g_autoptr (EpPointMarking) marking
      = marks ? ep_point_marking_new (map, &settings.rule, ep_command_progress (), error) : NULL;
  if (marks && marking == NULL)
    return FALSE;
  g_autoptr (EpPointFields) fields = ep_point_fields_new (map);
  ep_point_fields_update (fields, marking, edits);
  g_autoptr (GPtrArray) warnings = ep_point_fields_warnings (fields, marking);
  print_warnings (warnings);
  g_autoptr (GArray) regions = job->regions ? ep_point_regions_trace (map, edits) : NULL;
  if (job->summary)
    ep_points_append_summary (job->table, fields, job->output.anonymize);
  else if (job->regions)
    ep_points_append_regions (job->table, fields, regions, job->output.anonymize);
  else if (job->texts.distance == NULL)
    ep_points_append_rows (job->table, fields, job->output.anonymize);
  else if (!append_distance (job, map, error))
    return FALSE;
  if (job->texts.output != NULL && (gint) index == job->chosen && !save_map (job, fields, error))
    return FALSE;
  if (job->texts.report != NULL)
    g_ptr_array_add (job->reported, g_steal_pointer (&fields));
  return TRUE;
}

static gboolean
open_study (Job *job, const char *path, GError **error)
{
  job->study = ep_point_study_open (path, error);
  if (job->study == NULL)
    return FALSE;
  job->edits = job->no_edits ? ep_point_edits_new ()
                             : ep_point_edits_load (job->study, job->study->warnings, error);
  print_warnings (job->study->warnings);
  if (job->edits == NULL)
    return FALSE;
  job->chosen = job->texts.map != NULL ? ep_point_study_find (job->study, job->texts.map, error)
                                       : (gint) ep_point_study_fullest (job->study);
  return job->chosen >= 0;
}

static gboolean
take_maps (Job *job, GError **error)
{
  const Texts *texts = &job->texts;
  const gboolean names_points = texts->region != NULL || texts->distance != NULL;
  /* A CSV file holds the table that is printed, of however many maps. */
  g_autofree char *csv = texts->output != NULL && ep_path_has_extension (texts->output, ".csv")
                             ? g_steal_pointer (&job->texts.output)
                             : NULL;
  if (texts->map == NULL && job->study->maps->len > 1 && (texts->output != NULL || names_points))
    ep_command_warn ("the study has %u maps, and \"%s\" is taken; --map chooses another",
                     job->study->maps->len,
                     ((const EpPointMap *) job->study->maps->pdata[job->chosen])->name);
  for (guint i = 0; i < job->study->maps->len; i++)
    if (((texts->map == NULL && !names_points) || (gint) i == job->chosen)
        && !take_map (job, i, error))
      return FALSE;
  fputs (job->table->str, stdout);
  return (csv == NULL || ep_output_save (csv, job->table->str, job->output.overwrite, error))
         && (texts->report == NULL
             || ep_points_save_report (texts->report, job->reported, &job->output,
                                       ep_command_progress (), error));
}

#define TEXT(name, member, help, argument)                                                         \
  {                                                                                                \
    name, 0, 0, G_OPTION_ARG_STRING, &job.texts.member, help, argument                             \
  }
#define FLAG(name, member, help)                                                                   \
  {                                                                                                \
    name, 0, 0, G_OPTION_ARG_NONE, &job.member, help                                               \
  }

static gboolean
run_points (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (Job) job
      = { .table = g_string_new (NULL),
          .reported = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_point_fields_free) };
  const GOptionEntry entries[] = {
    TEXT ("map", map, N_ ("Take only this map"), "NAME"),
    FLAG ("summary", summary, N_ ("Print each map's size, low voltage and scar")),
    FLAG ("regions", regions, N_ ("Print the measures of each map and of its regions")),
    TEXT ("region", region, N_ ("The same, with a region that has these points as its corners"),
          "ID,ID,ID"),
    TEXT ("distance", distance, N_ ("Print the distance along the surface through these points"),
          "ID,ID"),
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &job.texts.output,
      N_ ("Write a PNG, SVG or PDF picture, .vtk, .csv or an OpenEP .mat"), "OUT" },
    { "report", 0, 0, G_OPTION_ARG_FILENAME, &job.texts.report, N_ ("Write the report"),
      "OUT.pdf" },
    TEXT ("show", show,
          N_ ("One or two of activation, bipolar, unipolar, velocity, late, fractionation, "
              "late-activation, crowding, stored-activation, stored-bipolar and stored-unipolar"),
          "KIND[,KIND]"),
    TEXT ("view", view, N_ ("AP (the default), PA, LAO, RAO, LL, RL, SUP or INF"), "VIEW"),
    TEXT ("palette", palette, N_ ("clinical, or safe for colour-blind readers"), "NAME"),
    TEXT ("paper", paper, N_ ("a4 (the default) or letter"), "SIZE"),
    TEXT ("method", method, N_ ("weighted (the default), downslope, peak or slope"), "NAME"),
    TEXT ("from-ms", from, N_ ("Start every window here, from the reference"), "MS"),
    TEXT ("to-ms", to, N_ ("End every window here"), "MS"),
    TEXT ("threshold-mv", threshold, N_ ("Mark no smaller bipolar signal (0.05)"), "MV"),
    TEXT ("reach-mm", reach, N_ ("Leave the surface blank this far from any point (10)"), "MM"),
    TEXT ("cycle-ms", cycle, N_ ("Early meets late after this cycle; 0 for never"), "MS"),
    TEXT ("qrs-end-ms", qrs_end, N_ ("The end of the QRS, from the reference"), "MS"),
    TEXT ("scar-mv", scar, N_ ("Bipolar voltage under this is scar (0.5)"), "MV"),
    TEXT ("low-mv", low, N_ ("Bipolar voltage under this is low (1.5)"), "MV"),
    FLAG ("own-values", own_values,
          N_ ("Measure and hand on Epicard's values on the shell, not the export's")),
    FLAG ("no-edits", no_edits, N_ ("Ignore the edits beside the export")),
    FLAG ("anonymize", output.anonymize, N_ ("Leave out every name that staff could have typed")),
    FLAG ("force", output.overwrite, N_ ("Replace a file that exists")),
    { 0 },
  };
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 1, error);
  return operands != NULL && check_options (&job, error) && open_study (&job, operands[0], error)
         && take_maps (&job, error);
}

const EpCommand ep_command_points
    = { "points", "EXPORT [--map NAME] [--summary] [-o OUT]",
        N_ ("Mark, measure and hand on a point-by-point map: CARTO, OpenEP or the probe's"),
        run_points };
