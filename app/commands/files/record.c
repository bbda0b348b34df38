#include "app/commands/files/acquiring.h"
#include "app/commands/files/input.h"
#include "engine/recorder/recorder.h"
#include "formats/formats.h"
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

static gboolean
record (EpSource *source, const EpSetup *setup, const EpAcquiring *options, gdouble wanted_s,
        GError **error)
{
  const gdouble rate_hz = source->stream->rate_hz;
  g_autoptr (EpAcquisition) acquisition = ep_acquisition_new (source, 0, UNPACED_RING_BYTES);
  const EpRecorderPlan plan
      = { .path = options->output,
          .overwrite = options->force,
          .setup = setup,
          .patient = ep_patient_empty (),
          .n_samples = isfinite (wanted_s) ? MAX (llround (wanted_s * rate_hz), 1) : 0 };
  g_autoptr (EpRecorder) recorder = ep_recorder_start (acquisition, &plan);
  ep_acquisition_start (acquisition);
  watch (acquisition, recorder, wanted_s);
  const EpRecorderState state = ep_recorder_state (recorder);
  const gdouble length_s = (gdouble) state.durable_samples / rate_hz;
  const gboolean done = plan.n_samples > 0 && state.durable_samples >= plan.n_samples;
  const GError *cause = ep_recorder_error (recorder);
  if (cause == NULL && !done)
    cause = ep_acquisition_error (acquisition);
  g_autoptr (EpRecording) review = ep_recorder_review (recorder);
  if (cause != NULL && review == NULL)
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
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpAcquiring) options = { 0 };
  g_autofree char *seconds = NULL;
  const GOptionEntry entries[] = {
    { "seconds", 0, 0, G_OPTION_ARG_STRING, &seconds, N_ ("Stop after so much signal"), "N" },
    { NULL },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, ep_acquiring_entries (&options), entries, 0, error);
  gdouble wanted_s = INFINITY;
  if (operands == NULL || !ep_input_seconds ("--seconds", seconds, &wanted_s, error))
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
  g_autoptr (EpSetup) setup = source != NULL
                                  ? ep_formats_make_setup (source->stream, source->setup,
                                                           options.profile, options.layout, error)
                                  : NULL;
  return setup != NULL && record (g_steal_pointer (&source), setup, &options, wanted_s, error);
}

const EpCommand ep_command_record
    = { "record", "--source SPEC [--layout L] [--seconds N] -o OUT.h5",
        N_ ("Record until N seconds of signal, SIGINT or SIGTERM"), run };
