#include "queries/call.h"
#include "waves/finder.h"

typedef struct {
  const EpSetup *setup;
  const EpWaveSet *waves;
  gdouble rate_hz;
  gdouble from_sample;
  gdouble to_sample;
} Listing;

static gboolean
overlaps (const Listing *self, gdouble from_sample, gdouble to_sample)
{
  return to_sample >= self->from_sample && from_sample < self->to_sample;
}

static void
give_place (EpCall *call, EpVector at_mm)
{
  call->number (call, at_mm.x, 2);
  call->number (call, at_mm.y, 2);
  call->number (call, at_mm.z, 2);
}

static void
give_activations (EpCall *call, const Listing *self)
{
  const EpWaveSet *waves = self->waves;
  g_autofree guint *numbers = g_new (guint, waves->waves->len + 1);
  for (guint i = 0, n = 0; i < waves->waves->len; i++) {
    const EpWave *wave = ep_wave_set_wave (waves, i);
    n += overlaps (self, wave->start_sample, wave->end_sample) ? 1 : 0;
    numbers[i] = n;
  }
  ep_call_header (call, "$channel,time_s,cycle_ms,amplitude_mv,wave");
  const guint end = ep_wave_set_first_from (waves, self->to_sample);
  for (guint i = ep_wave_set_first_from (waves, self->from_sample); i < end; i++) {
    const EpActivation *one = ep_wave_set_activation (waves, i);
    call->text (call, ep_setup_lead (self->setup, one->lead)->name);
    call->number (call, one->sample / self->rate_hz, 6);
    call->number (call, one->cycle_ms, 3);
    call->number (call, one->amplitude_mv, 4);
    call->number (call, one->wave >= 0 ? numbers[one->wave] : (gdouble) NAN, 0);
    call->end_row (call);
  }
}

static void
give_waves (EpCall *call, const Listing *self)
{
  ep_call_header (call, "#wave,time_s,#electrodes,$origin,x_mm,y_mm,z_mm");
  for (guint i = 0, n = 0; i < self->waves->waves->len; i++) {
    const EpWave *wave = ep_wave_set_wave (self->waves, i);
    if (!overlaps (self, wave->start_sample, wave->end_sample))
      continue;
    call->number (call, ++n, 0);
    call->number (call, wave->start_sample / self->rate_hz, 6);
    call->number (call, wave->n_electrodes, 0);
    call->text (call, ep_wave_origin_names[wave->origin]);
    give_place (call, wave->at_mm);
    call->end_row (call);
  }
}

static void
give_rotors (EpCall *call, const Listing *self)
{
  ep_call_header (call, "#rotor,from_s,to_s,x_mm,y_mm,z_mm,turns");
  for (guint i = 0, n = 0; i < self->waves->rotors->len; i++) {
    const EpRotor *rotor = &g_array_index (self->waves->rotors, EpRotor, i);
    const gdouble from = MAX (rotor->from_sample, self->from_sample);
    const gdouble to = MIN (rotor->to_sample, self->to_sample);
    if (from >= to)
      continue;
    call->number (call, ++n, 0);
    call->number (call, from / self->rate_hz, 3);
    call->number (call, to / self->rate_hz, 3);
    give_place (call, ep_rotor_mean_place (rotor, from, to));
    call->number (call, rotor->turns * (to - from) / (rotor->to_sample - rotor->from_sample), 1);
    call->end_row (call);
  }
}

gboolean
ep_query_activations (EpCall *call, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *from = NULL;
  g_autofree char *to = NULL;
  gboolean list_waves = FALSE;
  gboolean list_rotors = FALSE;
  gdouble from_s = 0;
  gdouble to_s = INFINITY;
  const GOptionEntry entries[] = {
    { "from", 0, 0, G_OPTION_ARG_STRING, &from, N_ ("Start here"), "S" },
    { "to", 0, 0, G_OPTION_ARG_STRING, &to, N_ ("End here"), "S" },
    { "waves", 0, 0, G_OPTION_ARG_NONE, &list_waves, N_ ("List the waves that they make") },
    { "rotors", 0, 0, G_OPTION_ARG_NONE, &list_rotors, N_ ("List the rotors among those") },
    { 0 },
  };
  if (!call->parse (call, entries, &input, error)
      || !ep_option_number ("--from", from, 0, 1e9, &from_s, error)
      || !ep_option_number ("--to", to, 0, 1e9, &to_s, error))
    return FALSE;
  if (list_waves && list_rotors)
    return ep_fail (error, EP_ERROR_USAGE, "choose one of --waves and --rotors");
  if (from_s >= to_s)
    return ep_fail (error, EP_ERROR_USAGE, "--from must be before --to");
  if (!call->open (call, &input, error))
    return FALSE;
  const gdouble rate_hz = input.recording->stream->rate_hz;
  const gdouble length = (gdouble) input.recording->n_samples;
  if (from_s * rate_hz >= length)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: --from %g is past its end, at %g s",
                    input.recording->path, from_s, length / rate_hz);
  if ((list_waves || list_rotors) && input.setup->arrays->len == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND,
                    "%s has no layout, and waves need one: give --layout", input.recording->path);
  g_autoptr (EpMarker) marker = ep_marker_new (input.recording, input.setup);
  g_autoptr (EpWaveFinder) finder = ep_wave_finder_new (marker);
  const EpSpan wanted = { (gint64) (from_s * rate_hz), (gint64) MIN (to_s * rate_hz + 1, length) };
  g_autoptr (EpWaveSet) waves
      = ep_wave_finder_find (finder, wanted, input.edits, call->progress, error);
  if (waves == NULL)
    return FALSE;
  const Listing listing = { input.setup, waves, rate_hz, from_s * rate_hz, to_s * rate_hz };
  (list_waves ? give_waves : list_rotors ? give_rotors : give_activations) (call, &listing);
  if (waves->activations->len == 0)
    ep_call_warn (call, "%s: no activation was found", input.recording->path);
  return TRUE;
}
