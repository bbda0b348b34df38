/* The options of `epicard map`. */
#include "queries/map-job.h"
#include "render/picture.h"
#include "store/file.h"

enum {
  BEAT,
  WAVE,
  FROM,
  TO,
  REFERENCE,
  METHOD,
  WINDOW,
  WINDOW_START,
  THRESHOLD,
  CHAMBER,
  EXCLUDE,
  AVERAGE,
  CRUX,
  DIRECTION,
  SHOW,
  ARRAY,
  AT,
  AGAINST,
  STEP,
  LOW,
  HIGH,
  PALETTE,
  N_TEXTS
};

static const char *const texts_help[N_TEXTS][3] = {
  { "beat", "N", N_ ("Map this beat, counted from 1") },
  { "wave", "N", N_ ("Map this wave, as `epicard activations --waves` numbers them") },
  { "from", "S", N_ ("Start the search window here") },
  { "to", "S", N_ ("End it here") },
  { "reference", "NAME", N_ ("Take beats from this lead, or from \"all\" electrograms") },
  { "method", "METHOD", N_ ("downslope, slope or peak") },
  { "window", "MS", N_ ("The search window's length") },
  { "window-start", "MS", N_ ("Where it starts, from the reference") },
  { "threshold", "MV", N_ ("Give no mark to a smaller deflection") },
  { "chamber", "CHAMBER", N_ ("ventricle or atrium") },
  { "exclude", "A,B", N_ ("Leave these channels out") },
  { "average", "N", N_ ("Mark the mean of up to N like beats") },
  { "crux", "NAME", N_ ("The belt's electrode at the crux of the heart") },
  { "direction", "WAY", N_ ("How its numbers run from there: left-first or right-first") },
  { "show", "KIND",
    N_ ("What the picture shows: activation, velocity, voltage, potential, propagation, "
        "qrs-integral, "
        "st-integral, recovery, ari, frequency, phase, cycle, block, breakthroughs, direction, "
        "difference, timing or ring") },
  { "array", "NAME", N_ ("The array in the picture and the summary") },
  { "at", "MS", N_ ("The instant that it shows, from the reference") },
  { "against", "N", N_ ("The other beat of a difference") },
  { "step", "VALUE", N_ ("The spacing of its contours") },
  { "low", "VALUE", N_ ("The bottom of its scale") },
  { "high", "VALUE", N_ ("The top of its scale") },
  { "palette", "NAME", N_ ("clinical, or safe for colour-blind readers") },
};

typedef struct {
  char *of[N_TEXTS];
} Texts;

