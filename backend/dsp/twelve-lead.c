#include "dsp/twelve-lead.h"

#define N_LIMB_LEADS 6

static const char *const limbs[3] = { "RA", "LA", "LL" };

static const struct {
  const char *name;
  gdouble weights[3];
} limb_leads[N_LIMB_LEADS] = {
  { "I", { -1, 1, 0 } },        { "II", { -1, 0, 1 } },       { "III", { 0, -1, 1 } },
  { "aVR", { 1, -0.5, -0.5 } }, { "aVL", { -0.5, 1, -0.5 } }, { "aVF", { -0.5, -0.5, 1 } },
};

static gint
find_channel (const EpSetup *setup, const char *name)
{
  const gint lead = ep_setup_find (setup, name);
  return lead < (gint) setup->n_channels ? lead : -1;
}

static gint
derive (EpSetup *setup, const char *name, const gdouble weights[3], gint chest)
{
  const guint lead = ep_setup_add_lead (setup, name, EP_KIND_ECG, "ECG");
  if (chest >= 0)
    ep_setup_add_term (setup, lead, (guint) chest, 1);
  for (guint i = 0; i < 3; i++)
    if (weights[i] != 0)
      ep_setup_add_term (setup, lead, (guint) find_channel (setup, limbs[i]), weights[i]);
  return (gint) lead;
}

static gint
add_chest_lead (EpSetup *setup, guint number)
{
  static const gdouble wilson[3] = { -1.0 / 3, -1.0 / 3, -1.0 / 3 };
  const gint electrode = find_channel (setup, ep_text_printf ("C%u", number));
  const EpText name = ep_text_printf ("V%u", number);
  const gint lead = ep_setup_find (setup, name);
  if (lead < 0)
    return electrode >= 0 ? derive (setup, name, wilson, electrode) : -1;
  if (electrode < 0 && lead < (gint) setup->n_channels) {
    EpLead *own = ep_setup_lead (setup, (guint) lead);
    own->against = EP_AGAINST_WILSON;
    own->filter = own->kind == EP_KIND_ECG ? own->filter : ep_filter_default (EP_KIND_ECG);
    own->kind = EP_KIND_ECG;
  }
  return lead;
}

gboolean
ep_setup_add_twelve_leads (EpSetup *setup, GError **error)
{
  for (guint i = 0; i < 3; i++)
    if (find_channel (setup, limbs[i]) < 0)
      return ep_fail (error, EP_ERROR_NOT_FOUND,
                      "the 12 leads need channels called RA, LA and LL, and there is no %s",
                      limbs[i]);
  const EpText page = ep_text (_ ("12-lead"));
  for (guint i = setup->lanes->len; i > 0; i--)
    if (g_array_index (setup->lanes, EpPageLane, i - 1).page == page)
      g_array_remove_index (setup->lanes, i - 1);
  for (guint i = 0; i < 12; i++) {
    gint lead = i < N_LIMB_LEADS ? ep_setup_find (setup, limb_leads[i].name)
                                 : add_chest_lead (setup, i - 5);
    if (lead < 0 && i < N_LIMB_LEADS)
      lead = derive (setup, limb_leads[i].name, limb_leads[i].weights, -1);
    if (lead >= 0)
      ep_setup_add_lane (setup, page, (guint) lead);
  }
  return TRUE;
}
