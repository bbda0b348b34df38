#include "formats/setup/profile-leads.h"

#include "laplacian/leads.h"

enum {
  NAME,
  KIND,
  UNIT,
  GROUP,
  GAIN,
  HIGHPASS,
  LOWPASS,
  NOTCH,
  REFERENCE,
  PARTNER,
  METHOD,
  USE,
  CHANNEL,
  TYPE = CHANNEL,
  FIRST,
  SECOND,
  RADIUS
};
enum { TYPE_SUM, TYPE_PAIR, TYPE_TWELVE, TYPE_TRIPOLAR, TYPE_RING_BIPOLAR };

static gboolean
take_number (const EpProfileReader *self, guint column, gdouble *value, GError **error)
{
  gdouble number = 0;
  if (!ep_names_match (ep_profile_cell (self, column), "off")
      && !ep_text_column_number (self->text, &self->columns[column], &number, error))
    return FALSE;
  if (column == GAIN ? fabs (number) < 1e-9 || fabs (number) > 1e9
                     : number < 0 || number > EP_MAX_RATE_HZ)
    return ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "%g is no usable gain or frequency",
                         number);
  *value = isnan (number) ? *value : number;
  return TRUE;
}

static void
take_reference (EpProfileReader *self, guint index)
{
  EpLead *lead = ep_setup_lead (self->setup, index);
  const char *reference = ep_profile_cell (self, REFERENCE);
  const char *partner = ep_profile_cell (self, PARTNER);
  const gint word = ep_name_index (ep_against_names, reference);
  if (reference[0] == '\0' && partner[0] == '\0')
    return;
  lead->against = word >= 0              ? (EpAgainst) word
                  : reference[0] != '\0' ? EP_AGAINST_CHANNEL
                                         : EP_AGAINST_PARTNER;
  const EpLeadLink link = { index, ep_text (word < 0 && reference[0] != '\0' ? reference : partner),
                            ep_text_place (self->text) };
  if (lead->against == EP_AGAINST_CHANNEL || lead->against == EP_AGAINST_PARTNER)
    g_array_append_val (self->links, link);
  if (lead->against == EP_AGAINST_PARTNER && lead->kind == EP_KIND_UNIPOLAR)
    lead->filter = ep_filter_default (EP_KIND_BIPOLAR);
}

/* An empty cell leaves what the lead has. */
static gboolean
take_settings (EpProfileReader *self, guint index, GError **error)
{
  EpLead *lead = ep_setup_lead (self->setup, index);
  const char *unit = ep_profile_cell (self, UNIT);
  gint kind = (gint) lead->kind;
  gint method = (gint) lead->method;
  gint use = (gint) lead->use;
  if (!ep_profile_choice (self, KIND, ep_kind_names, &kind, error)
      || !ep_profile_choice (self, METHOD, ep_method_names, &method, error)
      || !ep_profile_choice (self, USE, ep_use_names, &use, error))
    return FALSE;
  if (kind != (gint) lead->kind)
    lead->filter = ep_filter_default ((EpKind) kind);
  lead->kind = (EpKind) kind;
  lead->method = (EpMethod) method;
  lead->use = (EpUse) use;
  if (unit[0] != '\0')
    lead->unit = ep_text (ep_unit_to_mv (unit) != 0       ? "mV"
                          : ep_names_match (unit, "mmHg") ? "mmHg"
                                                          : unit);
  if (ep_profile_cell (self, GROUP)[0] != '\0')
    lead->group = ep_text (ep_profile_cell (self, GROUP));
  take_reference (self, index);
  return take_number (self, GAIN, &lead->external_gain, error)
         && take_number (self, HIGHPASS, &lead->filter.highpass_hz, error)
         && take_number (self, LOWPASS, &lead->filter.lowpass_hz, error)
         && take_number (self, NOTCH, &lead->filter.notch_hz, error);
}

/* Reads "7", "9-32" or the source's own name for a channel, as numbers from 1. */
static gboolean
take_range (const EpProfileReader *self, guint64 *first, guint64 *last, GError **error)
{
  const char *cell = ep_profile_cell (self, CHANNEL);
  /* A data frame saves whole numbers as "1.0". */
  g_autofree char *whole
      = g_strndup (cell, strlen (cell) - (g_str_has_suffix (cell, ".0") ? 2 : 0));
  g_auto (GStrv) ends = g_strsplit (whole, "-", 2);
  if (ends[0] == NULL
      || !g_ascii_string_to_unsigned (g_strstrip (ends[0]), 10, 1, G_MAXINT, first, NULL)
      || !g_ascii_string_to_unsigned (g_strstrip (ends[ends[1] != NULL]), 10, *first, G_MAXINT,
                                      last, NULL))
    *first = *last = (guint64) ep_stream_find (self->stream, cell) + 1;
  return (*first >= 1 && *last <= self->stream->n_channels)
         || ep_text_fail (
             self->text, error, EP_ERROR_MISMATCH,
             "channel \"%s\" is not in the recording (1 to %u); choose a profile for this rig",
             cell, self->stream->n_channels);
}

