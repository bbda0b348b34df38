/* The client asks for the samples that it lacks, so a break is filled as far as the server's ring
 * reaches. With that ring behind it, it may allocate on the acquisition thread. */
#include "sources/remote/local.h"
#include "sources/remote/remote-private.h"

#include <zmq.h>

#define READ_PERIOD_MS 5
#define STATUS_PERIOD_US 100000
#define LOST_AFTER_US 700000
#define REFUSAL_SHOWN_US (6 * G_USEC_PER_SEC)
/* Long enough for the control of a window that has just crashed to lapse. */
#define AWAIT_CONTROL_US (8 * G_USEC_PER_SEC)
#define MAX_WAITING_COMMANDS 64

/* In the order of the EP_REMOTE_ controls. */
static const struct {
  const char *op;
  const char *label;
} actions[] = {
  { "take", N_ ("Take control") },
  { "release", N_ ("Give up control") },
  { "record", N_ ("Record on the server") },
  { "end-recording", N_ ("Stop the server's recording") },
  { "start", N_ ("Start the front end") },
  { "stop", N_ ("Stop the front end") },
  { "quit", N_ ("Shut the server down") },
};

JsonObject *
ep_remote_command_new (const char *op)
{
  JsonObject *request = ep_request_new (op);
  json_object_set_string_member (request, "name", g_get_host_name ());
  return request;
}

static void
refuse (EpRemote *self, const char *why)
{
  g_snprintf (self->refusal, sizeof self->refusal, _ ("Not done: %s"), why);
  self->refused_us = g_get_monotonic_time ();
}

static void
queue (EpRemote *self, JsonObject *command)
{
  g_ptr_array_add (self->commands, command);
  if (self->commands->len > MAX_WAITING_COMMANDS)
    g_ptr_array_remove_index (self->commands, 0);
}

static void
set_control (EpSource *source, guint index, gdouble value, EpSink *sink)
{
  EpRemote *self = (EpRemote *) source;
  const EpText key = g_array_index (source->controls, EpControl, index).key;
  JsonObject *command = ep_remote_command_new (index < G_N_ELEMENTS (actions) ? key : "set");
  if (index >= G_N_ELEMENTS (actions)) {
    json_object_set_string_member (command, "key", key);
    json_object_set_double_member (command, "value", value);
  } else if (g_str_equal (key, "release")) {
    self->wants_control = FALSE;
  }
  queue (self, command);
}

static void
set_gains (EpSource *source, const gdouble *gains, EpSink *sink)
{
  JsonObject *command = ep_remote_command_new ("gains");
  json_object_set_array_member (command, "gains", ep_numbers_write (gains, source->gains->len));
  queue ((EpRemote *) source, command);
}

static void
take_orders (EpRemote *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  while (self->orders->len > 0) {
    JsonObject *order = g_ptr_array_steal_index (self->orders, 0);
    EpEvent event = { 0 };
    ep_fields_read (ep_event_fields, order, &event);
    if (event.kind != NULL) {
      g_array_append_val (self->echoes, event);
      json_object_set_int_member (order, "sample", MAX (llround (event.sample) - self->shift, 0));
    }
    queue (self, order);
  }
}

static void
tend_commands (EpRemote *self)
{
  EpLine *line = &self->lines[EP_LINE_COMMANDS];
  take_orders (self);
  g_autoptr (JsonObject) reply = ep_line_receive (line, NULL);
  if (self->awaits_command)
    self->commanded_us = g_get_monotonic_time ();
  if (reply != NULL && json_object_has_member (reply, "error"))
    refuse (self, ep_json_text (reply, "error"));
  if (reply == NULL && self->awaits_command && line->sent_us == 0) {
    /* An order that arrived minutes later would surprise the operator. */
    refuse (self, _ ("the server does not answer"));
    g_ptr_array_set_size (self->commands, 0);
  }
  if (line->sent_us == 0 && self->commands->len > 0)
    ep_line_send (line, g_ptr_array_steal_index (self->commands, 0));
  self->awaits_command = line->sent_us != 0;
}

