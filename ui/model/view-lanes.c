#include "beats/detector.h"
#include "rhythm/study-lanes.h"
#include "ui/model/settings.h"
#include "ui/model/view-private.h"

#define DEFAULT_LANES 8

static guint
n_leads_of (const EpViewState *self)
{
  return ep_view_setup (self)->leads->len;
}

static gint
lane_of (const EpViewState *self, guint lead)
{
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    if (self->lanes.leads[lane] == lead)
      return (gint) lane;
  return -1;
}

static void
pin_lanes (EpViewState *self)
{
  const EpSetup *setup = ep_view_setup (self);
  const gint reference = ep_detector_reference_lead (setup);
  self->lanes.chosen = self->lanes.n_lanes;
  for (guint lane = self->lanes.n_lanes; lane-- > 0;) {
    const guint lead = self->lanes.leads[lane];
    self->pinned[lane]
        = (gint) lead == reference || !ep_kind_is_electrogram (ep_setup_lead (setup, lead)->kind);
    if (!self->pinned[lane])
      self->lanes.chosen = lane;
  }
  if (self->lanes.chosen == self->lanes.n_lanes) {
    memset (self->pinned, 0, sizeof self->pinned);
    self->lanes.chosen = 0;
  }
}

/* Adds lanes with the leads that follow the last one. */
static void
fill_lanes (EpViewState *self, guint n_lanes)
{
  const guint n_leads = n_leads_of (self);
  guint lead = self->lanes.n_lanes > 0 ? self->lanes.leads[self->lanes.n_lanes - 1] : 0;
  self->lanes.n_lanes = MIN (self->lanes.n_lanes, n_lanes);
  while (self->lanes.n_lanes < MIN (n_lanes, n_leads)) {
    while (lane_of (self, lead) >= 0)
      lead = (lead + 1) % n_leads;
    self->pinned[self->lanes.n_lanes] = FALSE;
    self->lanes.leads[self->lanes.n_lanes++] = lead;
  }
  self->lanes.chosen = MIN (self->lanes.chosen, self->lanes.n_lanes - 1);
}

GPtrArray *
ep_view_pages (const EpViewState *self)
{
  const GArray *lanes = ep_view_setup (self)->lanes;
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
  const GArray *lanes = ep_view_setup (self)->lanes;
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
  g_autoptr (GPtrArray) pages = ep_view_pages (self);
  EpText found = NULL;
  for (guint i = 0; i < pages->len; i++) {
    guint leads[EP_MAX_LANES];
    if (read_page (self, pages->pdata[i], leads) == self->lanes.n_lanes
        && memcmp (leads, self->lanes.leads, self->lanes.n_lanes * sizeof *leads) == 0
        && (found == NULL || pages->pdata[i] == self->lanes.page))
      found = pages->pdata[i];
  }
  self->lanes.page = found;
}

static void
lanes_changed (EpViewState *self)
{
  name_page (self);
  ep_view_changed (self, EP_CHANGE_LANES);
}

/* The lanes of a rig that has no pages. */
static void
suggest_lanes (EpViewState *self)
{
  const EpSetup *setup = ep_view_setup (self);
  const gboolean many = setup->n_channels > 8 * DEFAULT_LANES;
  self->lanes.n_lanes
      = !many && ep_view_is_study (self) ? ep_lanes_study (setup, self->lanes.leads) : 0;
  if (self->lanes.n_lanes > 0)
    return;
  const gint reference = ep_detector_reference_lead (setup);
  if (reference >= 0)
    self->lanes.leads[self->lanes.n_lanes++] = (guint) reference;
  const guint n_more = DEFAULT_LANES - self->lanes.n_lanes;
  for (guint i = 0; many && i < n_more; i++)
    self->lanes.leads[self->lanes.n_lanes++] = (2 * i + 1) * setup->n_channels / (2 * n_more);
  fill_lanes (self, DEFAULT_LANES);
}

void
ep_view_show_page (EpViewState *self, guint index)
{
  g_autoptr (GPtrArray) pages = ep_view_pages (self);
  if (index >= pages->len)
    return;
  self->lanes.page = pages->pdata[index];
  self->lanes.n_lanes = read_page (self, self->lanes.page, self->lanes.leads);
  pin_lanes (self);
  lanes_changed (self);
}