gboolean
ep_profile_take_channels (EpProfileReader *self, GError **error)
{
  guint64 first = 0;
  guint64 last = 0;
  const char *name = ep_profile_cell (self, NAME);
  if (!take_range (self, &first, &last, error))
    return FALSE;
  for (guint64 number = first; number <= last; number++) {
    EpLead *lead = ep_setup_lead (self->setup, (guint) number - 1);
    if (name[0] != '\0')
      lead->name = first == last ? ep_text (name)
                                 : ep_text_printf ("%s%u", name, (guint) (number - first + 1));
    if (!take_settings (self, (guint) number - 1, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_twelve (EpProfileReader *self, GError **error)
{
  static const char *const limbs[] = { "RA", "LA", "LL" };
  static const struct {
    const char *name;
    gdouble weights[3];
  } frontal[] = {
    { "I", { -1, 1, 0 } },        { "II", { -1, 0, 1 } },       { "III", { 0, -1, 1 } },
    { "aVR", { 1, -0.5, -0.5 } }, { "aVL", { -0.5, 1, -0.5 } }, { "aVF", { -0.5, -0.5, 1 } },
  };
  EpSetup *setup = self->setup;
  for (guint i = 0; i < 12; i++) {
    const gboolean chest = i >= G_N_ELEMENTS (frontal);
    const guint lead = ep_setup_add_lead (
        setup, chest ? ep_text_printf ("V%u", i - 5) : frontal[i].name, EP_KIND_ECG, "ECG");
    for (guint k = 0; k < (chest ? 4U : 3U); k++) {
      const gint channel = ep_profile_lead (self, k < 3 ? limbs[k] : ep_text_printf ("C%u", i - 5),
                                            setup->n_channels, error);
      if (channel < 0)
        return FALSE;
      if (chest || frontal[i].weights[k] != 0)
        ep_setup_add_term (setup, lead, (guint) channel,
                           !chest  ? frontal[i].weights[k]
                           : k < 3 ? -1.0 / 3
                                   : 1);
    }
    ep_setup_add_lane (setup, _ ("12-lead"), lead);
    if (!take_settings (self, lead, error))
      return FALSE;
  }
  return TRUE;
}

/* A ring sensor's two channels are middle minus centre, and outer minus centre. */
static gboolean
add_terms (EpProfileReader *self, guint lead, gint type, GError **error)
{
  gdouble radius_mm = 0;
  gint channels[2] = { 0 };
  if (!ep_text_column_number (self->text, &self->columns[RADIUS], &radius_mm, error))
    return FALSE;
  if (type != TYPE_PAIR && !(radius_mm >= 1e-3))
    return ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                         "a ring sensor needs radius_mm, that of its middle ring");
  for (guint i = type == TYPE_RING_BIPOLAR; i < 2; i++) {
    channels[i]
        = ep_profile_lead (self, ep_profile_cell (self, FIRST + i), self->setup->n_channels, error);
    if (channels[i] < 0)
      return FALSE;
    if (type == TYPE_PAIR)
      ep_setup_add_term (self->setup, lead, (guint) channels[i], i == 0 ? 1 : -1);
  }
  if (type != TYPE_PAIR)
    ep_setup_add_ring_terms (
        self->setup, lead, (guint) channels[0], (guint) channels[1],
        (type == TYPE_TRIPOLAR ? ep_tripolar_weights : ep_bipolar_weights) (radius_mm));
  return TRUE;
}

gboolean
ep_profile_take_derived (EpProfileReader *self, GError **error)
{
  static const char *const types[] = { "sum", "pair", "12-lead", "tripolar", "ring-bipolar", NULL };
  const char *name = ep_profile_cell (self, NAME);
  gint type = TYPE_SUM;
  if (!ep_profile_choice (self, TYPE, types, &type, error))
    return FALSE;
  if (self->setup->leads->len >= 2 * EP_MAX_CHANNELS)
    return ep_text_fail (self->text, error, EP_ERROR_LIMIT, "more than the limit of %d leads",
                         2 * EP_MAX_CHANNELS);
  if (type == TYPE_TWELVE)
    return add_twelve (self, error);
  if (name[0] == '\0')
    return ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "the derived lead needs a name");
  const guint lead = ep_setup_add_lead (self->setup, name,
                                        type == TYPE_SUM    ? EP_KIND_UNIPOLAR
                                        : type == TYPE_PAIR ? EP_KIND_BIPOLAR
                                                            : EP_KIND_LAPLACIAN,
                                        "");
  return (type == TYPE_SUM || add_terms (self, lead, type, error))
         && take_settings (self, lead, error);
}

gboolean
ep_profile_take_laplacian (EpProfileReader *self, GError **error)
{
  static const char *const estimators[] = { "five-point", "spline", NULL };
  const char *prefix = ep_profile_cell (self, 2);
  gint estimator = EP_ARRAY_FIVE_POINT;
  if (!ep_profile_choice (self, 1, estimators, &estimator, error))
    return FALSE;
  for (guint array = 0; array < self->setup->arrays->len; array++)
    if (ep_names_match (ep_setup_array (self->setup, array)->name, ep_profile_cell (self, 0)))
      return ep_setup_add_laplacian (self->setup, self->stream, array, (EpArrayEstimator) estimator,
                                     prefix[0] != '\0' ? prefix : "L", error)
             || ep_text_locate (self->text, error);
  return ep_text_fail (self->text, error, EP_ERROR_MISMATCH,
                       "there is no array \"%.40s\"; name it under [arrays] first",
                       ep_profile_cell (self, 0));
}
