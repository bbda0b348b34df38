/* The roving probe: choose a site, take a point, and it joins the graph and the map. */
#include "mapping/probe-points.h"
#include "ui/common/lead-picker.h"
#include "ui/kit/form.h"
#include "ui/kit/ui-file.h"
#include "ui/panels/panels.h"

#define MAX_POSITION_MM 10000

typedef struct {
  EpViewState *view;
  GtkWidget *form;
  GtkWidget *position;
  GtkWidget *channel;
  GtkWidget *place_field;
  GtkWidget *take;
  GtkWidget *drop;
  GtkWidget *reading;
  gint lead; /* -1 until it is chosen or guessed */
  gdouble place;
  gdouble position_mm[3];
} Probe;

static const EpSetup *
setup_of (gpointer data)
{
  return ep_view_setup (((Probe *) data)->view);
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
  return ep_view_lead (self->view);
}

static void
show_reading (gpointer data)
{
  Probe *self = data;
  const EpViewState *view = self->view;
  const EpBeat *beat = ep_view_beat (view);
  const EpMark *mark = beat != NULL ? &beat->marks[lead_of (self)] : NULL;
  const gboolean marked = mark != NULL && ep_status_is_mapped (mark->status);
  const gboolean placed
      = !isnan (ep_view_selection (view)->probe_mm[0] + ep_view_selection (view)->probe_mm[1]);
  const guint n_points = ep_view_workspace (view)->edits->points->len;
  if (marked && placed)
    ep_set_printf (self->reading, _ ("%.1f ms, %.2f mV"), mark->lat_ms, fabs (mark->amplitude_mv));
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
  const EpArray *belt = ep_view_ring (self->view);
  gtk_widget_set_visible (self->place_field, belt != NULL);
  gtk_widget_set_visible (self->position, belt == NULL);
  ep_lead_button_show (self->channel, (gint) lead_of (self));
  self->place = round (10 * (ep_view_selection (self->view)->probe_place + 1)) / 10;
  memcpy (self->position_mm, ep_view_selection (self->view)->probe_mm, sizeof self->position_mm);
  ep_form_refresh (self->position);
  ep_form_refresh (self->form);
  show_reading (self);
}

static void
on_changed (gpointer data)
{
  const Probe *self = data;
  if (ep_view_ring (self->view) != NULL)
    ep_view_place_probe (self->view, self->place - 1);
  else
    ep_view_set_probe (self->view, self->position_mm);
}

static void
on_channel (gpointer data, gint lead)
{
  Probe *self = data;
  self->lead = lead;
  ep_view_show_lead (self->view, (guint) lead);
}

static void
on_take (gpointer data)
{
  Probe *self = data;
  EpViewState *view = self->view;
  const EpBeat *beat = ep_view_beat (view);
  const EpMark *mark = &beat->marks[lead_of (self)];
  const gdouble *at_mm = ep_view_selection (view)->probe_mm;
  const EpProbePoint point
      = { beat->time.sample,
          ep_text_printf ("P%u", ep_view_workspace (view)->edits->points->len + 1),
          ep_view_map_options (view)->request.array,
          (gint) setup_of (self)->rules.chamber,
          at_mm[0],
          at_mm[1],
          isnan (at_mm[2]) ? 0 : at_mm[2],
          mark->lat_ms,
          mark->amplitude_mv,
          ep_probe_reference (ep_view_results (view)->setup),
          ep_setup_lead (setup_of (self), lead_of (self))->name };
  ep_document_say (ep_view_document (view), _ ("Point %s taken: %.1f ms"), point.name,
                   point.lat_ms);
  ep_view_keep (view, offsetof (EpEdits, points), &point);
}

static void
on_drop (gpointer data)
{
  const EpViewState *view = ((Probe *) data)->view;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (view)->edits);
  g_array_set_size (edits->points, edits->points->len - 1);
  ep_document_edit (ep_view_document (view), edits, FALSE);
}

GtkWidget *
ep_probe_panel_new (EpViewState *view, GtkWidget *tools)
{
  static const char *const axes[] = { "x", "y", "z" };
  GtkWidget *ui = ep_ui_load ("panels/probe");
  Probe *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Probe){ view,
                   ep_ui_put (ui, "form", ep_form_new (on_changed, self)),
                   ep_form_new_bar (on_changed, self),
                   ep_lead_button_new (_ ("Probe channel"), setup_of, NULL, on_channel, self),
                   EP_CHILD (ui, take),
                   EP_CHILD (ui, drop),
                   EP_CHILD (ui, reading),
                   .lead = -1,
                   .place = NAN };
  for (guint i = 0; i < 3; i++)
    g_object_set (ep_form_optional (self->position, axes[i], &self->position_mm[i],
                                    -MAX_POSITION_MM, MAX_POSITION_MM, axes[i]),
                  "width-chars", 7, "hexpand", TRUE, "focus-on-click", TRUE, NULL);
  ep_form_add (self->form, _ ("Probe channel"), self->channel);
  ep_form_add (self->form, _ ("Site (mm)"), self->position);
  self->place_field = ep_form_optional (self->form, _ ("Site on the belt"), &self->place, 1,
                                        EP_MAX_CHANNELS, _ ("12.5 is between 12 and 13"));
  ep_ui_on_click (ui, "take", on_take, self);
  ep_ui_on_click (ui, "drop", on_drop, self);
  ep_view_enable_while_shown (view, EP_FEATURE_PROBE, ui);
  ep_watch (view, EP_CHANGE_OPTIONS | EP_CHANGE_LANES, ui, refresh, self);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_EDITS, ui, show_reading, self);
  return ui;
}
