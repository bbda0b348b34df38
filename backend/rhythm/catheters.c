#include "rhythm/catheters.h"

static const guint most_leads[EP_N_ROLES] = { 12, 3, 10, 4, 3, 4, 4 };

static const struct {
  const char *prefix;
  EpRole role;
} prefixes[] = {
  { "hra", EP_ROLE_HIGH_ATRIUM },
  { "ra", EP_ROLE_HIGH_ATRIUM },
  { "aref", EP_ROLE_HIGH_ATRIUM },
  { "cs", EP_ROLE_CORONARY_SINUS },
  { "dcs", EP_ROLE_CORONARY_SINUS },
  { "pcs", EP_ROLE_CORONARY_SINUS },
  { "his", EP_ROLE_HIS },
  { "hb", EP_ROLE_HIS },
  { "rv", EP_ROLE_VENTRICLE },
  { "vref", EP_ROLE_VENTRICLE },
  { "abl", EP_ROLE_ROVING },
  { "map", EP_ROLE_ROVING },
};

static EpRole
role_by_name (const char *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (prefixes); i++)
    if (g_ascii_strncasecmp (name, prefixes[i].prefix, strlen (prefixes[i].prefix)) == 0)
      return prefixes[i].role;
  return EP_N_ROLES;
}

static EpRole
role_of (const EpLead *lead)
{
  if (lead->use == EP_USE_EXCLUDED)
    return EP_N_ROLES;
  if (lead->kind == EP_KIND_ECG)
    return EP_ROLE_SURFACE;
  if (lead->kind == EP_KIND_STIMULUS)
    return EP_ROLE_STIMULUS;
  if (ep_lead_kind (lead) != EP_KIND_BIPOLAR)
    return EP_N_ROLES;
  const EpRole role = role_by_name (ep_text_or_empty (lead->group));
  return role != EP_N_ROLES ? role : role_by_name (ep_text_or_empty (lead->name));
}

EpCatheters
ep_catheters_find (const EpSetup *setup)
{
  EpCatheters self = { .pressure = -1 };
  guint found[EP_N_ROLES][12] = { 0 };
  guint counts[EP_N_ROLES] = { 0 };
  for (guint i = 0; i < setup->leads->len; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    const EpRole role = role_of (lead);
    if (role != EP_N_ROLES && counts[role] < most_leads[role])
      found[role][counts[role]++] = i;
    if (self.pressure < 0 && lead->kind == EP_KIND_PRESSURE && lead->use != EP_USE_EXCLUDED)
      self.pressure = (gint) i;
  }
  for (guint role = 0; role < EP_N_ROLES; role++) {
    for (guint i = 0; i < counts[role]; i++) {
      self.roles[self.n_leads] = role;
      self.leads[self.n_leads++] = found[role][i];
    }
    self.first[role + 1] = self.n_leads;
  }
  return self;
}
