/* Which leads a viewer shows, and how large. */
#include "beats/detector.h"
#include "ui/model/settings.h"
#include "ui/model/view-state.h"

/* A larger group is an array, whose lanes are told apart by colour; a smaller one is a catheter. */
#define MAX_CATHETER_LEADS 20

static guint
n_leads_of (const EpViewState *self)
{
  return ep_view_state_setup (self)->leads->len;
}

static gint
lane_of (const EpViewState *self, guint lead)
{
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if (self->leads[lane] == lead)
      return (gint) lane;
  return -1;
}

static void
pin_lanes (EpViewState *self)
{
  const EpSetup *setup = ep_view_state_setup (self);
  const gint reference = ep_detector_reference_lead (setup);
  self->lane = self->n_lanes;
  for (guint lane = self->n_lanes; lane-- > 0;) {
    const guint lead = self->leads[lane];
    self->pinned[lane]
        = (gint) lead == reference || !ep_kind_is_electrogram (ep_setup_lead (setup, lead)->kind);
    if (!self->pinned[lane])
      self->lane = lane;
  }
  if (self->lane == self->n_lanes) {
    memset (self->pinned, 0, sizeof self->pinned);
    self->lane = 0;
  }
}

/* Adds lanes with the leads that follow the last one. */
static void
fill_lanes (EpViewState *self, guint n_lanes)
{
  const guint n_leads = n_leads_of (self);
  guint lead = self->n_lanes > 0 ? self->leads[self->n_lanes - 1] : 0;
  self->n_lanes = MIN (self->n_lanes, n_lanes);
  while (self->n_lanes < MIN (n_lanes, n_leads)) {
    while (lane_of (self, lead) >= 0)
      lead = (lead + 1) % n_leads;
    self->pinned[self->n_lanes] = FALSE;
    self->leads[self->n_lanes++] = lead;
  }
  self->lane = MIN (self->lane, self->n_lanes - 1);
}

GPtrArray *
ep_view_state_pages (const EpViewState *self)
{
  const GArray *lanes = ep_view_state_setup (self)->lanes;
  GPtrArray *pages = g_ptr_array_new ();
  for (guint i = 0; i < lanes->len; i++) {
    const EpText page = g_array_index (lanes, EpPageLane, i).page;
    if (!g_ptr_array_find (pages, page, NULL))
      g_ptr_array_add (pages, (gpointer) page);
  }
  return pages;
}

static guint
read_page (const EpViewState *self, EpText page, guint leads[EP_MAX_LANES])
{
  const GArray *lanes = ep_view_state_setup (self)->lanes;
  guint n_lanes = 0;
  for (guint i = 0; i < lanes->len && n_lanes < EP_MAX_LANES; i++)
    if (g_array_index (lanes, EpPageLane, i).page == page)
      leads[n_lanes++] = (guint) g_array_index (lanes, EpPageLane, i).lead;
  return n_lanes;
}

/* Finds out whether the lanes are a page. */
static void
name_page (EpViewState *self)
{
  g_autoptr (GPtrArray) pages = ep_view_state_pages (self);
  EpText found = NULL;
  for (guint i = 0; i < pages->len; i++) {
    guint leads[EP_MAX_LANES];
    if (read_page (self, pages->pdata[i], leads) == self->n_lanes
        && memcmp (leads, self->leads, self->n_lanes * sizeof *leads) == 0
        && (found == NULL || pages->pdata[i] == self->page))
      found = pages->pdata[i];
  }
  self->page = found;
}

static void
lanes_changed (EpViewState *self)
{
  name_page (self);
  ep_view_state_changed (self, EP_CHANGE_LANES);
}

void
ep_view_state_show_page (EpViewState *self, guint index)
{
  g_autoptr (GPtrArray) pages = ep_view_state_pages (self);
  if (index >= pages->len)
    return;
  self->page = pages->pdata[index];
  self->n_lanes = read_page (self, self->page, self->leads);
  pin_lanes (self);
  lanes_changed (self);
}

void
ep_view_state_set_n_lanes (EpViewState *self, guint n_lanes)
{
  fill_lanes (self, CLAMP (n_lanes, 1, EP_MAX_LANES));
  lanes_changed (self);
}

void
ep_view_state_set_lane (EpViewState *self, guint lane, guint lead)
{
  self->lane = MIN (lane, self->n_lanes - 1);
  self->leads[self->lane] = lead;
  lanes_changed (self);
}

void
ep_view_state_show_lead (EpViewState *self, guint lead)
{
  guint lane = self->lane;
  if (lane_of (self, lead) >= 0)
    lane = (guint) lane_of (self, lead);
  else
    for (guint i = self->n_lanes; self->pinned[lane] && i-- > 0;)
      lane = i;
  ep_view_state_set_lane (self, lane, lead);
}

