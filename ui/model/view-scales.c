/* How large, and in which colour, a view draws each lead. */
#include "ui/model/view-private.h"

/* A larger group is an array, whose lanes are told apart by colour; a smaller one is a catheter. */
#define MAX_CATHETER_LEADS 20
#define LEAST_MM_MV 1.25
#define MOST_MM_MV 320

const EpLeadScale *
ep_view_scale (const EpViewState *self, guint lead)
{
  /* Held traces are there to be compared, and so have the scales of the others. */
  const gboolean held
      = self->leader != NULL && ep_view_is_frozen (self) && lead < self->leader->scales->len;
  return &g_array_index (held ? self->leader->scales : self->scales, EpLeadScale, lead);
}

void
ep_view_fit_scale (EpViewState *self, guint lead, const EpLeadScale *scale)
{
  g_array_index (self->scales, EpLeadScale, lead) = *scale;
}

const EpTraceStyle *
ep_view_style (const EpViewState *self, guint lead)
{
  return &g_array_index (self->styles, EpTraceStyle, lead);
}

void
ep_view_set_style (EpViewState *self, guint lead, const EpTraceStyle *style)
{
  g_array_index (self->styles, EpTraceStyle, lead) = *style;
  ep_view_changed (self, EP_CHANGE_LANES);
}

gboolean
ep_view_is_calibrated (const EpViewState *self, guint lead)
{
  const EpLead *own = ep_setup_lead (ep_view_setup (self), lead);
  return own->kind == EP_KIND_ECG && g_str_equal (own->unit, "mV") && !self->strip
         && !ep_view_scale (self, lead)->by_hand;
}

void
ep_view_magnify (EpViewState *self, gdouble factor)
{
  const guint lead = self->lanes.leads[self->lanes.chosen];
  EpLeadScale *scale = &g_array_index (self->scales, EpLeadScale, lead);
  if (isnan (scale->range))
    return;
  if (ep_view_is_calibrated (self, lead)) {
    self->lanes.surface_mm_mv
        = CLAMP (self->lanes.surface_mm_mv * factor * factor, LEAST_MM_MV, MOST_MM_MV);
  } else {
    const gdouble range = CLAMP (scale->range / factor, 1e-4, 1e7);
    scale->centre = scale->baseline + (scale->centre - scale->baseline) * range / scale->range;
    scale->range = range;
    scale->by_hand = TRUE;
  }
  ep_view_changed (self, EP_CHANGE_LANES);
}

guint
ep_view_colour (const EpViewState *self, guint lane)
{
  const EpSetup *setup = ep_view_setup (self);
  const EpLead *own = ep_setup_lead (setup, self->lanes.leads[lane]);
  if (ep_view_style (self, self->lanes.leads[lane])->colour > 0)
    return (guint) ep_view_style (self, self->lanes.leads[lane])->colour - 1;
  if (own->kind == EP_KIND_ECG || own->kind == EP_KIND_PRESSURE || own->kind == EP_KIND_STIMULUS)
    return own->kind == EP_KIND_ECG ? 0 : own->kind == EP_KIND_PRESSURE ? 1 : 2;
  g_autoptr (GPtrArray) earlier = g_ptr_array_new ();
  guint n_members = 0;
  for (guint i = 0; i < setup->leads->len; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    if (n_members == 0 && lead->group != own->group && ep_kind_is_electrogram (lead->kind)
        && !g_ptr_array_find (earlier, lead->group, NULL))
      g_ptr_array_add (earlier, (gpointer) lead->group);
    n_members += lead->group == own->group;
  }
  const gboolean catheter
      = *ep_text_or_empty (own->group) != '\0' && n_members <= MAX_CATHETER_LEADS;
  return 3 + (catheter ? earlier->len : lane);
}