/* The server or its source has started again, with a new clock. */
static gboolean
join_new_run (EpRemote *self, GError **error)
{
  const EpStream *own = self->source.stream;
  g_autoptr (JsonObject) hello = ep_peer_ask (&self->peer, ep_request_new ("hello"), NULL);
  if (hello == NULL)
    return TRUE;
  g_autoptr (EpStream) stream = ep_description_read_stream (hello, NULL);
  const gboolean same_server
      = self->server[0] != '\0' && g_str_equal (self->server, ep_json_text (hello, "server"));
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  self->heard.next_patient
      = same_server && !g_str_equal (self->heard.study, ep_json_text (hello, "study"));
  if (self->heard.next_patient)
    return ep_fail (error, EP_ERROR_DEVICE, "the server has gone on to the next patient");
  self->restarted |= self->heard.shares_study && !same_server;
  self->heard.shares_study &= same_server;
  self->server = ep_text (ep_json_text (hello, "server"));
  self->heard.study = ep_text (ep_json_text (hello, "study"));
  if (stream == NULL || !ep_streams_match (stream, own))
    return ep_fail (error, EP_ERROR_DEVICE,
                    "the server now acquires other channels: attach to it again");
  const gdouble later = (gdouble) (stream->start_time_us - own->start_time_us) / 1e6 * own->rate_hz;
  self->shift = self->heard.shares_study ? ep_message_count (hello, "run_start")
                                         : MAX (self->wanted + self->shift + 1, (gint64) later);
  self->wanted = self->log_cursor = 0;
  self->last_sample = -1;
  g_strlcpy (self->run, ep_json_text (hello, "run"), sizeof self->run);
  ep_line_close (&self->lines[EP_LINE_DATA]);
  ep_line_close (&self->lines[EP_LINE_STATUS]);
  return TRUE;
}

static gboolean
is_of_run (const EpRemote *self, JsonObject *reply)
{
  return strncmp (ep_json_text (reply, "run"), self->run, sizeof self->run - 1) == 0;
}

static gboolean
take_samples (EpRemote *self, JsonObject *reply, GBytes *payload, EpSink *sink, GError **error)
{
  const gsize n_channels = self->source.stream->n_channels;
  const gint64 start = ep_message_count (reply, "start");
  const gint64 n_samples = ep_message_count (reply, "samples");
  gsize size = 0;
  g_autofree EpSample *rows = g_bytes_unref_to_data (payload, &size);
  if (!is_of_run (self, reply) || n_samples == 0)
    return TRUE;
  if (start < self->wanted || n_samples < 0 || n_samples > EP_MAX_READ_BYTES
      || size != (gsize) n_samples * n_channels * sizeof *rows)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "the server sends samples that do not fit its own description");
  ep_samples_swap (rows, size / sizeof *rows);
  sink->write (sink, &(EpBlock){ start + self->shift, (guint) n_samples, rows });
  self->wanted = start + n_samples;
  self->behind = self->wanted < ep_message_count (reply, "next") && size > EP_MAX_READ_BYTES / 4;
  return TRUE;
}

static gboolean
tend_data (EpRemote *self, EpSink *sink, GError **error)
{
  EpLine *line = &self->lines[EP_LINE_DATA];
  GBytes *payload = NULL;
  g_autoptr (JsonObject) reply = ep_line_receive (line, &payload);
  if (payload != NULL && !take_samples (self, reply, payload, sink, error))
    return FALSE;
  if (line->sent_us == 0
      && (self->behind || g_get_monotonic_time () - self->read_us >= 1000 * READ_PERIOD_MS)) {
    JsonObject *request = ep_request_new ("read");
    json_object_set_int_member (request, "from", self->wanted);
    ep_line_send (line, request);
    self->read_us = line->sent_us;
    self->behind = FALSE;
  }
  return TRUE;
}

static gboolean
take_echo (EpRemote *self, const EpEvent *event)
{
  for (guint i = 0; i < self->echoes->len; i++) {
    const EpEvent *sent = &g_array_index (self->echoes, EpEvent, i);
    if (sent->kind == event->kind && sent->text == event->text) {
      g_array_remove_index (self->echoes, i);
      return TRUE;
    }
  }
  return FALSE;
}

static void
pass_events (EpRemote *self, JsonObject *status, EpSink *sink)
{
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  ep_fields_read_list (ep_event_fields, status, "events", NULL, events);
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    const gdouble sample = event->sample + (gdouble) self->shift;
    /* The acquisition here finds gaps and saturation itself, and entries come with the edits. */
    if (sample >= 0 && sample < 0x1p53 && event->kind != NULL
        && !(self->heard.shares_study && ep_event_is_entered (event->kind))
        && !g_str_equal (event->kind, EP_EVENT_GAP)
        && !g_str_equal (event->kind, EP_EVENT_SATURATION) && !take_echo (self, event))
      sink->event (sink, llround (sample), event->kind, ep_text_or_empty (event->text));
  }
  self->log_cursor = MAX (ep_message_count (status, "log"), 0);
}

static void
take_study_state (EpRemoteState *state, JsonObject *reply)
{
  state->keeps_entries = ep_message_flag (reply, "keeps_entries");
  state->first_recorded = ep_message_count (reply, "first_recorded");
  state->has_recorded = state->first_recorded >= 0;
  state->revision = ep_message_count (reply, "revision");
}

