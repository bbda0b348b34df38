#include "engine/server/requests.h"

#include "core/debug-log.h"
#include "sources/remote/protocol.h"
#include "store/edits-change.h"

#define LEASE_US (5 * G_USEC_PER_SEC)
#define MAX_CHANGE_BYTES (64 << 20)
#define MAX_EVENTS 256
#define MAX_NOTE_BYTES 2000
#define MAX_LOG_FOR_NOTES 100000

typedef struct {
  EpDispatcher *dispatcher;
  EpServedSource *served_source;
  JsonObject *request;
  JsonObject *reply;
  GBytes **payload;
  gsize most_bytes;
  gboolean in_control;
} Call;

static void
describe_study (const Call *call)
{
  const EpServedSource *served_source = call->served_source;
  const EpServedStudy *study = served_source->study;
  JsonObject *reply = call->reply;
  json_object_set_string_member (reply, "server", call->dispatcher->server);
  json_object_set_string_member (reply, "study", study->name);
  json_object_set_int_member (reply, "study_start_us", study->recording->stream->start_time_us);
  json_object_set_int_member (reply, "run_start", served_source->run_start);
  json_object_set_int_member (reply, "revision", study->revision);
  json_object_set_boolean_member (reply, "keeps_entries",
                                  served_source->plan.output != NULL
                                      ? study->parts->len > 0
                                      : served_source->plan.studies_folder != NULL);
  if (study->parts->len > 0)
    json_object_set_int_member (reply, "first_recorded",
                                g_array_index (study->parts, EpRecorderPart, 0).first_sample);
}

static gboolean
answer_hello (const Call *call, GError **error)
{
  EpAcquisition *acquisition = call->served_source->acquisition;
  const EpSource *source = ep_acquisition_source (acquisition);
  JsonObject *values = json_object_new ();
  JsonArray *gains = json_array_new ();
  ep_description_write (call->reply, ep_acquisition_stream (acquisition),
                        call->served_source->setup, source);
  for (guint i = 0; i < source->controls->len; i++)
    json_object_set_double_member (values, g_array_index (source->controls, EpControl, i).key,
                                   ep_acquisition_control (acquisition, i));
  for (guint c = 0; c < source->gains->len; c++)
    json_array_add_double_element (gains, ep_acquisition_gain (acquisition, c));
  describe_study (call);
  json_object_set_object_member (call->reply, "values", values);
  json_object_set_array_member (call->reply, "gains", gains);
  return TRUE;
}

static gboolean
answer_read (const Call *call, GError **error)
{
  const EpRing *ring = ep_acquisition_ring (call->served_source->acquisition);
  const gsize row_bytes
      = ep_acquisition_stream (call->served_source->acquisition)->n_channels * sizeof (EpSample);
  const gint64 from = ep_message_count (call->request, "from");
  if (from < 0)
    return ep_fail (error, EP_ERROR_USAGE, "\"from\" must be a sample's number");
  const gint64 held = ep_ring_rows_from (ring, from);
  const guint most = (guint) MIN (held, (gint64) (call->most_bytes / row_bytes));
  EpSample *rows = g_malloc (MAX (most, 1) * row_bytes);
  const EpBlock block = ep_ring_read (ring, (EpSpan){ from, G_MAXINT64 }, most, rows);
  ep_samples_swap (rows, block.n_samples * row_bytes / sizeof (EpSample));
  *call->payload = g_bytes_new_take (rows, block.n_samples * row_bytes);
  json_object_set_int_member (call->reply, "start", block.start);
  json_object_set_int_member (call->reply, "samples", block.n_samples);
  if (block.n_samples > 0)
    call->dispatcher->served_us = g_get_monotonic_time ();
  return TRUE;
}

