/* A sensible set-up for a file that has only names, units and perhaps filters. */
#include "formats/common/reader.h"
#include "rhythm/catheters.h"
#include "rhythm/study-lanes.h"

#define BIPOLAR_HIGHPASS_HZ 10

/* A catheter's poles: "d", "prox", "1-2", "34". */
#define POLES                                                                                      \
  "[ _-]*(d|m|p|ds|md|px|dist(al)?|mid|prox(imal)?|os|\\d+([ ,_-]+[a-z]*\\d+)?)?( "                \
  "?(bi|uni)\\w*)?$"

static const char *const surface_names[]
    = { "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", NULL };

/* The first row that fits a name wins. */
static const struct {
  const char *pattern;
  EpKind kind;
  const char *group;
} guesses[] = {
  { "^(stim|stm|pace|pacing|pacer)(ulus|ulator)?[ _-]*\\d*$", EP_KIND_STIMULUS, "" },
  { "^(status|trig(ger)?|marker|events?|sync|resp\\w*|spo2|pleth|temp\\w*)[ _-]*\\d*$",
    EP_KIND_OTHER, "" },
  { "^(bp|abp|art|lvp|rvp|cvp|pap|aop|press(ure)?)[ _-]*\\d*$", EP_KIND_PRESSURE, "" },
  { "^(lead[ _-]*|ml)?(i|ii|iii|avr|avl|avf|v|v[1-9]r?|v[xyz]|(mcl|cm|cc)\\d)$|^(ecg|ekg)",
    EP_KIND_ECG, "ECG" },
  { "^(his|hbe|hb)" POLES, EP_KIND_BIPOLAR, "HIS" },
  { "^[dp]?cs" POLES, EP_KIND_BIPOLAR, "CS" },
  { "^rv(a|ot)?" POLES, EP_KIND_BIPOLAR, "RV" },
  { "^hra" POLES, EP_KIND_BIPOLAR, "HRA" },
  { "^(abl|map|rf)" POLES, EP_KIND_BIPOLAR, "ABL" },
  { "^([rl]aa?|[lm]ra|lv(a|ot)?|[si]vc)[ _-]+(d|m|p|ds|md|px|dist(al)?|mid|prox(imal)?)$",
    EP_KIND_BIPOLAR, "" },
  { "^(halo|lasso|pv|duo)" POLES, EP_KIND_BIPOLAR, "" },
};

static gboolean
matches (const char *pattern, const char *name)
{
  return g_regex_match_simple (pattern, name, G_REGEX_CASELESS, 0);
}

/* "A1-A2" and "Ls 3-4" name neighbouring poles; "A-012" and "3-12" name a place in an array. */
static gboolean
names_a_pair (const GRegex *pair, const char *name)
{
  gint poles[2];
  return g_regex_match (pair, name, 0, NULL) && ep_reader_integers (name, poles, 2) == 2
         && ABS (poles[0] - poles[1]) == 1;
}

static void
guess_by_name (EpStream *stream)
{
  for (gsize g = G_N_ELEMENTS (guesses); g-- > 0;) {
    g_autoptr (GRegex) regex = g_regex_new (guesses[g].pattern, G_REGEX_CASELESS, 0, NULL);
    guint n_found = 0;
    for (guint i = 0; i < stream->n_channels; i++)
      n_found += (guint) g_regex_match (regex, stream->channels[i].name, 0, NULL);
    /* No catheter has so many poles: RV1 to RV64 is an array. And V1 to V40 is no ECG. */
    const gboolean array = guesses[g].kind == EP_KIND_BIPOLAR && n_found > 24;
    const gboolean numbered = guesses[g].kind == EP_KIND_ECG && ep_stream_find (stream, "V10") >= 0;
    for (guint i = 0; i < stream->n_channels && !array; i++) {
      EpChannel *channel = &stream->channels[i];
      if (channel->kind != EP_KIND_UNIPOLAR && channel->group[0] == '\0'
          && guesses[g].group[0] != '\0')
        continue;
      if (!g_regex_match (regex, channel->name, 0, NULL)
          || (numbered && matches ("^v\\d$", channel->name)))
        continue;
      channel->kind = guesses[g].kind == EP_KIND_BIPOLAR && matches ("uni", channel->name)
                          ? EP_KIND_UNIPOLAR
                          : guesses[g].kind;
      channel->group = ep_text (guesses[g].group);
    }
  }
}

static void
guess_kinds (EpStream *stream, const EpFilter *filters)
{
  static const char *const pressures[] = { "mmHg", "mm Hg", "kPa", "cmH2O", NULL };
  guess_by_name (stream);
  g_autoptr (GRegex) pair
      = g_regex_new ("^[a-z ]*\\d+ ?- ?[a-z ]*\\d+$", G_REGEX_CASELESS, 0, NULL);
  guint n_pairs = 0;
  guint n_alike = 0;
  for (guint i = 0; i < stream->n_channels; i++) {
    n_pairs += (guint) names_a_pair (pair, stream->channels[i].name);
    n_alike += (guint) g_regex_match (pair, stream->channels[i].name, 0, NULL);
  }
  for (guint i = 0; i < stream->n_channels; i++) {
    EpChannel *channel = &stream->channels[i];
    if (ep_name_index (pressures, channel->unit) >= 0)
      channel->kind = EP_KIND_PRESSURE;
    else if (ep_unit_to_mv (channel->unit) == 0 && channel->kind != EP_KIND_STIMULUS
             && channel->kind != EP_KIND_PRESSURE)
      channel->kind = EP_KIND_OTHER;
    else if (channel->kind == EP_KIND_UNIPOLAR
             && ((filters != NULL && filters[i].highpass_hz >= BIPOLAR_HIGHPASS_HZ)
                 || (3 * n_pairs > 2 * n_alike && g_regex_match (pair, channel->name, 0, NULL))))
      channel->kind = EP_KIND_BIPOLAR;
  }
}

static void
add_pages (EpSetup *setup)
{
  const EpCatheters catheters = ep_catheters_find (setup);
  guint study[EP_STUDY_LANES];
  const guint n_lanes = catheters.first[EP_ROLE_STIMULUS] > catheters.first[EP_ROLE_HIGH_ATRIUM]
                            ? ep_lanes_study (setup, study)
                            : 0;
  for (guint i = 0; i < n_lanes; i++)
    ep_setup_add_lane (setup, _ ("Basic study"), study[i]);

  gint surface[G_N_ELEMENTS (surface_names) - 1];
  for (gsize i = 0; i < G_N_ELEMENTS (surface); i++) {
    surface[i] = ep_setup_find (setup, surface_names[i]);
    if (surface[i] < 0)
      return;
  }
  for (gsize i = 0; i < G_N_ELEMENTS (surface); i++)
    ep_setup_add_lane (setup, _ ("12-lead"), (guint) surface[i]);
}

void
ep_reader_guess_setup (EpRecording *recording, const EpFilter *filters)
{
  guess_kinds (recording->stream, filters);
  recording->facts[EP_FACT_KINDS] = EP_BASIS_GUESSED;
  recording->setup = ep_setup_new (recording->stream);
  for (guint i = 0; filters != NULL && i < recording->stream->n_channels; i++) {
    EpFilter *filter = &ep_setup_lead (recording->setup, i)->filter;
    if (filters[i].highpass_hz > 0 && filters[i].lowpass_hz > filters[i].highpass_hz)
      *filter = (EpFilter){ filters[i].highpass_hz, filters[i].lowpass_hz, 0 };
  }
  add_pages (recording->setup);
}