static void
take_status (EpRemote *self, JsonObject *status, EpSink *sink)
{
  const char *controller = ep_json_text (status, "controller");
  const gboolean ours = ep_message_flag (status, "yours");
  /* A status that was asked for before the last command was answered may not show its effect. */
  const gboolean idle
      = self->commands->len == 0 && !self->awaits_command && self->status_us > self->commanded_us;
  pass_events (self, status, sink);
  g_strlcpy (self->warning, ep_json_text (status, "warning"), sizeof self->warning);
  self->last_sample = ep_message_flag (status, "ended") ? ep_message_count (status, "next") : -1;
  /* Control that lapsed with the link is taken back, unless another has taken it. */
  if (idle && self->wants_control && controller[0] == '\0')
    queue (self, ep_remote_command_new ("take"));
  else if (idle && (ours || g_get_monotonic_time () - self->attached_us > AWAIT_CONTROL_US))
    self->wants_control = ours;

  g_autofree char *control = ours ? g_strdup (_ ("You have control."))
                             : controller[0] != '\0'
                                 ? g_strdup_printf (_ ("%s has control."), controller)
                                 : g_strdup (_ ("Nobody has control."));
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  self->heard.lost = FALSE;
  self->heard.in_control = ours;
  self->heard.taken = controller[0] != '\0';
  self->heard.stopped = ep_message_flag (status, "stopped");
  self->heard.recording = ep_message_flag (status, "recording");
  self->heard.recorded_s = ep_message_number (status, "recorded_s");
  take_study_state (&self->heard, status);
  if (self->heard.recording)
    g_snprintf (self->state, sizeof self->state, _ ("The server is recording %s: %.0f s. %s"),
                ep_json_text (status, "file"), self->heard.recorded_s, control);
  else
    g_snprintf (self->state, sizeof self->state, _ ("The server is not recording. %s"), control);
}

static gboolean
tend_status (EpRemote *self, EpSink *sink, GError **error)
{
  EpLine *line = &self->lines[EP_LINE_STATUS];
  g_autoptr (JsonObject) status = ep_line_receive (line, NULL);
  if (status != NULL && !json_object_has_member (status, "error")) {
    if (is_of_run (self, status))
      take_status (self, status, sink);
    else if (!join_new_run (self, error))
      return FALSE;
    self->heard_us = g_get_monotonic_time ();
  }
  if (line->sent_us == 0 && g_get_monotonic_time () - self->status_us >= STATUS_PERIOD_US) {
    JsonObject *request = ep_request_new ("status");
    json_object_set_int_member (request, "log", self->log_cursor);
    ep_line_send (line, request);
    self->status_us = line->sent_us;
  }
  return TRUE;
}

static void
show_warning (EpRemote *self, EpSink *sink)
{
  const gint64 now_us = g_get_monotonic_time ();
  const gboolean lost = now_us - self->heard_us > LOST_AFTER_US;
  const char *text = lost ? _ ("The link to the server is lost: reconnecting")
                     : self->refused_us != 0 && now_us - self->refused_us < REFUSAL_SHOWN_US
                         ? self->refusal
                     : self->warning[0] == '\0' && self->restarted
                         ? _ ("The server was started again and may have another patient: attach "
                              "to it again, so that it gets your entries")
                         : self->warning;
  if (strncmp (text, self->shown, sizeof self->shown - 1) == 0)
    return;
  g_strlcpy (self->shown, text, sizeof self->shown);
  sink->warn (sink, text);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  self->heard.lost = lost;
  if (lost)
    g_strlcpy (self->state, text, sizeof self->state);
}

static gboolean
poll_remote (EpSource *source, EpSink *sink, GError **error)
{
  EpRemote *self = (EpRemote *) source;
  /* Time in which this machine did not listen is no silence of the server's. */
  const gint64 now_us = g_get_monotonic_time ();
  const gint64 stalled_us = MAX (now_us - self->polled_us - STATUS_PERIOD_US, 0);
  self->heard_us = self->polled_us == 0 ? now_us : MIN (self->heard_us + stalled_us, now_us);
  self->polled_us = now_us;
  tend_commands (self);
  if (!tend_data (self, sink, error) || !tend_status (self, sink, error))
    return FALSE;
  show_warning (self, sink);
  ep_lines_wait (self->lines, EP_N_LINES, READ_PERIOD_MS);
  return self->last_sample < 0 || self->wanted < self->last_sample;
}

static char *
describe (EpSource *source)
{
  EpRemote *self = (EpRemote *) source;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  return g_utf8_make_valid (self->state, -1);
}

static void
clear_remote (EpSource *source)
{
  EpRemote *self = (EpRemote *) source;
  if (self->wants_control && self->lines[EP_LINE_COMMANDS].sent_us == 0) {
    ep_line_send (&self->lines[EP_LINE_COMMANDS], ep_request_new ("release"));
    ep_lines_wait (&self->lines[EP_LINE_COMMANDS], 1, 300);
  }
  for (guint i = 0; i < EP_N_LINES; i++)
    ep_line_close (&self->lines[i]);
  while (zmq_ctx_term (self->peer.context) != 0 && errno == EINTR)
    continue;
  g_ptr_array_unref (self->commands);
  g_ptr_array_unref (self->orders);
  g_array_unref (self->echoes);
  g_mutex_clear (&self->mutex);
}