static gboolean
answer_status (const Call *call, GError **error)
{
  const EpServedSource *served_source = call->served_source;
  JsonObject *reply = call->reply;
  g_autofree char *warning = ep_served_source_warning (served_source);
  describe_study (call);
  json_object_set_string_member (reply, "warning", warning);
  json_object_set_boolean_member (reply, "stopped",
                                  served_source->stopped
                                      || ep_acquisition_state (served_source->acquisition).ended);
  json_object_set_boolean_member (reply, "ended", ep_served_source_has_ended (served_source));
  json_object_set_string_member (reply, "controller", call->dispatcher->name);
  json_object_set_boolean_member (reply, "yours", call->in_control);
  json_object_set_boolean_member (reply, "recording", served_source->recorder != NULL);
  if (served_source->recorder != NULL) {
    g_autofree char *file = g_filename_display_basename (served_source->path);
    json_object_set_string_member (reply, "file", file);
    json_object_set_double_member (
        reply, "recorded_s",
        (gdouble) ep_recorder_state (served_source->recorder).durable_samples
            / ep_acquisition_stream (served_source->acquisition)->rate_hz);
  }
  const gint64 cursor = ep_message_count (call->request, "log");
  const guint first
      = cursor >= 0 && cursor < served_source->log->len ? (guint) cursor : served_source->log->len;
  const guint end = MIN (first + MAX_EVENTS, served_source->log->len);
  JsonArray *events = json_array_new ();
  for (guint i = first; i < end; i++)
    json_array_add_object_element (
        events, ep_fields_write (ep_event_fields, &g_array_index (served_source->log, EpEvent, i)));
  json_object_set_array_member (reply, "events", events);
  json_object_set_int_member (reply, "log", end);
  return TRUE;
}

static gboolean
take_control (const Call *call, GError **error)
{
  EpDispatcher *self = call->dispatcher;
  const char *token = ep_json_text (call->request, "client");
  const char *name = ep_json_text (call->request, "name");
  if (token[0] == '\0' || strlen (token) >= sizeof self->token)
    return ep_fail (error, EP_ERROR_USAGE, "\"client\" must be a text of 1 to 63 bytes");
  if (self->token[0] != '\0' && !call->in_control)
    return ep_fail (error, EP_ERROR_PERMISSION, "%s has control", self->name);
  g_strlcpy (self->token, token, sizeof self->token);
  g_strlcpy (self->name, name[0] != '\0' ? name : _ ("Another client"), sizeof self->name);
  const char *end = NULL;
  g_utf8_validate (self->name, -1, &end);
  self->name[end - self->name] = '\0';
  self->held_us = g_get_monotonic_time ();
  return TRUE;
}

static gboolean
release_control (const Call *call, GError **error)
{
  call->dispatcher->token[0] = call->dispatcher->name[0] = '\0';
  return TRUE;
}

static gboolean
set_control (const Call *call, GError **error)
{
  const GArray *controls = ep_acquisition_source (call->served_source->acquisition)->controls;
  const gdouble value = ep_message_number (call->request, "value");
  char text[EP_SINK_TEXT_BYTES];
  if (!isfinite (value))
    return ep_fail (error, EP_ERROR_USAGE, "\"value\" must be a number");
  for (guint i = 0; i < controls->len; i++) {
    const EpControl *control = &g_array_index (controls, EpControl, i);
    if (g_str_equal (control->key, ep_json_text (call->request, "key"))) {
      ep_acquisition_set_control (call->served_source->acquisition, i,
                                  ep_control_settle (control, value, text));
      return TRUE;
    }
  }
  return ep_fail (error, EP_ERROR_NOT_FOUND, "the source has no control with that \"key\"");
}

static gboolean
set_gains (const Call *call, GError **error)
{
  const EpSource *source = ep_acquisition_source (call->served_source->acquisition);
  g_autoptr (GArray) wanted = ep_numbers_read (call->request, "gains");
  char text[EP_SINK_TEXT_BYTES];
  if (wanted->len == 0 || wanted->len != source->gains->len)
    return ep_fail (error, EP_ERROR_USAGE,
                    "\"gains\" must be %u positive numbers, and the source must have gain steps",
                    source->stream->n_channels);
  g_autofree gdouble *gains = g_new (gdouble, wanted->len);
  for (guint c = 0; c < wanted->len; c++)
    gains[c] = ep_acquisition_gain (call->served_source->acquisition, c);
  ep_source_settle_gains (source, (gconstpointer) wanted->data, gains, text);
  for (guint c = 0; c < wanted->len; c++)
    ep_acquisition_set_gain (call->served_source->acquisition, c, gains[c]);
  return TRUE;
}

