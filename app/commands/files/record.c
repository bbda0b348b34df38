#include "app/options/acquiring.h"
#include "app/options/input.h"
#include "app/options/nearfield-options.h"
#include "engine/recorder.h"
#include "formats/formats.h"
#include "sources/sources.h"
#include "store/file.h"

#include <stdio.h>
#include <unistd.h>

#define WATCH_US 10000
#define LOW_DISK_S 600
#define UNPACED_RING_BYTES (32 << 20)

static void
tell_changes (const EpAcquisitionState *source, const EpAcquisitionState *before)
{
  if (source->silent && !before->silent)
    ep_command_warn ("NO DATA from the source; recording goes on when it returns");
  if (source->warning[0] != '\0' && !g_str_equal (source->warning, before->warning))
    ep_command_warn ("%s", source->warning);
}

/* Tells the operator what happens until the recorder has ended. */
static void
watch (EpAcquisition *acquisition, EpRecorder *recorder, gdouble wanted_s)
{
  const gdouble rate_hz = ep_acquisition_stream (acquisition)->rate_hz;
  EpAcquisitionState told_source = { 0 };
  EpRecorderState told = { 0 };
  gboolean told_disk = FALSE;
  while (!told.ended) {
    g_usleep (WATCH_US);
    if (ep_command_interrupted ())
      ep_recorder_stop (recorder);
    const EpAcquisitionState source = ep_acquisition_state (acquisition);
    const EpRecorderState state = ep_recorder_state (recorder);
    const gdouble length_s = (gdouble) state.durable_samples / rate_hz;
    tell_changes (&source, &told_source);
    if (state.lost_samples > told.lost_samples)
      ep_command_warn ("a gap: %lld samples are lost",
                       (long long) (state.lost_samples - told.lost_samples));
    if (state.file_limit_bytes != told.file_limit_bytes)
      ep_command_warn ("%s", ep_describe_file_limit (state.file_limit_bytes));
    if (!told_disk && state.disk_left_s < MIN (LOW_DISK_S, wanted_s - length_s)) {
      ep_command_warn ("the disk has room for only %.0f s more", state.disk_left_s);
      told_disk = TRUE;
    }
    if (state.durable_samples != told.durable_samples && isatty (STDERR_FILENO))
      fprintf (stderr, _ ("%.1f s recorded; disk: %.1f h left \r"), length_s,
               state.disk_left_s / 3600);
    told_source = source;
    told = state;
  }
}

static guint
count_files (EpRecorder *recorder)
{
  guint count = 0;
  for (EpRecorderPart part; ep_recorder_take_part (recorder, &part); count++) {
    if (count > 0)
      fprintf (stderr, _ ("continued in %s\n"), part.path);
    g_clear_pointer (&part.review, ep_recording_unref);
  }
  return count;
}

static gboolean
record (EpSource *source, const EpSetup *setup, const EpAcquiring *options,
        const EpNearfieldPlan *nearfield, gboolean plain, gdouble wanted_s, GError **error)
{
  const gdouble rate_hz = source->stream->rate_hz;
  g_autoptr (EpAcquisition) acquisition = ep_acquisition_new (source, 0, UNPACED_RING_BYTES);
  const EpRecorderPlan plan
      = { .path = options->output,
          .overwrite = options->force,
          .setup = setup,
          .n_samples = isfinite (wanted_s) ? MAX (llround (wanted_s * rate_hz), 1) : 0,
          .nearfield = *nearfield,
          .plain = plain };
  g_autoptr (EpRecorder) recorder = ep_recorder_start (acquisition, &plan);
  ep_acquisition_start (acquisition);
  watch (acquisition, recorder, wanted_s);
  const EpRecorderState state = ep_recorder_state (recorder);
  const gdouble length_s = (gdouble) state.durable_samples / rate_hz;
  const gboolean done = plan.n_samples > 0 && state.durable_samples >= plan.n_samples;
  const GError *cause = ep_recorder_error (recorder);
  if (cause == NULL && !done)
    cause = ep_acquisition_error (acquisition);
  if (count_files (recorder) == 0 && cause != NULL)
    return ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message);
  if (cause != NULL)
    return ep_fail (error, (EpErrorCode) cause->code,
                    "%s%s; the recording has stopped, and its first %.3f s are kept",
                    cause->code == EP_ERROR_DISK_FULL ? _ ("DISK FULL: ") : "", cause->message,
                    length_s);
  fprintf (stderr, _ ("%s: %.3f s of %u channels recorded\n"), options->output, length_s,
           setup->n_channels);
  return TRUE;
}