void
ep_view_set_n_lanes (EpViewState *self, guint n_lanes)
{
  fill_lanes (self, CLAMP (n_lanes, 1, EP_MAX_LANES));
  lanes_changed (self);
}

void
ep_view_set_lane (EpViewState *self, guint lane, guint lead)
{
  self->lanes.chosen = MIN (lane, self->lanes.n_lanes - 1);
  self->lanes.leads[self->lanes.chosen] = lead;
  lanes_changed (self);
}

void
ep_view_move_lane (EpViewState *self, guint from, guint to)
{
  guint *leads = self->lanes.leads;
  if (MAX (from, to) >= self->lanes.n_lanes)
    return;
  const guint lead = leads[from];
  memmove (leads + from, leads + from + 1, (self->lanes.n_lanes - from - 1) * sizeof *leads);
  memmove (leads + to + 1, leads + to, (self->lanes.n_lanes - to - 1) * sizeof *leads);
  leads[to] = lead;
  pin_lanes (self);
  self->lanes.chosen = to;
  lanes_changed (self);
}

gboolean
ep_view_is_twelve_lead (const EpViewState *self)
{
  guint leads[EP_MAX_LANES];
  return ep_lanes_surface (ep_view_setup (self), leads) == self->lanes.n_lanes
         && memcmp (leads, self->lanes.leads, self->lanes.n_lanes * sizeof *leads) == 0;
}

void
ep_view_toggle_twelve_lead (EpViewState *self)
{
  const EpViewLanes before = self->before_twelve;
  if (!ep_view_is_twelve_lead (self)) {
    self->before_twelve = self->lanes;
    self->lanes.n_lanes = ep_lanes_surface (ep_view_setup (self), self->lanes.leads);
  } else {
    self->lanes.n_lanes = before.n_lanes;
    memcpy (self->lanes.leads, before.leads, sizeof before.leads);
  }
  if (self->lanes.n_lanes == 0)
    suggest_lanes (self);
  ep_view_mend_lanes (self);
  pin_lanes (self);
  lanes_changed (self);
}

void
ep_view_show_lead (EpViewState *self, guint lead)
{
  guint lane = self->lanes.chosen;
  if (lane_of (self, lead) >= 0)
    lane = (guint) lane_of (self, lead);
  else
    for (guint i = self->lanes.n_lanes; self->pinned[lane] && i-- > 0;)
      lane = i;
  ep_view_set_lane (self, lane, lead);
}

void
ep_view_scroll_channels (EpViewState *self, gint steps, gboolean by_pages)
{
  gint lowest = G_MAXINT;
  gint highest = 0;
  gint n_free = 0;
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    if (!self->pinned[lane]) {
      lowest = MIN (lowest, (gint) self->lanes.leads[lane]);
      highest = MAX (highest, (gint) self->lanes.leads[lane]);
      n_free++;
    }
  const gint last = (gint) n_leads_of (self) - 1;
  if (n_free == 0) {
    memset (self->pinned, 0, sizeof self->pinned);
    ep_view_scroll_channels (self, steps, by_pages);
    return;
  }
  /* Lanes with scattered leads first become consecutive, so that scrolling passes every channel. */
  const gint shift = highest - lowest < n_free ? steps * (by_pages ? n_free : 1) : 0;
  gint lead = CLAMP (lowest + shift, 0, MAX (last + 1 - n_free, 0));
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    if (!self->pinned[lane]) {
      self->lanes.leads[lane] = (guint) MIN (lead, last);
      lead++;
    }
  lanes_changed (self);
}

