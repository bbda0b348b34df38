#include "api/table.h"

#include "dsp/leads.h"

struct EpicardRecording {
  EpInput input; /* constant once it is open */
};

static GPrivate last_error = G_PRIVATE_INIT (g_free);

const char *
epicard_version (void)
{
  return EP_VERSION;
}

const char *
epicard_error (void)
{
  return ep_text_or_empty (g_private_get (&last_error));
}

static void
note_error (const char *message)
{
  g_private_replace (&last_error, g_utf8_make_valid (message, -1));
}

static gboolean
set_option (const GOptionEntry *entries, const char *name, const char *value, GError **error)
{
  const GOptionEntry *entry = entries;
  while (entry->long_name != NULL && !g_str_equal (entry->long_name, name))
    entry++;
  if (entry->long_name == NULL || g_str_equal (name, "output"))
    return ep_fail (error, EP_ERROR_USAGE, "there is no option called %s here", name);
  if (value == NULL || (entry->arg == G_OPTION_ARG_NONE && value[0] != '\0'))
    return ep_fail (error, EP_ERROR_USAGE,
                    value == NULL ? N_ ("the option %s has no value")
                                  : N_ ("the option %s takes no value"),
                    name);
  if (entry->arg == G_OPTION_ARG_NONE) {
    *(gboolean *) entry->arg_data = TRUE;
  } else {
    g_free (*(char **) entry->arg_data);
    *(char **) entry->arg_data = g_strdup (value);
  }
  return TRUE;
}

static gboolean
set_options (const GOptionEntry *entries, const char *const *options, GError **error)
{
  for (; options != NULL && options[0] != NULL; options += 2)
    if (!set_option (entries, options[0], options[1], error))
      return FALSE;
  return TRUE;
}

EpicardRecording *
epicard_open (const char *path, const char *const *options)
{
  EpicardRecording *self = g_new0 (EpicardRecording, 1);
  g_autoptr (GError) error = NULL;
  if (set_options (ep_input_entries (&self->input), options, &error)
      && ep_input_load (&self->input, ep_text_or_empty (path), &error))
    return self;
  note_error (error->message);
  epicard_close (self);
  return NULL;
}

void
epicard_close (EpicardRecording *recording)
{
  if (recording != NULL)
    ep_input_clear (&recording->input);
  g_free (recording);
}

double
epicard_rate_hz (const EpicardRecording *recording)
{
  return recording->input.recording->stream->rate_hz;
}

int64_t
epicard_n_samples (const EpicardRecording *recording)
{
  return recording->input.recording->n_samples;
}

EpicardTable *
epicard_channels (const EpicardRecording *recording)
{
  const EpInput *input = &recording->input;
  EpicardTable *table = ep_result_new ();
  EpCall *call = &table->call;
  ep_call_header (call, "$name,$unit,$kind,$group");
  for (guint i = 0; i < input->setup->n_channels; i++) {
    const EpLead *lead = ep_setup_lead (input->setup, i);
    const char *const cells[] = { lead->name, lead->unit, ep_kind_names[lead->kind], lead->group };
    for (gsize k = 0; k < G_N_ELEMENTS (cells); k++)
      call->text (call, ep_text_or_empty (cells[k]));
    call->end_row (call);
  }
  for (guint i = 0; i < input->recording->warnings->len; i++)
    call->tell (call, input->recording->warnings->pdata[i], TRUE);
  return table;
}

/* The warning for the damage that has been met, or NULL. */
static char *
describe_damage (EpRecording *recording)
{
  g_autofree char *damage = ep_recording_describe_damage (recording);
  return damage != NULL ? g_strdup_printf ("%s: %s", recording->path, damage) : NULL;
}