static gboolean
read_plan (const char *per_file, const EpTriggerOptions *trigger, EpNearfieldPlan *plan,
           GError **error)
{
  gdouble n_beats = 0;
  if (!ep_option_number ("--beats-per-file", per_file, 1, 1e6, &n_beats, error))
    return FALSE;
  if (n_beats != floor (n_beats))
    return ep_fail (error, EP_ERROR_USAGE, "--beats-per-file must be a whole number");
  plan->beats_per_file = (guint) n_beats;
  return ep_nearfield_plan_triggers (plan) || !ep_trigger_options_given (trigger)
         || ep_fail (error, EP_ERROR_USAGE,
                     "a trigger is of use only with --windows-only or --beats-per-file");
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpAcquiring) options = { 0 };
  g_auto (EpTriggerOptions) trigger = { 0 };
  EpNearfieldPlan nearfield = { 0 };
  gboolean plain = FALSE;
  g_autofree char *seconds = NULL;
  g_autofree char *per_file = NULL;
  const GOptionEntry own[] = {
    { "seconds", 0, 0, G_OPTION_ARG_STRING, &seconds, N_ ("Stop after so much signal"), "N" },
    { "no-compress", 0, 0, G_OPTION_ARG_NONE, &plain, N_ ("Never pack the samples") },
    { "windows-only", 0, 0, G_OPTION_ARG_NONE, &nearfield.windows_only,
      N_ ("Keep only the near field's triggered windows") },
    { "beats-per-file", 0, 0, G_OPTION_ARG_STRING, &per_file,
      N_ ("Go on in OUT-2.h5 and so on after so many triggers"), "N" },
    { NULL },
  };
  g_autofree GOptionEntry *entries = ep_trigger_options_join (&trigger, own);
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, ep_acquiring_entries (&options), entries, 0, error);
  gdouble wanted_s = INFINITY;
  if (operands == NULL || !ep_input_seconds ("--seconds", seconds, &wanted_s, error))
    return FALSE;
  if (!read_plan (per_file, &trigger, &nearfield, error))
    return FALSE;
  if (wanted_s == 0)
    return ep_fail (error, EP_ERROR_USAGE, "--seconds must be above 0");
  if (options.source == NULL || options.output == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "%s is missing\nusage: epicard record %s",
                    options.source == NULL ? "--source" : "-o", command->arguments);
  /* A name that will not do is refused before a device is started. */
  EpOutput *trial = ep_output_new (options.output, options.force, error);
  if (trial == NULL)
    return FALSE;
  ep_output_free (trial);
  ep_command_catch_signals ();
  g_autoptr (EpSource) source = ep_sources_open (options.source, error);
  g_autoptr (EpSetup) setup
      = source != NULL
            ? ep_setup_make (source->stream, source->setup, options.profile, options.layout, error)
            : NULL;
  if (setup == NULL)
    return FALSE;
  g_autoptr (EpStream) stream = ep_setup_describe (setup, source->stream);
  if (ep_nearfield_plan_triggers (&nearfield))
    setup->rules.nearfield = ep_nearfield_rule_of (setup);
  return (!ep_nearfield_plan_triggers (&nearfield)
          || ep_trigger_options_apply (&trigger, setup, stream, &setup->rules.nearfield, error))
         && record (g_steal_pointer (&source), setup, &options, &nearfield, plain, wanted_s, error);
}

const EpCommand ep_command_record
    = { "record", "--source SPEC [--layout L] [--seconds N] -o OUT.h5",
        N_ ("Record until N seconds of signal, SIGINT or SIGTERM"), run };