void
ep_view_state_scroll_channels (EpViewState *self, gint steps, gboolean by_pages)
{
  gint lowest = G_MAXINT;
  gint highest = 0;
  gint n_free = 0;
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if (!self->pinned[lane]) {
      lowest = MIN (lowest, (gint) self->leads[lane]);
      highest = MAX (highest, (gint) self->leads[lane]);
      n_free++;
    }
  const gint last = (gint) n_leads_of (self) - 1;
  if (n_free == 0) {
    memset (self->pinned, 0, sizeof self->pinned);
    ep_view_state_scroll_channels (self, steps, by_pages);
    return;
  }
  /* Scattered lanes close ranks, so that scrolling passes every channel. */
  const gint shift = highest - lowest < n_free ? steps * (by_pages ? n_free : 1) : 0;
  gint lead = CLAMP (lowest + shift, 0, MAX (last + 1 - n_free, 0));
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if (!self->pinned[lane]) {
      self->leads[lane] = (guint) MIN (lead, last);
      lead++;
    }
  lanes_changed (self);
}

EpLeadScale *
ep_view_state_scale (const EpViewState *self, guint lead)
{
  return &g_array_index (self->scales, EpLeadScale, lead);
}

void
ep_view_state_magnify (EpViewState *self, guint lane, gdouble factor)
{
  EpLeadScale *scale = ep_view_state_scale (self, self->leads[lane]);
  if (isnan (scale->range))
    return;
  scale->range = CLAMP (scale->range / factor, 1e-4, 1e7);
  scale->by_hand = TRUE;
  ep_view_state_changed (self, EP_CHANGE_LANES);
}

guint
ep_view_state_colour (const EpViewState *self, guint lane)
{
  const EpSetup *setup = ep_view_state_setup (self);
  const EpLead *own = ep_setup_lead (setup, self->leads[lane]);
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

void
ep_view_state_mend_lanes (EpViewState *self)
{
  const guint n_leads = n_leads_of (self);
  const EpViewState *leader = self->leader;
  while (self->scales->len < n_leads)
    g_array_append_vals (self->scales, &(EpLeadScale){ NAN }, 1);
  if (leader != NULL) {
    self->n_lanes = leader->n_lanes;
    memcpy (self->leads, leader->leads, sizeof self->leads);
    for (guint lead = 0; lead < n_leads; lead++)
      if (ep_view_state_scale (leader, lead)->by_hand || ep_view_state_scale (self, lead)->by_hand)
        *ep_view_state_scale (self, lead) = *ep_view_state_scale (leader, lead);
  }
  for (guint lane = 0; lane < self->n_lanes; lane++)
    self->leads[lane] = MIN (self->leads[lane], n_leads - 1);
  name_page (self);
}

/* Recordings with the same channel names come from one rig, and open with the same lanes. */
static char *
name_rig (const EpStream *stream)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA1);
  for (guint i = 0; i < stream->n_channels; i++)
    g_checksum_update (sum, (const guchar *) stream->channels[i].name,
                       (gssize) strlen (stream->channels[i].name) + 1);
  return g_strdup (g_checksum_get_string (sum));
}

static void
spread_lanes (EpViewState *self)
{
  const EpSetup *setup = ep_view_state_setup (self);
  const gint reference = ep_detector_reference_lead (setup);
  if (reference >= 0)
    self->leads[self->n_lanes++] = (guint) reference;
  const guint n_more = EP_DEFAULT_LANES - self->n_lanes;
  for (guint i = 0; setup->n_channels > 8 * EP_DEFAULT_LANES && i < n_more; i++)
    self->leads[self->n_lanes++] = (2 * i + 1) * setup->n_channels / (2 * n_more);
  fill_lanes (self, EP_DEFAULT_LANES);
}

void
ep_view_state_restore_lanes (EpViewState *self)
{
  self->rig = name_rig (ep_view_state_workspace (self)->recording->stream);
  g_autofree char *stored = ep_settings_lookup (self->document->settings, "pages", self->rig);
  g_auto (GStrv) leads = g_strsplit (stored != NULL ? stored : "", " ", EP_MAX_LANES);
  for (self->n_lanes = 0; leads[self->n_lanes] != NULL; self->n_lanes++)
    self->leads[self->n_lanes] = (guint) g_ascii_strtoull (leads[self->n_lanes], NULL, 10);
  const GArray *lanes = ep_view_state_setup (self)->lanes;
  if (self->n_lanes == 0 && lanes->len > 0)
    self->n_lanes = read_page (self, g_array_index (lanes, EpPageLane, 0).page, self->leads);
  if (self->n_lanes == 0)
    spread_lanes (self);
  ep_view_state_mend_lanes (self);
  pin_lanes (self);
}

void
ep_view_state_remember_lanes (EpViewState *self)
{
  g_autofree char *rig = g_steal_pointer (&self->rig);
  if (rig == NULL || self->leader != NULL)
    return;
  g_autoptr (GString) leads = g_string_new (NULL);
  for (guint lane = 0; lane < self->n_lanes; lane++)
    g_string_append_printf (leads, "%s%u", lane > 0 ? " " : "", self->leads[lane]);
  ep_settings_store (self->document->settings, "pages", rig, leads->str);
}