static gboolean
load_keys (EpPeer *peer, const char *path, GError **error)
{
  g_autofree char *usual
      = g_build_filename (g_get_user_config_dir (), "epicard", "client.key", NULL);
  if (path == NULL && peer->address.loopback)
    return TRUE;
  if (path == NULL && !g_file_test (usual, G_FILE_TEST_EXISTS))
    return ep_fail (error, EP_ERROR_PERMISSION,
                    "a server on another machine needs a key from `epicard keys`: copy it to %s, "
                    "or add ,key=FILE",
                    usual);
  peer->keyed = TRUE;
  return ep_keys_load (path != NULL ? path : usual, FALSE, &peer->keys, error);
}

static gboolean
attach (EpRemote *self, gboolean from_oldest, GError **error)
{
  EpSource *source = &self->source;
  g_autoptr (JsonObject) hello = ep_peer_ask (&self->peer, ep_request_new ("hello"), error);
  source->stream = hello != NULL ? ep_description_read_stream (hello, error) : NULL;
  if (source->stream == NULL)
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (actions); i++)
    ep_source_add_control (source,
                           (EpControl){ actions[i].op, actions[i].label, EP_CONTROL_ACTION });
  g_strlcpy (self->run, ep_json_text (hello, "run"), sizeof self->run);
  self->wanted = MAX (ep_message_count (hello, from_oldest ? "oldest" : "next"), 0);
  self->shift = -self->wanted;
  self->server = ep_text (ep_json_text (hello, "server"));
  self->run_start = MAX (ep_message_count (hello, "run_start"), 0);
  self->study_start_us = ep_message_count (hello, "study_start_us");
  self->heard.study = ep_text (ep_json_text (hello, "study"));
  take_study_state (&self->heard, hello);
  self->last_sample = -1;
  source->stream->start_time_us
      += (gint64) fmin ((gdouble) self->wanted / source->stream->rate_hz * 1e6, 0x1p53);
  return ep_description_read_settings (hello, source, error);
}

static EpSource *
open_remote (EpSpec *spec, GError **error)
{
  static const EpSourceOps ops = { poll_remote, set_control, set_gains, clear_remote, describe };
  static const char *const starts[] = { "now", "oldest", NULL };
  g_autoptr (EpSource) source = ep_source_new (sizeof (EpRemote), &ops);
  g_autofree char *token = g_uuid_string_random ();
  EpRemote *self = (EpRemote *) source;
  const char *key_path = ep_spec_text (spec, "key");
  gboolean from_oldest = FALSE;
  gboolean control = FALSE;
  self->peer.context = zmq_ctx_new ();
  g_strlcpy (self->peer.token, token, sizeof self->peer.token);
  for (guint i = 0; i < EP_N_LINES; i++)
    self->lines[i].peer = &self->peer;
  self->commands = g_ptr_array_new_with_free_func ((GDestroyNotify) json_object_unref);
  self->orders = g_ptr_array_new_with_free_func ((GDestroyNotify) json_object_unref);
  self->echoes = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->heard.attached = TRUE;
  g_mutex_init (&self->mutex);
  if (!ep_spec_choice (spec, "from", starts, &from_oldest, error)
      || !ep_spec_switch (spec, "control", &control, error) || !ep_spec_check_known (spec, error)
      || !ep_address_resolve (ep_spec_argument (spec), &self->peer.address, error)
      || !load_keys (&self->peer, key_path, error) || !attach (self, from_oldest, error))
    return NULL;
  self->wants_control = control;
  self->attached_us = g_get_monotonic_time ();
  return g_steal_pointer (&source);
}

EpRemote *
ep_remote_of (const EpSource *source)
{
  return source->ops->poll == poll_remote ? (EpRemote *) source : NULL;
}

static void
offer_remote (GArray *offers)
{
  static const EpControl options[]
      = { { "control", N_ ("Take control if it is free"), EP_CONTROL_SWITCH }, { NULL } };
  const EpOffer offer = {
    ep_text ("remote:"),
    ep_text (_ ("Attach to a server")),
    ep_text (_ ("What Epicard acquires on another machine; key=FILE, control=yes, from=oldest")),
    .present = TRUE,
    .asks = ep_text ("HOST:PORT"),
    .options = options,
    .keyed = TRUE
  };
  ep_local_servers_offer (offers);
  g_array_append_val (offers, offer);
}

const EpDriver ep_remote_driver = { "remote", offer_remote, open_remote };
