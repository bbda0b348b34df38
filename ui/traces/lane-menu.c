/* The settings of the chosen lane, which a right click opens. */
#include "beats/detector.h"
#include "ui/common/lead-picker.h"
#include "ui/kit/form.h"
#include "ui/traces/trace-view.h"

static const char *const against_titles[] = { N_ ("As acquired"), NULL };

typedef struct {
  EpViewState *view;
  GtkWidget *title;
  GtkWidget *form;
  GtkWidget *against;
  GtkWidget *cycles;
  GtkWidget *gain;
  EpTraceStyle style;
  EpFilter filter;
  gboolean timing; /* the beats are found in this lead */
} Menu;

static const EpSetup *
setup_of (gpointer data)
{
  return ep_view_setup (((Menu *) data)->view);
}

static void
show_gain (gpointer data)
{
  const Menu *self = data;
  if (ep_view_workspace (self->view) == NULL)
    return;
  const guint lead = ep_view_lead (self->view);
  const gdouble range = ep_view_scale (self->view, lead)->range;
  if (ep_view_is_calibrated (self->view, lead))
    ep_set_printf (self->gain, _ ("%g mm/mV"), ep_view_lanes (self->view)->surface_mm_mv);
  else if (isnan (range))
    ep_set_text (self->gain, "");
  else
    ep_set_printf (self->gain, _ ("%.3g %s a lane"), range,
                   ep_setup_lead (ep_view_setup (self->view), lead)->unit);
}

static void
refresh (gpointer data)
{
  Menu *self = data;
  if (ep_view_workspace (self->view) == NULL)
    return;
  const guint index = ep_view_lead (self->view);
  const EpLead *lead = ep_setup_lead (setup_of (self), index);
  self->style = *ep_view_style (self->view, index);
  self->filter = lead->filter;
  self->timing = setup_of (self)->rules.reference == (gint) index;
  ep_set_text (self->title, lead->name);
  ep_form_refresh (self->form);
  gtk_widget_set_sensitive (self->cycles,
                            lead->kind == EP_KIND_ECG || ep_kind_is_electrogram (lead->kind));
  /* A derived lead has its reference in its terms, and the channels' dialog has the other kinds. */
  gtk_widget_set_sensitive (self->against, index < setup_of (self)->n_channels
                                               && lead->against < EP_AGAINST_AVERAGE);
  ep_lead_button_show (self->against,
                       lead->against == EP_AGAINST_PARTNER || lead->against == EP_AGAINST_CHANNEL
                           ? lead->partner
                           : -1);
}

static void
on_changed (gpointer data)
{
  Menu *self = data;
  const gconstpointer changed = ep_form_changed (self->form);
  const guint index = ep_view_lead (self->view);
  if (changed == &self->style.clip || changed == &self->style.colour
      || changed == &self->style.cycles) {
    ep_view_set_style (self->view, index, &self->style);
    return;
  }
  g_autoptr (EpSetup) setup = ep_setup_copy (setup_of (self));
  g_autofree char *what = ep_form_describe_change (self->form);
  EpLead *lead = ep_setup_lead (setup, index);
  if (changed == &self->timing)
    setup->rules.reference = self->timing ? (gint) index : EP_REFERENCE_AUTO;
  else
    lead->filter = (EpFilter){ fmax (self->filter.highpass_hz, 0),
                               fmax (self->filter.lowpass_hz, 0), fmax (self->filter.notch_hz, 0) };
  ep_document_set_setup (ep_view_document (self->view), setup, "%s, %s", lead->name, what);
}

static void
on_against (gpointer data, gint partner)
{
  Menu *self = data;
  EpDocument *document = ep_view_document (self->view);
  g_autoptr (EpSetup) setup = ep_setup_copy (setup_of (self));
  EpLead *lead = ep_setup_lead (setup, ep_view_lead (self->view));
  if (partner >= (gint) setup->n_channels || partner == (gint) ep_view_lead (self->view)) {
    ep_document_say (document, "%s", _ ("The reference must be another acquired channel"));
    return;
  }
  lead->against = partner < 0                           ? EP_AGAINST_NOTHING
                  : lead->against == EP_AGAINST_PARTNER ? EP_AGAINST_PARTNER
                                                        : EP_AGAINST_CHANNEL;
  lead->partner = partner;
  ep_document_set_setup (document, setup, _ ("%s, against %s"), lead->name,
                         partner < 0 ? _ ("nothing")
                                     : ep_setup_lead (setup, (guint) partner)->name);
}

static void
on_smaller (gpointer view)
{
  ep_view_magnify (view, 1 / G_SQRT2);
}

static void
on_larger (gpointer view)
{
  ep_view_magnify (view, G_SQRT2);
}

GtkWidget *
ep_lane_menu_new (EpViewState *view)
{
  static const char *const clips[]
      = { N_ ("Usual"), N_ ("At the lane's edges"), N_ ("Never"), NULL };
  /* In the order of ep_trace_colour(). */
  static const char *const colours[]
      = { N_ ("Usual"),  N_ ("Green"), N_ ("Red"),    N_ ("Grey"), N_ ("Blue"),
          N_ ("Yellow"), N_ ("Pink"),  N_ ("Orange"), NULL };
  GtkWidget *popover = g_object_new (GTK_TYPE_POPOVER, "has-arrow", FALSE, NULL);
  Menu *self = ep_widget_data_new (popover, sizeof *self, NULL);
  GtkWidget *form = ep_form_new (on_changed, self);
  *self = (Menu){ view, ep_label ("", "heading"), form, .gain = ep_label ("", NULL) };
  ep_form_add (form, _ ("Gain"),
               EP_ROW (ep_button (_ ("_Smaller"), on_smaller, view),
                       ep_button (_ ("_Larger"), on_larger, view), self->gain));
  ep_form_choice (form, _ ("_Clip"), &self->style.clip, clips);
  ep_form_choice (form, _ ("C_olour"), &self->style.colour, colours);
  ep_form_optional (form, _ ("_High-pass (Hz)"), &self->filter.highpass_hz, 0, EP_MAX_RATE_HZ / 2,
                    _ ("Off"));
  ep_form_optional (form, _ ("Lo_w-pass (Hz)"), &self->filter.lowpass_hz, 0, EP_MAX_RATE_HZ / 2,
                    _ ("Off"));
  ep_form_optional (form, _ ("_Notch (Hz)"), &self->filter.notch_hz, 0, EP_MAX_RATE_HZ / 2,
                    _ ("Off"));
  self->against = ep_form_add (
      form, _ ("Reference"),
      ep_lead_button_new (_ ("Reference"), setup_of, against_titles, on_against, self));
  self->cycles = ep_form_switch (form, _ ("Show its c_ycle lengths"), &self->style.cycles);
  ep_form_switch (form, _ ("_Find the beats in this lead"), &self->timing);
  gtk_popover_set_child (GTK_POPOVER (popover), EP_COLUMN (self->title, form));
  ep_watch (view, EP_CHANGE_SETUP, form, refresh, self);
  ep_watch (view, EP_CHANGE_LANES, self->gain, show_gain, self);
  return popover;
}
