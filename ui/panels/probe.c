/* The roving probe: choose a site, take a point, and it joins the graph and the map. */
#include "ui/kit/form.h"
#include "ui/kit/lead-picker.h"
#include "ui/panels/panels.h"

#define MAX_POSITION_MM 10000

typedef struct {
  EpViewState *viewer;
  GtkWidget *form;
  GtkWidget *position;
  GtkWidget *channel;
  GtkWidget *place_field;
  GtkWidget *take;
  GtkWidget *drop;
  GtkWidget *reading;
  gint lead; /* -1 until it is chosen or guessed */
  gdouble place;
} Probe;

static const EpSetup *
setup_of (gpointer data)
{
  return ep_view_state_setup (((Probe *) data)->viewer);
}

static guint
lead_of (Probe *self)
{
  static const char *const usual[] = { "probe", "rov", "map", "abl" };
  const EpSetup *setup = setup_of (self);
  if (self->lead >= 0 && self->lead < (gint) setup->leads->len)
    return (guint) self->lead;
  for (gsize k = 0; k < G_N_ELEMENTS (usual); k++)
    for (guint lead = 0; lead < setup->leads->len; lead++)
      if (g_ascii_strncasecmp (ep_setup_lead (setup, lead)->name, usual[k], strlen (usual[k])) == 0)
        return lead;
  return ep_view_state_lead (self->viewer);
}

static void
show_reading (gpointer data)
{
  Probe *self = data;
  const EpViewState *viewer = self->viewer;
  const EpBeat *beat = ep_view_state_beat (viewer);
  const EpMark *mark = beat != NULL ? &beat->marks[lead_of (self)] : NULL;
  const gboolean marked = mark != NULL && ep_status_is_mapped (mark->status);
  const gboolean placed = !isnan (viewer->probe_mm[0] + viewer->probe_mm[1]);
  const guint n_points = ep_view_state_workspace (viewer)->edits->points->len;
  if (marked && placed)
    ep_set_printf (self->reading, _ ("%.1f ms, %.2f mV"), mark->lat_ms, mark->amplitude_mv);
  else
    ep_set_text (self->reading,
                 !placed ? _ ("Click the site on the map") : _ ("The probe has no mark"));
  gtk_widget_set_sensitive (self->take, marked && placed);
  gtk_widget_set_sensitive (self->drop, n_points > 0);
}

static void
refresh (gpointer data)
{
  Probe *self = data;
  const EpArray *belt = ep_view_state_ring (self->viewer);
  gtk_widget_set_visible (self->place_field, belt != NULL);
  gtk_widget_set_visible (self->position, belt == NULL);
  ep_lead_button_show (self->channel, (gint) lead_of (self));
  self->place = round (10 * (self->viewer->probe_place + 1)) / 10;
  ep_form_refresh (self->position);
  ep_form_refresh (self->form);
  show_reading (self);
}

static void
on_changed (gpointer data)
{
  const Probe *self = data;
  if (ep_view_state_ring (self->viewer) != NULL)
    ep_view_state_place_probe (self->viewer, self->place - 1);
  else
    ep_view_state_changed (self->viewer, EP_CHANGE_OPTIONS);
}

static void
on_channel (gpointer data, gint lead)
{
  Probe *self = data;
  self->lead = lead;
  ep_view_state_show_lead (self->viewer, (guint) lead);
}

static void
on_take (gpointer data)
{
  Probe *self = data;
  EpViewState *viewer = self->viewer;
  const EpBeat *beat = ep_view_state_beat (viewer);
  const EpMark *mark = &beat->marks[lead_of (self)];
  const gdouble *at_mm = viewer->probe_mm;
  const EpProbePoint point
      = { beat->time.sample,
          ep_text_printf ("P%u", ep_view_state_workspace (viewer)->edits->points->len + 1),
          viewer->request.array,
          (gint) setup_of (self)->rules.chamber,
          at_mm[0],
          at_mm[1],
          isnan (at_mm[2]) ? 0 : at_mm[2],
          mark->lat_ms,
          mark->amplitude_mv };
  ep_document_say (viewer->document, _ ("Point %s taken: %.1f ms"), point.name, point.lat_ms);
  ep_view_state_keep (viewer, offsetof (EpEdits, points), &point);
}

static void
on_drop (gpointer data)
{
  const EpViewState *viewer = ((Probe *) data)->viewer;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (viewer)->edits);
  g_array_set_size (edits->points, edits->points->len - 1);
  ep_document_edit (viewer->document, edits, FALSE);
}

GtkWidget *
ep_probe_panel_new (EpStage *stage, GtkWidget *tools)
{
  static const char *const axes[] = { "x", "y", "z" };
  Probe *self = g_new0 (Probe, 1);
  *self = (Probe){ stage->viewer,
                   ep_form_new (on_changed, self),
                   ep_form_new_bar (on_changed, self),
                   ep_lead_button_new (_ ("Probe channel"), setup_of, NULL, on_channel, self),
                   .take = ep_styled (ep_button (_ ("Take the point"), on_take, self),
                                      "suggested-action"),
                   .drop = ep_button (_ ("Drop the last"), on_drop, self),
                   .reading = ep_wide (ep_short_label ("", "beat")),
                   .lead = -1,
                   .place = NAN };
  for (guint i = 0; i < 3; i++)
    g_object_set (ep_form_optional (self->position, axes[i], &stage->viewer->probe_mm[i],
                                    -MAX_POSITION_MM, MAX_POSITION_MM, axes[i]),
                  "width-chars", 7, "hexpand", TRUE, "focus-on-click", TRUE, NULL);
  ep_form_add (self->form, _ ("Probe channel"), self->channel);
  ep_form_add (self->form, _ ("Site (mm)"), self->position);
  self->place_field = ep_form_optional (self->form, _ ("Site on the belt"), &self->place, 1,
                                        EP_MAX_CHANNELS, _ ("12.5 is between 12 and 13"));
  GtkWidget *widget = ep_scrolled (
      ep_styled (EP_COLUMN (self->form, EP_ROW (self->reading, self->drop, self->take)), "bar"));
  ep_state_adopt (widget, self, NULL);
  ep_view_state_wish_while_shown (stage->viewer, EP_WISH_PROBE, widget);
  ep_watch (stage->viewer, EP_CHANGE_OPTIONS | EP_CHANGE_LANES, widget, refresh, self);
  ep_watch (stage->viewer, EP_CHANGE_MAPS | EP_CHANGE_EDITS, widget, show_reading, self);
  return widget;
}
