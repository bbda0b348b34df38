#include "scan/keys.h"

#include "beats/detector.h"
#include "ep-study/findings.h"
#include "rhythm/catheters.h"
#include "rhythm/monitor.h"

#define ADD_NUMBERS(sum, ...)                                                                      \
  g_checksum_update (sum, (const guchar *) (const gdouble[]){ __VA_ARGS__ },                       \
                     sizeof ((const gdouble[]){ __VA_ARGS__ }))

static void
add_text (GChecksum *sum, const char *text)
{
  text = ep_text_or_empty (text);
  g_checksum_update (sum, (const guchar *) text, (gssize) strlen (text) + 1);
}

/* How samples become the unfiltered leads. */
static GChecksum *
begin (const char *what, const EpRecording *recording, const EpSetup *setup)
{
  const EpStream *stream = recording->stream;
  GChecksum *sum = g_checksum_new (G_CHECKSUM_SHA256);
  add_text (sum, what);
  add_text (sum, ep_scan_algorithm);
  ADD_NUMBERS (sum, stream->rate_hz, stream->n_channels, stream->sample_type,
               (gdouble) recording->n_samples, setup->leads->len, setup->rules.species);
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpChannel *channel = &stream->channels[i];
    ADD_NUMBERS (sum, channel->scale, channel->offset, channel->delay_s, channel->rail_low,
                 channel->rail_high, channel->bad, ep_setup_channel_factor (setup, stream, i));
  }
  gboolean averages = FALSE;
  for (guint i = 0; i < setup->leads->len; i++)
    averages = averages || ep_setup_lead (setup, i)->against >= EP_AGAINST_AVERAGE;
  for (guint i = 0; i < setup->leads->len; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    ADD_NUMBERS (sum, lead->kind, lead->against, lead->partner, averages ? lead->use : 0);
    add_text (sum, averages ? lead->name : "");
    add_text (sum, averages ? lead->group : "");
  }
  for (guint i = 0; i < setup->terms->len; i++) {
    const EpTerm *term = &g_array_index (setup->terms, EpTerm, i);
    ADD_NUMBERS (sum, term->lead, term->channel, term->weight);
  }
  return sum;
}

/* Takes @sum. */
static char *
finish (GChecksum *sum)
{
  g_autoptr (GChecksum) taken = sum;
  return g_strdup (g_checksum_get_string (taken));
}

static void
add_detector (GChecksum *sum, const EpSetup *setup)
{
  g_autofree guint *leads = g_new (guint, setup->leads->len + 1);
  const guint n_leads = ep_detector_choose_leads (setup, leads, setup->leads->len);
  ADD_NUMBERS (sum, n_leads);
  for (guint i = 0; i < n_leads; i++)
    ADD_NUMBERS (sum, leads[i]);
  const EpLead *lone = n_leads == 1 ? ep_setup_lead (setup, leads[0]) : NULL;
  if (lone != NULL && ep_kind_is_electrogram (lone->kind))
    ADD_NUMBERS (sum, ep_setup_method (setup, leads[0]), lone->filter.highpass_hz,
                 lone->filter.lowpass_hz, lone->filter.notch_hz);
}

static void
add_catheters (GChecksum *sum, const EpCatheters *catheters)
{
  ADD_NUMBERS (sum, catheters->n_leads, catheters->pressure);
  for (guint i = 0; i < catheters->n_leads; i++)
    ADD_NUMBERS (sum, catheters->leads[i], catheters->roles[i]);
}

char *
ep_beats_key (const EpRecording *recording, const EpSetup *setup)
{
  GChecksum *sum = begin ("beats", recording, setup);
  add_detector (sum, setup);
  return finish (sum);
}

char *
ep_readings_key (const EpRecording *recording, const EpSetup *setup, gint lead)
{
  g_autoptr (EpSetup) own = ep_monitor_listening (setup, lead);
  const EpCatheters catheters = ep_catheters_find (setup);
  const gboolean hears_surface = own->rules.reference == EP_REFERENCE_AUTO
                                 && ep_catheters_count (&catheters, EP_ROLE_SURFACE) > 0;
  GChecksum *sum = begin ("readings", recording, setup);
  add_detector (sum, own);
  add_catheters (sum, &catheters);
  ADD_NUMBERS (sum, hears_surface ? 0 : setup->rules.chamber);
  return finish (sum);
}

char *
ep_pacing_key (const EpRecording *recording, const EpSetup *setup, const GArray *beats)
{
  const EpCatheters catheters = ep_catheters_find (setup);
  GChecksum *sum = begin ("pacing", recording, setup);
  add_catheters (sum, &catheters);
  /* The entries are in the user's language, and name leads. */
  add_text (sum, ep_finding_name (EP_FINDING_SINUS_CYCLE));
  for (guint i = 0; i < catheters.n_leads; i++) {
    add_text (sum, ep_setup_lead (setup, catheters.leads[i])->name);
    ADD_NUMBERS (sum, ep_setup_lead (setup, catheters.leads[i])->filter.notch_hz);
  }
  g_checksum_update (sum, (const guchar *) beats->data,
                     (gssize) (beats->len * sizeof (EpBeatTime)));
  return finish (sum);
}
