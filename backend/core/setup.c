#include "core/setup.h"

const char *const ep_against_names[] = { "none", "partner", "channel", "average", "wilson", NULL };
const char *const ep_use_names[] = { "auto", "excluded", "forced", NULL };

EpFilter
ep_filter_default (EpKind kind)
{
  switch (kind) {
  case EP_KIND_ECG:
  case EP_KIND_LAPLACIAN:
    return (EpFilter){ 0.05, 150, 0 };
  case EP_KIND_BIPOLAR:
    return (EpFilter){ 30, 500, 0 };
  case EP_KIND_UNIPOLAR:
    return (EpFilter){ 0.05, 500, 0 };
  default:
    return (EpFilter){ 0, 0, 0 };
  }
}

static void
clear_array (gpointer data)
{
  EpArray *array = data;
  ep_layout_unref (array->layout);
  g_array_unref (array->leads);
}

static GArray *
new_arrays (void)
{
  GArray *arrays = g_array_new (FALSE, TRUE, sizeof (EpArray));
  g_array_set_clear_func (arrays, clear_array);
  return arrays;
}

EpSetup *
ep_setup_new (const EpStream *stream)
{
  EpSetup *setup = g_atomic_rc_box_new0 (EpSetup);
  setup->profile = ep_text ("");
  setup->n_channels = stream->n_channels;
  setup->leads = g_array_sized_new (FALSE, TRUE, sizeof (EpLead), stream->n_channels);
  setup->terms = g_array_new (FALSE, TRUE, sizeof (EpTerm));
  setup->lanes = g_array_new (FALSE, TRUE, sizeof (EpPageLane));
  setup->arrays = new_arrays ();
  setup->rules = ep_rules_default ();
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpChannel *channel = &stream->channels[i];
    const guint index = ep_setup_add_lead (setup, channel->name, channel->kind, channel->group);
    EpLead *lead = ep_setup_lead (setup, index);
    lead->external_gain = channel->external_gain;
    if (ep_unit_to_mv (channel->unit) == 0)
      lead->unit = channel->unit;
  }
  return setup;
}

EpSetup *
ep_setup_copy (const EpSetup *setup)
{
  EpSetup *copy = g_atomic_rc_box_new (EpSetup);
  *copy = *setup;
  copy->leads = g_array_copy (setup->leads);
  copy->terms = g_array_copy (setup->terms);
  copy->lanes = g_array_copy (setup->lanes);
  copy->arrays = new_arrays ();
  for (guint i = 0; i < setup->arrays->len; i++) {
    const EpArray array = *ep_setup_array (setup, i);
    ep_layout_ref (array.layout);
    g_array_ref (array.leads);
    g_array_append_val (copy->arrays, array);
  }
  return copy;
}

EpSetup *
ep_setup_ref (const EpSetup *setup)
{
  return g_atomic_rc_box_acquire ((EpSetup *) setup);
}

static void
clear_setup (gpointer data)
{
  EpSetup *setup = data;
  g_array_unref (setup->leads);
  g_array_unref (setup->terms);
  g_array_unref (setup->lanes);
  g_array_unref (setup->arrays);
}

void
ep_setup_unref (EpSetup *setup)
{
  g_atomic_rc_box_release_full (setup, clear_setup);
}

gint
ep_setup_find (const EpSetup *setup, const char *name)
{
  gint loose = -1;
  for (guint i = 0; i < setup->leads->len; i++) {
    if (g_str_equal (ep_setup_lead (setup, i)->name, name))
      return (gint) i;
    if (loose < 0 && ep_names_match (ep_setup_lead (setup, i)->name, name))
      loose = (gint) i;
  }
  return loose;
}

gint
ep_setup_require (const EpSetup *setup, const char *name, GError **error)
{
  const gint lead = ep_setup_find (setup, name);
  if (lead < 0)
    ep_fail (error, EP_ERROR_NOT_FOUND, "channel \"%s\" is not in the recording (%s to %s)", name,
             ep_setup_lead (setup, 0)->name, ep_setup_lead (setup, setup->n_channels - 1)->name);
  return lead;
}

EpKind
ep_lead_kind (const EpLead *lead)
{
  return lead->kind == EP_KIND_UNIPOLAR && lead->against == EP_AGAINST_PARTNER ? EP_KIND_BIPOLAR
                                                                               : lead->kind;
}

EpMethod
ep_setup_method (const EpSetup *setup, guint lead)
{
  const EpLead *own = ep_setup_lead (setup, lead);
  if (own->method != EP_METHOD_AUTO)
    return own->method;
  if (setup->rules.method != EP_METHOD_AUTO)
    return setup->rules.method;
  return ep_lead_kind (own) == EP_KIND_UNIPOLAR ? EP_METHOD_DOWNSLOPE : EP_METHOD_PEAK;
}

void
ep_setup_set_electrogram_kind (EpSetup *setup, EpKind kind)
{
  for (guint i = 0; i < setup->n_channels; i++) {
    EpLead *lead = ep_setup_lead (setup, i);
    if (ep_kind_is_electrogram (lead->kind) && lead->kind != kind) {
      lead->kind = kind;
      lead->filter = ep_filter_default (kind);
    }
  }
}

guint
ep_setup_add_lead (EpSetup *setup, const char *name, EpKind kind, const char *group)
{
  const EpLead lead = { .name = ep_text (name),
                        .unit = ep_text ("mV"),
                        .group = ep_text (group),
                        .kind = kind,
                        .external_gain = 1,
                        .filter = ep_filter_default (kind),
                        .partner = -1 };
  g_array_append_val (setup->leads, lead);
  return setup->leads->len - 1;
}

void
ep_setup_add_term (EpSetup *setup, guint lead, guint channel, gdouble weight)
{
  const EpTerm term = { (gint) lead, (gint) channel, weight };
  g_array_append_val (setup->terms, term);
}

void
ep_setup_add_lane (EpSetup *setup, const char *page, guint lead)
{
  const EpPageLane lane = { ep_text (page), (gint) lead };
  g_array_append_val (setup->lanes, lane);
}

gdouble
ep_setup_channel_factor (const EpSetup *setup, const EpStream *stream, guint channel)
{
  const EpChannel *own = &stream->channels[channel];
  const gdouble mv = ep_unit_to_mv (own->unit);
  return (mv != 0 ? mv : 1) * own->external_gain / ep_setup_lead (setup, channel)->external_gain;
}

EpStream *
ep_setup_describe (const EpSetup *setup, const EpStream *stream)
{
  EpStream *described = ep_stream_copy (stream);
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    EpChannel *channel = &described->channels[i];
    gdouble factor = channel->external_gain / lead->external_gain;
    if (ep_unit_to_mv (lead->unit) == 0 || ep_unit_to_mv (channel->unit) == 0) {
      factor = ep_setup_channel_factor (setup, stream, i);
      channel->unit = lead->unit;
    }
    channel->name = lead->name;
    channel->group = lead->group;
    channel->kind = lead->kind;
    channel->scale *= factor;
    channel->offset *= factor;
    channel->external_gain = lead->external_gain;
  }
  return described;
}
