#include "rhythm/study-lanes.h"

#include "rhythm/catheters.h"

#define SURFACE_LANES 12

typedef struct {
  guint *leads;
  guint n;
  guint most;
} Choice;

static void
add (Choice *self, gint lead)
{
  for (guint i = 0; i < self->n; i++)
    if ((gint) self->leads[i] == lead)
      return;
  if (lead >= 0 && self->n < self->most)
    self->leads[self->n++] = (guint) lead;
}

guint
ep_lanes_surface (const EpSetup *setup, guint leads[EP_STUDY_LANES])
{
  static const char *const names[SURFACE_LANES]
      = { "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6" };
  Choice choice = { leads, 0, SURFACE_LANES };
  for (guint i = 0; i <= SURFACE_LANES; i++)
    for (guint lead = 0; lead < setup->leads->len; lead++)
      if (ep_setup_lead (setup, lead)->kind == EP_KIND_ECG
          && (i == SURFACE_LANES
              || g_ascii_strcasecmp (ep_setup_lead (setup, lead)->name, names[i]) == 0))
        add (&choice, (gint) lead);
  return choice.n;
}

/* Electrodes are numbered from the tip, so the higher number is the more proximal. */
static gint
depth_of (const EpSetup *setup, guint lead)
{
  const char *name = ep_setup_lead (setup, lead)->name;
  const char *digits = name + strcspn (name, "0123456789");
  if (*digits != '\0')
    return g_ascii_digit_value (*digits);
  g_autofree char *lower = g_ascii_strdown (name, -1);
  return g_str_has_suffix (lower, "p") || strstr (lower, "prox") != NULL  ? 9
         : g_str_has_suffix (lower, "m") || strstr (lower, "mid") != NULL ? 5
                                                                          : 0;
}

static void
add_catheter (Choice *self, const EpSetup *setup, const EpCatheters *catheters, EpRole role)
{
  for (gint depth = 9; depth >= 0; depth--)
    for (guint i = catheters->first[role]; i < catheters->first[role + 1]; i++)
      if (depth_of (setup, catheters->leads[i]) == depth)
        add (self, (gint) catheters->leads[i]);
}

guint
ep_lanes_study (const EpSetup *setup, guint leads[EP_STUDY_LANES])
{
  const EpCatheters found = ep_catheters_find (setup);
  const EpCatheters *catheters = &found;
  static const EpRole order[] = { EP_ROLE_HIGH_ATRIUM, EP_ROLE_HIS,       EP_ROLE_CORONARY_SINUS,
                                  EP_ROLE_ROVING,      EP_ROLE_VENTRICLE, EP_ROLE_STIMULUS };
  /* I, II, V1 and V6 show the heart along its three axes. */
  static const guint of_twelve[] = { 0, 1, 6, 11 };
  guint surface[EP_STUDY_LANES];
  const guint n_surface = ep_lanes_surface (setup, surface);
  const gboolean few
      = catheters->n_leads - ep_catheters_count (catheters, EP_ROLE_SURFACE) + n_surface
        > EP_STUDY_LANES;
  Choice choice = { leads, 0, EP_STUDY_LANES };
  for (guint i = 0; i < (few ? MIN (n_surface, G_N_ELEMENTS (of_twelve)) : n_surface); i++)
    add (&choice, (gint) surface[few && n_surface == SURFACE_LANES ? of_twelve[i] : i]);
  for (gsize i = 0; i < G_N_ELEMENTS (order); i++)
    add_catheter (&choice, setup, catheters, order[i]);
  add (&choice, catheters->pressure);
  for (guint lead = 0; setup->leads->len <= EP_STUDY_LANES && lead < setup->leads->len; lead++)
    add (&choice, (gint) lead);
  return choice.n;
}