static gboolean
add_note (const Call *call, GError **error)
{
  EpAcquisition *acquisition = call->served_source->acquisition;
  const gint64 sample = ep_message_count (call->request, "sample");
  const char *kind = ep_json_text (call->request, "kind");
  const char *text = ep_json_text (call->request, "text");
  if (sample < 0 || !ep_is_note_kind (kind) || strlen (text) > MAX_NOTE_BYTES)
    return ep_fail (error, EP_ERROR_USAGE,
                    "a note needs a \"sample\", a \"kind\" of bookmark, note or drug, and a "
                    "\"text\" of %d bytes at most",
                    MAX_NOTE_BYTES);
  if (call->served_source->log->len >= MAX_LOG_FOR_NOTES)
    return ep_fail (error, EP_ERROR_LIMIT, "the server's log is full");
  const gint64 newest = ep_ring_span (ep_acquisition_ring (acquisition)).end;
  g_autoptr (EpEdits) before = ep_edits_new ();
  g_autoptr (EpEdits) after = ep_edits_new ();
  ep_events_add (after->events, (gdouble) (MIN (sample, newest) + call->served_source->run_start),
                 kind, text);
  ep_served_source_edit (call->served_source, before, after);
  return TRUE;
}

static gboolean
check_study (const Call *call, GError **error)
{
  return g_str_equal (ep_json_text (call->request, "study"), call->served_source->study->name)
         || ep_fail (error, EP_ERROR_MISMATCH, "\"study\" is not the one that the server has now");
}

static gboolean
answer_edits (const Call *call, GError **error)
{
  if (!check_study (call, error))
    return FALSE;
  json_object_set_object_member (call->reply, "edits",
                                 ep_edits_to_json (call->served_source->study->edits));
  json_object_set_int_member (call->reply, "revision", call->served_source->study->revision);
  return TRUE;
}

static gboolean
take_edit (const Call *call, GError **error)
{
  g_autoptr (GByteArray) change = g_steal_pointer (&call->dispatcher->change);
  const char *piece = ep_json_text (call->request, "change");
  const gint64 offset = MAX (ep_message_count (call->request, "offset"), 0);
  if (!check_study (call, error))
    return FALSE;
  change = change != NULL ? change : g_byte_array_new ();
  if ((offset > 0 && offset != change->len) || offset > MAX_CHANGE_BYTES)
    return ep_fail (error, EP_ERROR_USAGE,
                    "the pieces of a change must follow each other, up to 64 MiB");
  g_byte_array_append (g_byte_array_set_size (change, (guint) offset), (const guint8 *) piece,
                       (guint) strlen (piece));
  if (ep_message_flag (call->request, "more")) {
    call->dispatcher->change = g_steal_pointer (&change);
    return TRUE;
  }
  g_byte_array_append (change, (const guint8 *) "", 1);
  g_autoptr (EpEdits) before = NULL;
  g_autoptr (EpEdits) after = NULL;
  if (!ep_edits_change_parse ((const char *) change->data,
                              call->served_source->study->recording->stream, &before, &after, error)
      || !ep_patient_check (&after->patient, error))
    return FALSE;
  ep_served_source_edit (call->served_source, before, after);
  return TRUE;
}

/* The rising numbers in "channels", or all of them; NULL where they are anything else. */
static GArray *
read_channels (const Call *call)
{
  const guint n_channels = call->served_source->study->recording->stream->n_channels;
  JsonArray *list = ep_json_array (call->request, "channels");
  g_autoptr (GArray) channels = g_array_new (FALSE, FALSE, sizeof (guint));
  for (guint i = 0, least = 0; i < (list != NULL ? json_array_get_length (list) : n_channels);
       i++) {
    const gdouble number = list != NULL ? ep_json_number (json_array_get_element (list, i)) : i;
    if (!(number >= least && number < n_channels))
      return NULL;
    g_array_append_vals (channels, &(guint){ (guint) number }, 1);
    least = (guint) number + 1;
  }
  return channels->len > 0 ? g_steal_pointer (&channels) : NULL;
}

