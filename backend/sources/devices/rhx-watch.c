#include "sources/devices/rhx-watch.h"

#include <sys/socket.h>

#define RETURN "Return: "
#define BATCH_BYTES 900
#define BATCH_CHANNELS 32

static const struct {
  gint64 between_rounds_us;
  gint64 between_batches_us;
  gint64 answer_us;
  gint64 window_us;
  gdouble late_s;
  gdouble drift;
} limits = {
  .between_rounds_us = 1000000, /* a change is stored within about this of its time */
  .between_batches_us = 100000, /* RHX answers on the thread that draws its window */
  .answer_us = 2000000,
  .window_us = 1000000, /* the least delay in a window is free of bursts and of our own pauses */
  .late_s = 0.5,        /* about a heartbeat, which an operator notices */
  .drift = 200e-6,      /* two quartz clocks differ by less than this */
};

/* What follows the last "Return: NAME " in @reply; NULL where there is none. An error's text may be
 * joined to it. */
static const char *
value_of (const char *reply, const char *prefix)
{
  const char *found = g_strrstr (reply, prefix);
  return found != NULL ? found + strlen (prefix) : NULL;
}

static void
read_number (const char *reply, const char *prefix, gdouble *number)
{
  const char *value = value_of (reply, prefix);
  const gdouble read = value != NULL ? g_ascii_strtod (value, NULL) : *number;
  *number = read >= 0 && read <= EP_MAX_RATE_HZ ? read : 0;
}

static void
read_references (EpIntanSettings *round, const char *reply)
{
  static const char prefix[] = RETURN "Reference ";
  for (const char *at = reply; round->reference[0] == '\0' && (at = strstr (at, prefix)) != NULL;) {
    at += strlen (prefix);
    char name[sizeof round->reference];
    const char *next = strstr (at, RETURN);
    g_strlcpy (name, at, MIN (sizeof name, next != NULL ? (gsize) (next - at) + 1 : sizeof name));
    if (!g_str_has_prefix (name, "Hardware"))
      ep_intan_set_reference (round, g_strchomp (name));
  }
}

void
ep_rhx_watch_read (EpRhxWatch *self, const char *reply)
{
  EpIntanSettings *settings = &self->settings;
  const char *dsp = value_of (reply, RETURN "DSPEnabled ");
  gdouble n_blocks = self->blocks_per_write;
  read_number (reply, RETURN "NotchFilterFreqHertz ", &settings->notch_hz);
  read_number (reply, RETURN "ActualLowerBandwidthHertz ", &settings->lower_hz);
  read_number (reply, RETURN "ActualUpperBandwidthHertz ", &settings->upper_hz);
  read_number (reply, RETURN "TCPNumberDataBlocksPerWrite ", &n_blocks);
  self->blocks_per_write = (guint) n_blocks;
  if (dsp != NULL && g_str_has_prefix (dsp, "True"))
    read_number (reply, RETURN "ActualDSPCutoffFreqHertz ", &settings->dsp_hz);
  else if (dsp != NULL)
    settings->dsp_hz = 0;
  read_references (&self->round, reply);
  /* One software reference is news at once; that there is none takes a whole round. */
  if (self->next_channel == 0
      || (self->round.reference[0] != '\0' && settings->reference[0] == '\0'))
    ep_intan_set_reference (settings, self->round.reference);
  if (self->next_channel == 0)
    self->round.reference[0] = '\0';
}

static int
socket_of (GSocketConnection *connection)
{
  return g_socket_get_fd (g_socket_connection_get_socket (connection));
}