void
ep_view_mend_lanes (EpViewState *self)
{
  const guint n_leads = n_leads_of (self);
  const EpViewState *leader = self->leader;
  while (self->scales->len < n_leads)
    g_array_append_vals (self->scales, &(EpLeadScale){ NAN }, 1);
  g_array_set_size (self->styles, self->scales->len);
  if (self->strip) {
    const gint second = ep_setup_find (ep_view_setup (self), "II");
    self->lanes.leads[0] = (guint) MAX (second, 0);
    if (second < 0)
      ep_detector_choose_leads (ep_view_setup (self), self->lanes.leads, 1);
    self->lanes.n_lanes = 1;
  }
  if (leader != NULL) {
    memcpy (self->styles->data, leader->styles->data,
            MIN (n_leads, leader->styles->len) * sizeof (EpTraceStyle));
    self->lanes.surface_mm_mv = leader->lanes.surface_mm_mv;
    self->lanes.n_lanes = leader->lanes.n_lanes;
    memcpy (self->lanes.leads, leader->lanes.leads, sizeof self->lanes.leads);
    for (guint lead = 0; lead < n_leads; lead++)
      if (ep_view_scale (leader, lead)->by_hand || ep_view_scale (self, lead)->by_hand)
        ep_view_fit_scale (self, lead, ep_view_scale (leader, lead));
  }
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    self->lanes.leads[lane] = MIN (self->lanes.leads[lane], n_leads - 1);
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

void
ep_view_reset_lanes (EpViewState *self)
{
  self->rig = name_rig (ep_view_workspace (self)->recording->stream);
  g_autofree char *stored = ep_settings_lookup (self->document->settings, "pages", self->rig);
  g_auto (GStrv) leads = g_strsplit (stored != NULL ? stored : "", " ", EP_MAX_LANES);
  for (self->lanes.n_lanes = 0; leads[self->lanes.n_lanes] != NULL; self->lanes.n_lanes++)
    self->lanes.leads[self->lanes.n_lanes]
        = (guint) g_ascii_strtoull (leads[self->lanes.n_lanes], NULL, 10);
  const GArray *lanes = ep_view_setup (self)->lanes;
  if (self->lanes.n_lanes == 0 && lanes->len > 0)
    self->lanes.n_lanes
        = read_page (self, g_array_index (lanes, EpPageLane, 0).page, self->lanes.leads);
  if (self->lanes.n_lanes == 0)
    suggest_lanes (self);
  self->lanes.surface_mm_mv = EP_SURFACE_MM_MV;
  self->before_twelve.n_lanes = 0;
  ep_view_mend_lanes (self);
  pin_lanes (self);
}

void
ep_view_close_lanes (EpViewState *self)
{
  g_autofree char *rig = g_steal_pointer (&self->rig);

  g_autoptr (GString) leads = g_string_new (NULL);
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    g_string_append_printf (leads, "%s%u", lane > 0 ? " " : "", self->lanes.leads[lane]);
  if (rig != NULL && !ep_view_is_follower (self))
    ep_settings_store (self->document->settings, "pages", rig, leads->str);
  g_array_set_size (self->scales, 0);
  g_array_set_size (self->styles, 0);
  self->lanes.n_lanes = 0;
}

const EpViewLanes *
ep_view_lanes (const EpViewState *self)
{
  return &self->lanes;
}

guint
ep_view_lead (const EpViewState *self)
{
  return self->lanes.leads[self->lanes.chosen];
}

void
ep_view_choose_lane (EpViewState *self, guint lane)
{
  self->lanes.chosen = MIN (lane, self->lanes.n_lanes - 1);
  ep_view_changed (self, EP_CHANGE_LANES);
}

static void
remove_page (EpSetup *setup, EpText page)
{
  for (guint i = setup->lanes->len; i-- > 0;)
    if (g_array_index (setup->lanes, EpPageLane, i).page == page)
      g_array_remove_index (setup->lanes, i);
}

void
ep_view_save_page (EpViewState *self, const char *name)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self));
  self->lanes.page = ep_text (name);
  remove_page (setup, self->lanes.page);
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    ep_setup_add_lane (setup, name, self->lanes.leads[lane]);
  ep_document_set_setup (self->document, setup, _ ("Page \"%s\" saved"), name);
}

void
ep_view_delete_page (EpViewState *self)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self));
  remove_page (setup, self->lanes.page);
  ep_document_set_setup (self->document, setup, _ ("Page \"%s\" deleted"), self->lanes.page);
}