static gboolean
answer_review (const Call *call, GError **error)
{
  const EpSpan wanted
      = { ep_message_count (call->request, "from"), ep_message_count (call->request, "to") };
  g_autoptr (GArray) channels = read_channels (call);
  EpSpan span;
  if (!check_study (call, error))
    return FALSE;
  if (wanted.start < 0 || wanted.end < wanted.start || channels == NULL)
    return ep_fail (
        error, EP_ERROR_USAGE,
        "\"from\" and \"to\" must be samples' numbers, and \"channels\" must rise from 0");
  /* A reply with no samples would say that there are none. */
  *call->payload = ep_served_study_review (
      call->served_source->study, wanted, channels,
      MAX (call->most_bytes, EP_MAX_CHANNELS * sizeof (EpSample)), &span, error);
  json_object_set_int_member (call->reply, "start", span.start);
  json_object_set_int_member (call->reply, "samples", ep_span_length (span));
  return *call->payload != NULL;
}

static gboolean
next_patient (const Call *call, GError **error)
{
  EpPatient patient = ep_patient_empty ();
  ep_fields_read (ep_patient_fields, ep_json_object (call->request, "patient"), &patient);
  return check_study (call, error) && ep_patient_check (&patient, error)
         && ep_served_source_next_patient (call->served_source, &patient, error);
}

static gboolean
quit (const Call *call, GError **error)
{
  return call->dispatcher->quitting = ep_served_source_stop (call->served_source, error);
}

static gboolean
dispatch (const Call *call, GError **error)
{
  static const struct {
    const char *op;
    gboolean needs_control;
    gboolean (*answer) (const Call *call, GError **error);
    gboolean (*act) (EpServedSource *served_source,
                     GError **error); /* where there is no `answer` */
  } operations[] = {
    { "hello", FALSE, answer_hello },
    { "read", FALSE, answer_read },
    { "status", FALSE, answer_status },
    { "review", FALSE, answer_review },
    { "edits", FALSE, answer_edits },
    { "edit", TRUE, take_edit },
    { "next-patient", TRUE, next_patient },
    { "take", FALSE, take_control },
    { "release", TRUE, release_control },
    { "set", TRUE, set_control },
    { "gains", TRUE, set_gains },
    { "note", TRUE, add_note },
    { "quit", TRUE, quit },
    { "record", TRUE, NULL, ep_served_source_record },
    { "end-recording", TRUE, NULL, ep_served_source_end_recording },
    { "start", TRUE, NULL, ep_served_source_start },
    { "stop", TRUE, NULL, ep_served_source_stop },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (operations); i++) {
    if (!g_str_equal (operations[i].op, ep_json_text (call->request, "op")))
      continue;
    /* Clients read and ask for the status many times a second. */
    if (operations[i].answer != answer_read && operations[i].answer != answer_status
        && operations[i].answer != answer_review)
      ep_debug (EP_DEBUG_SERVER, "request: %s", operations[i].op);
    if (operations[i].needs_control && !call->in_control)
      return ep_fail (error, EP_ERROR_PERMISSION, "take control of the server first");
    return operations[i].answer != NULL ? operations[i].answer (call, error)
                                        : operations[i].act (call->served_source, error);
  }
  return ep_fail (error, EP_ERROR_USAGE, "there is no such \"op\"");
}

JsonObject *
ep_dispatcher_answer (EpDispatcher *self, GBytes *request, gsize most_bytes, GBytes **payload)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonObject) parsed = ep_frame_parse (request, &error);
  Call call = { self, self->served_source, parsed, json_object_new (), payload, most_bytes };
  if (self->token[0] != '\0' && g_get_monotonic_time () - self->held_us > LEASE_US) {
    ep_debug (EP_DEBUG_SERVER, "the client in control fell silent, and has lost it");
    release_control (&call, NULL);
  }
  call.in_control = parsed != NULL && self->token[0] != '\0'
                    && g_str_equal (self->token, ep_json_text (parsed, "client"));
  if (parsed == NULL || !dispatch (&call, &error)) {
    ep_debug (EP_DEBUG_SERVER, "a request is refused: %s", ep_debug_outcome (error));
    g_autofree char *message = g_utf8_make_valid (error->message, -1);
    json_object_set_string_member (call.reply, "error", message);
  }
  if (call.in_control)
    self->held_us = g_get_monotonic_time ();
  const EpSpan held = ep_ring_span (ep_acquisition_ring (self->served_source->acquisition));
  json_object_set_string_member (call.reply, "run", self->served_source->run);
  json_object_set_int_member (call.reply, "oldest", held.start);
  json_object_set_int_member (call.reply, "next", held.end);
  return call.reply;
}
