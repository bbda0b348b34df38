/* Which leads of a set-up play which part in an EP study, going by their kinds, groups and names.
 */
#pragma once

#include "core/setup.h"

typedef enum {
  EP_ROLE_SURFACE,
  EP_ROLE_HIGH_ATRIUM,
  EP_ROLE_CORONARY_SINUS,
  EP_ROLE_HIS,
  EP_ROLE_VENTRICLE,
  EP_ROLE_ROVING,
  EP_ROLE_STIMULUS,
  EP_N_ROLES,
} EpRole;

#define EP_MAX_CATHETER_LEADS 40

/* The leads are in the order of their roles. */
typedef struct {
  guint n_leads;
  guint leads[EP_MAX_CATHETER_LEADS];
  EpRole roles[EP_MAX_CATHETER_LEADS];
  guint first[EP_N_ROLES + 1]; /* role r has the indices first[r] .. first[r + 1] - 1 */
  gint pressure;               /* a lead, or -1 */
} EpCatheters;

EpCatheters ep_catheters_find (const EpSetup *setup);

static inline guint
ep_catheters_count (const EpCatheters *self, EpRole role)
{
  return self->first[role + 1] - self->first[role];
}

/* The first lead of @role, or -1. */
static inline gint
ep_catheters_lead (const EpCatheters *self, EpRole role)
{
  return ep_catheters_count (self, role) > 0 ? (gint) self->leads[self->first[role]] : -1;
}

static inline gboolean
ep_role_is_atrial (EpRole role)
{
  return role == EP_ROLE_HIGH_ATRIUM || role == EP_ROLE_CORONARY_SINUS;
}
