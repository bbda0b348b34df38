#include "engine/remote-study.h"

#include "sources/remote/remote.h"
#include "store/edits-change.h"

/* Even with every byte escaped, a piece stays within the size of a request. */
#define PIECE_BYTES 100000

/* A connection of its own, so that the live samples never wait behind these requests. */
typedef struct {
  EpAcquisition *acquisition; /* owns the line's peer */
  EpLine line;
} Link;

static Link
link_new (EpAcquisition *acquisition)
{
  return (Link){ ep_acquisition_ref (acquisition),
                 { ep_remote_peer (ep_acquisition_source (acquisition)) } };
}

static void
link_clear (Link *self)
{
  ep_line_close (&self->line);
  ep_acquisition_unref (self->acquisition);
}

static EpRemoteState
state_of (const Link *self)
{
  return ep_remote_state (ep_acquisition_source (self->acquisition));
}

/* Takes @request. It names the study, so that nothing of one patient's can reach the next. */
static JsonObject *
ask (Link *self, JsonObject *request, GBytes **payload, GError **error)
{
  const EpRemoteState state = state_of (self);
  if (state.lost || !state.shares_study) {
    json_object_unref (request);
    ep_fail (error, EP_ERROR_NO_DEVICE,
             state.lost ? "the link to the server is lost" : "the server no longer has this study");
    return NULL;
  }
  json_object_set_string_member (request, "study", state.study);
  return ep_line_ask (&self->line, request, payload, error);
}

typedef struct {
  EpEditsPlace place;
  Link link;
  gint64 revision;
} ServerPlace;

static gboolean
has_changed (EpEditsPlace *place)
{
  const ServerPlace *self = (ServerPlace *) place;
  return state_of (&self->link).revision > self->revision;
}

static gboolean
is_writable (EpEditsPlace *place)
{
  const EpRemoteState state = state_of (&((ServerPlace *) place)->link);
  return state.in_control && state.shares_study;
}

static gboolean
send_change (ServerPlace *self, const char *text, GError **error)
{
  const gsize size = strlen (text);
  for (gsize offset = 0, end = 0; offset < size; offset = end) {
    end = MIN (offset + PIECE_BYTES, size);
    while ((text[end] & 0xc0) == 0x80)
      end--;
    g_autofree char *piece = g_strndup (text + offset, end - offset);
    JsonObject *request = ep_request_new ("edit");
    json_object_set_string_member (request, "change", piece);
    json_object_set_int_member (request, "offset", (gint64) offset);
    json_object_set_boolean_member (request, "more", end < size);
    g_autoptr (JsonObject) reply = ask (&self->link, request, NULL, error);
    if (reply == NULL)
      return FALSE;
  }
  return TRUE;
}

static EpEdits *
exchange (EpEditsPlace *place, const EpEdits *before, const EpEdits *after, GError **error)
{
  ServerPlace *self = (ServerPlace *) place;
  g_autofree char *change
      = before != NULL ? ep_edits_change_print (before, after, place->recording) : NULL;
  if (change != NULL && !send_change (self, change, error))
    return NULL;
  g_autoptr (JsonObject) reply = ask (&self->link, ep_request_new ("edits"), NULL, error);
  if (reply == NULL)
    return NULL;
  self->revision = ep_message_count (reply, "revision");
  return ep_edits_from_json (ep_json_object (reply, "edits"), place->recording->stream, error);
}

static void
clear_place (EpEditsPlace *place)
{
  link_clear (&((ServerPlace *) place)->link);
}

EpEditsPlace *
ep_server_place_new (EpAcquisition *acquisition, EpRecording *live, GError **error)
{
  static const EpEditsPlaceOps ops = { has_changed, exchange, is_writable, clear_place };
  g_autoptr (EpEdits) none = ep_edits_new ();
  ServerPlace *self = ep_edits_place_new (sizeof *self, &ops, live, none);
  EpEditsPlace *place = &self->place;
  self->link = link_new (acquisition);
  place->takes = EP_SHARE_ALL & ~EP_SHARE_PICTURES;
  place->passed_on = TRUE;
  EpEdits *held = exchange (place, NULL, NULL, error);
  if (held == NULL) {
    ep_edits_place_free (place);
    return NULL;
  }
  ep_edits_unref (place->seen);
  place->seen = held;
  return place;
}

typedef struct {
  EpRecording parent;
  Link link;
  gint64 first_sample;
} Review;

static EpSpan
review_extent (EpRecording *recording)
{
  return (EpSpan){ ((Review *) recording)->first_sample, EP_ALL_TIME.end };
}

static JsonObject *
review_request (EpSpan span, const guint *channels, guint n_channels)
{
  JsonObject *request = ep_request_new ("review");
  json_object_set_int_member (request, "from", span.start);
  json_object_set_int_member (request, "to", span.end);
  JsonArray *list = channels != NULL ? json_array_sized_new (n_channels) : NULL;
  for (guint i = 0; list != NULL && i < n_channels; i++)
    json_array_add_int_element (list, channels[i]);
  if (list != NULL)
    json_object_set_array_member (request, "channels", list);
  return request;
}

static gboolean
read_review (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
             EpSample *rows, GError **error)
{
  Review *self = (Review *) recording;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&recording->mutex);
  const gsize width = recording->stream->n_channels;
  const gsize n_sent = channels != NULL ? n_channels : width;
  for (gint64 next = span.start; next < span.end && n_sent > 0;) {
    g_autoptr (GBytes) payload = NULL;
    g_autoptr (JsonObject) reply
        = ask (&self->link, review_request ((EpSpan){ next, span.end }, channels, n_channels),
               &payload, NULL);
    const gint64 start = reply != NULL ? ep_message_count (reply, "start") : -1;
    const gint64 n_samples = reply != NULL ? ep_message_count (reply, "samples") : 0;
    if (payload == NULL || start < next || n_samples <= 0 || start + n_samples > span.end
        || g_bytes_get_size (payload) != (gsize) n_samples * n_sent * sizeof *rows)
      break;
    gsize size = 0;
    g_autofree EpSample *sent = g_bytes_unref_to_data (g_steal_pointer (&payload), &size);
    ep_samples_swap (sent, size / sizeof *sent);
    EpSample *out = rows + (gsize) (start - span.start) * width;
    for (gsize n = 0; n < (gsize) n_samples; n++)
      for (gsize c = 0; c < n_sent; c++)
        out[n * width + (channels != NULL ? channels[c] : c)] = sent[n * n_sent + c];
    next = start + n_samples;
  }
  return TRUE;
}

static void
clear_review (EpRecording *recording)
{
  link_clear (&((Review *) recording)->link);
}

EpRecording *
ep_server_review_new (EpAcquisition *acquisition)
{
  static const EpRecordingOps ops = { read_review, clear_review, review_extent };
  const EpRemoteState state = ep_remote_state (ep_acquisition_source (acquisition));
  if (!state.shares_study || !state.has_recorded)
    return NULL;
  Review *self = ep_recording_new (sizeof *self, &ops);
  self->parent.stream = ep_stream_ref (ep_acquisition_stream (acquisition));
  self->link = link_new (acquisition);
  self->first_sample = state.first_recorded;
  return &self->parent;
}