static gboolean
read_values (const EpInput *input, EpSpan span, const guint *channels, guint n_channels,
             gdouble *values, GError **error)
{
  const EpStream *stream = input->recording->stream;
  const guint most = ep_stream_block_samples (stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * stream->n_channels);
  g_autofree gdouble *factors = g_new (gdouble, n_channels);
  g_autoptr (GArray) wanted = ep_channels_join (&channels, &n_channels, 1, stream->n_channels);
  for (guint i = 0; i < n_channels; i++)
    factors[i] = ep_setup_channel_factor (input->setup, stream, channels[i]);
  for (gint64 first = span.start; first < span.end; first += most) {
    const EpSpan part = { first, MIN (first + most, span.end) };
    if (!ep_recording_read_channels (input->recording, part, (const guint *) wanted->data,
                                     wanted->len, rows, error))
      return FALSE;
    for (gint64 n = 0; n < ep_span_length (part); n++)
      for (guint i = 0; i < n_channels; i++)
        *values++
            = factors[i]
              * ep_stream_value (stream, channels[i], rows[n * stream->n_channels + channels[i]]);
  }
  return TRUE;
}

int
epicard_read (const EpicardRecording *recording, int64_t first_sample, size_t n_samples,
              const size_t *channels, size_t n_channels, double *values)
{
  const EpInput *input = &recording->input;
  const gint64 farthest = G_MAXINT64 / 4;
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) numbers = g_array_new (FALSE, FALSE, sizeof (guint));
  if (first_sample < -farthest || first_sample > farthest || n_samples > (guint64) farthest)
    ep_fail (&error, EP_ERROR_LIMIT, "the samples to read are out of range");
  for (gsize i = 0; error == NULL && i < n_channels; i++)
    if (channels[i] < input->setup->n_channels)
      g_array_append_vals (numbers, &(guint){ (guint) channels[i] }, 1);
    else
      ep_fail (&error, EP_ERROR_NOT_FOUND, "%s: there is no channel %zu (it has %u)",
               input->recording->path, channels[i], input->setup->n_channels);
  if (error == NULL && n_channels > 0)
    read_values (input, (EpSpan){ first_sample, first_sample + (gint64) n_samples },
                 (const guint *) numbers->data, numbers->len, values, &error);
  g_autofree char *damage = describe_damage (input->recording);
  if (error != NULL || damage != NULL)
    note_error (error != NULL ? error->message : damage);
  return error != NULL ? -1 : damage != NULL;
}

static gboolean
parse (EpCall *call, const GOptionEntry *entries, EpInput *input, GError **error)
{
  return set_options (entries, ((EpicardTable *) call)->options, error);
}

static gboolean
share (EpCall *call, EpInput *input, GError **error)
{
  const EpInput *opened = &((EpicardTable *) call)->recording->input;
  input->recording = ep_recording_ref (opened->recording);
  input->edits = ep_edits_ref (opened->edits);
  input->setup = ep_setup_copy (opened->setup);
  return TRUE;
}

static EpicardTable *
answer (const EpicardRecording *recording, const char *const *options, EpQuery query)
{
  g_autoptr (EpicardTable) table = ep_result_new ();
  g_autoptr (GError) error = NULL;
  table->recording = recording;
  table->options = options;
  table->call.parse = parse;
  table->call.open = share;
  if (!query (&table->call, &error)) {
    note_error (error->message);
    return NULL;
  }
  g_autofree char *damage = describe_damage (recording->input.recording);
  if (damage != NULL)
    table->call.tell (&table->call, damage, TRUE);
  return g_steal_pointer (&table);
}

EpicardTable *
epicard_beats (const EpicardRecording *recording, const char *const *options)
{
  return answer (recording, options, ep_query_beats);
}

EpicardTable *
epicard_rhythm (const EpicardRecording *recording, const char *const *options)
{
  return answer (recording, options, ep_query_rhythm);
}

EpicardTable *
epicard_intervals (const EpicardRecording *recording, const char *const *options)
{
  return answer (recording, options, ep_query_intervals);
}

EpicardTable *
epicard_map (const EpicardRecording *recording, const char *const *options)
{
  return answer (recording, options, ep_query_map);
}

EpicardTable *
epicard_activations (const EpicardRecording *recording, const char *const *options)
{
  return answer (recording, options, ep_query_activations);
}