static void
clear_texts (Texts *texts)
{
  for (guint i = 0; i < N_TEXTS; i++)
    g_free (texts->of[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Texts, clear_texts)

static gboolean
read_count (const char *option, const char *text, gdouble *value, GError **error)
{
  return ep_option_number (option, text, 1, 1e9, value, error)
         && (text == NULL || *value == floor (*value)
             || ep_fail (error, EP_ERROR_USAGE, "%s %s: it must be a whole number", option, text));
}

static gboolean
read_request (EpMapJob *job, char *const *texts, GError **error)
{
  const char *shows[EP_N_MAP_KINDS + 3] = { [EP_SHOW_TIMING] = "timing", [EP_SHOW_RING] = "ring" };
  for (guint i = 0; i < EP_N_MAP_KINDS; i++)
    shows[i] = ep_map_kind_info (i)->name;
  EpMapRequest *request = &job->request;
  job->beat = job->wave = job->from_s = job->to_s = job->average = job->against = NAN;
  request->step = request->low = request->high = NAN;
  return read_count ("--beat", texts[BEAT], &job->beat, error)
         && read_count ("--wave", texts[WAVE], &job->wave, error)
         && read_count ("--average", texts[AVERAGE], &job->average, error)
         && read_count ("--against", texts[AGAINST], &job->against, error)
         && ep_option_number ("--from", texts[FROM], 0, 1e9, &job->from_s, error)
         && ep_option_number ("--to", texts[TO], 0, 1e9, &job->to_s, error)
         && ep_option_number ("--at", texts[AT], -1e6, 1e6, &job->at_ms, error)
         && ep_option_number ("--step", texts[STEP], 1e-6, 1e6, &request->step, error)
         && ep_option_number ("--low", texts[LOW], -1e9, 1e9, &request->low, error)
         && ep_option_number ("--high", texts[HIGH], -1e9, 1e9, &request->high, error)
         && ep_option_choice ("--show", texts[SHOW], shows, &job->show, error)
         && ep_option_choice ("--palette", texts[PALETTE], ep_palette_names, &job->palette, error);
}

static gboolean
check_request (const EpMapJob *job, GError **error)
{
  const gboolean window = !isnan (job->from_s) || !isnan (job->to_s);
  if (!isnan (job->beat) + job->all + window > 1)
    return ep_fail (error, EP_ERROR_USAGE, "choose one of --beat, --all and --from with --to");
  const gboolean sums_up
      = job->show < EP_N_MAP_KINDS && ep_map_kind_info (job->show)->needs_stretch;
  const gboolean of_beats
      = !isnan (job->beat) || job->all || !isnan (job->against) || !isnan (job->average);
  if (!isnan (job->wave) && (of_beats || window || job->no_waves))
    return ep_fail (error, EP_ERROR_USAGE, "--wave goes with no other choice of beats or times");
  if (sums_up && (of_beats || job->summary || !isnan (job->wave)))
    return ep_fail (error, EP_ERROR_USAGE,
                    "--show %s sums up a stretch: give it --from and --to, not a beat",
                    ep_map_kind_info (job->show)->name);
  if (job->from_s >= job->to_s || job->request.low >= job->request.high)
    return ep_fail (error, EP_ERROR_USAGE,
                    job->from_s >= job->to_s ? N_ ("--from must be before --to")
                                             : N_ ("--low must be under --high"));
  if ((job->show == EP_MAP_DIFFERENCE) == (gboolean) (isnan (job->against) != 0))
    return ep_fail (error, EP_ERROR_USAGE, "--show difference and --against go together");
  if (window && (!isnan (job->against) || !isnan (job->average)))
    return ep_fail (error, EP_ERROR_USAGE,
                    "--against and --average need beats, not --from and --to");
  return job->output == NULL
         || (ep_path_has_extension (job->output, ".gif") && job->show < EP_N_MAP_KINDS && !sums_up)
         || ep_picture_check_path (job->output, error);
}

static gboolean
read_rules (EpRules *rules, char *const *texts, GError **error)
{
  return ep_option_choice ("--method", texts[METHOD], ep_method_names, &rules->method, error)
         && ep_option_choice ("--chamber", texts[CHAMBER], ep_chamber_names, &rules->chamber, error)
         && ep_option_choice ("--direction", texts[DIRECTION], ep_belt_direction_names,
                              &rules->belt_direction, error)
         && ep_option_number ("--window", texts[WINDOW], 1, 2000, &rules->window_ms, error)
         && ep_option_number ("--window-start", texts[WINDOW_START], -2000, 2000,
                              &rules->window_start_ms, error)
         && ep_option_number ("--threshold", texts[THRESHOLD], 0, 1e6, &rules->threshold_mv, error);
}

static gboolean
read_names (EpMapJob *job, char *const *texts, GError **error)
{
  EpSetup *setup = job->input.setup;
  g_auto (GStrv) names = g_strsplit (texts[EXCLUDE] != NULL ? texts[EXCLUDE] : "", ",", -1);
  for (guint i = 0; names[i] != NULL; i++) {
    const gint lead = ep_setup_require (setup, names[i], error);
    if (lead < 0)
      return FALSE;
    ep_setup_lead (setup, (guint) lead)->use = EP_USE_EXCLUDED;
  }
  for (guint i = 0; texts[METHOD] != NULL && i < setup->leads->len; i++)
    ep_setup_lead (setup, i)->method = EP_METHOD_AUTO;
  if (texts[CRUX] != NULL)
    setup->rules.crux = ep_setup_require (setup, texts[CRUX], error);
  if (texts[CRUX] != NULL && setup->rules.crux < 0)
    return FALSE;
  g_autofree const char **arrays = g_new0 (const char *, setup->arrays->len + 1);
  for (guint i = 0; i < setup->arrays->len; i++)
    arrays[i] = ep_setup_array (setup, i)->name;
  guint array = 0;
  const gboolean known = ep_option_choice ("--array", texts[ARRAY], arrays, &array, error);
  job->request.array = setup->arrays->len > 0 ? (gint) array : -1;
  job->array_chosen = texts[ARRAY] != NULL;
  return known && ep_input_set_reference (&job->input, texts[REFERENCE], error);
}

gboolean
ep_map_job_parse (EpMapJob *job, EpCall *call, GError **error)
{
  job->call = call;
  g_auto (Texts) texts = { 0 };
  GOptionEntry entries[N_TEXTS + 8] = {
    [N_TEXTS] = { "all", 0, 0, G_OPTION_ARG_NONE, &job->all, N_ ("Map every beat") },
    { "details", 0, 0, G_OPTION_ARG_NONE, &job->details,
      N_ ("Add each mark's confidence, second deflection and note") },
    { "summary", 0, 0, G_OPTION_ARG_NONE, &job->summary,
      N_ ("Print each beat's pattern and origin, in place of its marks") },
    { "no-waves", 0, 0, G_OPTION_ARG_NONE, &job->no_waves,
      N_ ("Keep to one mark for each beat, even in fibrillation") },
    { "polar", 0, 0, G_OPTION_ARG_NONE, &job->request.polar,
      N_ ("Lay a sock flat about its apex") },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &job->output,
      N_ ("Save a picture (.png, .svg, .pdf) or a movie (.gif)"), "PICTURE" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &job->force, N_ ("Overwrite it") },
  };
  for (guint i = 0; i < N_TEXTS; i++)
    entries[i] = (GOptionEntry){
      texts_help[i][0], 0, 0, G_OPTION_ARG_STRING, &texts.of[i], texts_help[i][2], texts_help[i][1]
    };
  /* Wrong usage is told before the file is opened. */
  EpRules trial = ep_rules_default ();
  return call->parse (call, entries, &job->input, error) && read_request (job, texts.of, error)
         && check_request (job, error) && read_rules (&trial, texts.of, error)
         && call->open (call, &job->input, error)
         && read_rules (&job->input.setup->rules, texts.of, error)
         && read_names (job, texts.of, error);
}

void
ep_map_job_clear (EpMapJob *job)
{
  g_clear_pointer (&job->waves, ep_wave_set_unref);
  g_clear_pointer (&job->finder, ep_wave_finder_free);
  g_clear_pointer (&job->marker, ep_marker_free);
  for (guint i = 0; i < EP_MOST_THREADS; i++)
    g_clear_pointer (&job->markers[i], ep_marker_free);
  g_clear_pointer (&job->beats, g_array_unref);
  g_clear_pointer (&job->output, g_free);
  ep_input_clear (&job->input);
}