/* Replies have no end mark, so each batch ends with a question whose answers are known. */
static void
ask (EpRhxWatch *self, GSocketConnection *commands, const EpStream *stream)
{
  char batch[BATCH_BYTES] = "get notchfilterfreqhertz;get dspenabled;get actualdspcutofffreqhertz;"
                            "get actuallowerbandwidthhertz;get actualupperbandwidthhertz;"
                            "get tcpnumberdatablocksperwrite;";
  const guint end = MIN (self->next_channel + BATCH_CHANNELS, stream->n_channels);
  for (; self->next_channel < end; self->next_channel++) {
    const EpChannel *channel = &stream->channels[self->next_channel];
    const gsize length = strlen (batch);
    if (channel->kind == EP_KIND_UNIPOLAR)
      g_snprintf (batch + length, sizeof batch - length, "get %c%s.reference;",
                  g_ascii_tolower (channel->name[0]), channel->name + 1);
  }
  self->next_channel %= stream->n_channels;
  g_strlcat (batch, "get runmode;", sizeof batch);
  self->reply_size = 0;
  self->reply[0] = '\0';
  self->asking
      = send (socket_of (commands), batch, strlen (batch), MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
  self->due_us = g_get_monotonic_time () + limits.answer_us;
}

static gboolean
is_whole (const char *reply)
{
  static const char *const modes[] = { "Stop", "Run", "Record", "Trigger" };
  const char *mode = value_of (reply, RETURN "RunMode ");
  for (gsize i = 0; mode != NULL && i < G_N_ELEMENTS (modes); i++)
    if (g_str_has_prefix (mode, modes[i]))
      return TRUE;
  return FALSE;
}

/* Takes what comes within @wait_ms. Returns FALSE where it gives up on the reply. */
static gboolean
collect (EpRhxWatch *self, GSocketConnection *commands, gint wait_ms)
{
  GPollFD ready = { socket_of (commands), G_IO_IN };
  const gboolean readable = g_poll (&ready, 1, wait_ms) > 0;
  const gssize size = readable ? recv (ready.fd, self->reply + self->reply_size,
                                       sizeof self->reply - 1 - self->reply_size, MSG_DONTWAIT)
                               : 0;
  self->reply_size += (gsize) MAX (size, 0);
  self->reply[self->reply_size] = '\0';
  const gint64 now_us = g_get_monotonic_time ();
  const gboolean whole = is_whole (self->reply);
  if (!whole && (size > 0 || !readable) && now_us < self->due_us)
    return TRUE;
  if (whole)
    ep_rhx_watch_read (self, self->reply);
  self->asking = FALSE;
  self->due_us
      = now_us
        + (whole && self->next_channel > 0 ? limits.between_batches_us : limits.between_rounds_us);
  return whole;
}

static gboolean
await_reply (EpRhxWatch *self, GSocketConnection *commands)
{
  gboolean answered = self->asking;
  while (self->asking)
    answered = collect (self, commands, 50);
  return answered;
}

void
ep_rhx_watch_settle (EpRhxWatch *self, GSocketConnection *commands)
{
  await_reply (self, commands);
}

void
ep_rhx_watch_start (EpRhxWatch *self, GSocketConnection *commands, const EpStream *stream)
{
  *self = (EpRhxWatch){ .least_delay_s = INFINITY, .best_delay_s = INFINITY };
  do
    ask (self, commands, stream);
  while (await_reply (self, commands) && self->next_channel > 0);
}

void
ep_rhx_watch_step (EpRhxWatch *self, GSocketConnection *commands, const EpStream *stream)
{
  if (self->asking)
    collect (self, commands, 0);
  else if (g_get_monotonic_time () >= self->due_us)
    ask (self, commands, stream);
}

void
ep_rhx_watch_arrival (EpRhxWatch *self, gdouble time_s, gint64 now_us)
{
  const gdouble delay_s = (gdouble) now_us / 1e6 * (1 - limits.drift) - time_s;
  if (now_us >= self->window_end_us && isfinite (self->least_delay_s)) {
    const gdouble behind_s = self->least_delay_s - self->best_delay_s;
    /* It is said again only when it has doubled, and is over at half the limit. */
    if (behind_s > MAX (limits.late_s, 2 * self->late_s))
      self->late_s = exp2 (floor (log2 (behind_s)));
    else if (behind_s < limits.late_s / 2)
      self->late_s = 0;
    self->least_delay_s = INFINITY;
  }
  if (now_us >= self->window_end_us)
    self->window_end_us = now_us + limits.window_us;
  self->least_delay_s = MIN (self->least_delay_s, delay_s);
  self->best_delay_s = MIN (self->best_delay_s, delay_s);
}
