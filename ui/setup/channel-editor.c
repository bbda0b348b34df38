#include "dsp/montage.h"
#include "ui/common/lead-picker.h"
#include "ui/kit/form.h"
#include "ui/model/gain.h"
#include "ui/setup/channels.h"

#define SET_SIZE 8

enum { SCOPE_CHOSEN, SCOPE_SET, SCOPE_GROUP, SCOPE_ALL };
enum { AGAINST_NEXT = EP_AGAINST_WILSON + 1 };

/* A corner of the filter: a preset, or a typed value. */
typedef struct {
  GtkWidget *form;
  const gdouble *presets_hz; /* from off, and ending with NaN */
  const char *label;
  gsize offset; /* in EpLead */
  gint preset;
  gdouble typed_hz;
  gpointer editor;
} Corner;

typedef struct {
  EpViewState *view;
  GtkSelectionModel *selection;
  GtkWidget *form;
  GtkWidget *name_field;
  GtkWidget *partner_field;
  GtkWidget *gain_field;
  gint scope;
  EpLead lead; /* what the form shows */
  gint against;
  gint gain; /* 0 for automatic, or else a step from 1 */
  Corner corners[3];
} Editor;

static const EpSetup *
setup_of (gpointer data)
{
  return ep_view_setup (((Editor *) data)->view);
}

/* The leads that a change applies to, as guints. */
static GArray *
targets_of (Editor *self, gint scope)
{
  const EpSetup *setup = setup_of (self);
  g_autoptr (GtkBitset) chosen = gtk_selection_model_get_selection (self->selection);
  g_autoptr (GPtrArray) groups = g_ptr_array_new ();
  for (guint i = 0; i < setup->leads->len; i++)
    if (gtk_bitset_contains (chosen, i)
        && !g_ptr_array_find (groups, ep_setup_lead (setup, i)->group, NULL))
      g_ptr_array_add (groups, (gpointer) ep_setup_lead (setup, i)->group);
  GArray *targets = g_array_new (FALSE, FALSE, sizeof (guint));
  for (guint i = 0; i < setup->leads->len; i++) {
    const guint first = i / SET_SIZE * SET_SIZE;
    if (scope == SCOPE_ALL || gtk_bitset_contains (chosen, i)
        || (scope == SCOPE_SET
            && gtk_bitset_get_size_in_range (chosen, first, first + SET_SIZE - 1) > 0)
        || (scope == SCOPE_GROUP
            && g_ptr_array_find (groups, ep_setup_lead (setup, i)->group, NULL)))
      g_array_append_val (targets, i);
  }
  return targets;
}

static void
refresh (gpointer data)
{
  Editor *self = data;
  if (!gtk_widget_get_mapped (self->form))
    return;
  g_autoptr (GArray) chosen = targets_of (self, SCOPE_CHOSEN);
  g_autoptr (GArray) steps = ep_gain_steps (self->view);
  gtk_widget_set_sensitive (self->form, chosen->len > 0);
  if (chosen->len == 0)
    return;
  const guint first = g_array_index (chosen, guint, 0);
  self->lead = *ep_setup_lead (setup_of (self), first);
  self->against = (gint) self->lead.against;
  self->gain = 0;
  g_autoptr (GPtrArray) gains = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (gains, g_strdup (_ ("Automatic")));
  for (guint i = 0; i < steps->len; i++) {
    g_ptr_array_add (gains, g_strdup_printf ("%g", g_array_index (steps, gdouble, i)));
    self->gain
        = fabs (ep_gain_get (self->view, first) / g_array_index (steps, gdouble, i) - 1) < 0.01
              ? (gint) i + 1
              : self->gain;
  }
  for (gsize i = 0; i < G_N_ELEMENTS (self->corners); i++) {
    Corner *corner = &self->corners[i];
    corner->typed_hz = G_STRUCT_MEMBER (gdouble, &self->lead, corner->offset);
    corner->preset = 0;
    while (!isnan (corner->presets_hz[corner->preset])
           && corner->presets_hz[corner->preset] != corner->typed_hz)
      corner->preset++;
    corner->typed_hz
        = isnan (corner->presets_hz[corner->preset]) ? corner->typed_hz : (gdouble) NAN;
    ep_form_refresh (corner->form);
  }
  const gboolean partnered
      = self->lead.against == EP_AGAINST_PARTNER || self->lead.against == EP_AGAINST_CHANNEL;
  gtk_widget_set_sensitive (self->name_field, chosen->len == 1);
  gtk_widget_set_sensitive (self->partner_field, partnered);
  ep_lead_button_show (self->partner_field, partnered ? self->lead.partner : (gint) first);
  ep_form_set_choices (self->form, self->gain_field, gains);
}

static void
commit (Editor *self, const EpSetup *setup, const GArray *targets, const char *what)
{
  const char *first = ep_setup_lead (setup, g_array_index (targets, guint, 0))->name;
  if (targets->len == 1)
    ep_document_set_setup (ep_view_document (self->view), setup, "%s, %s", first, what);
  else
    ep_document_set_setup (ep_view_document (self->view), setup, _ ("%u channels from %s, %s"),
                           targets->len, first, what);
}

/* Gives the targets the @size bytes at @offset of the form's lead. */
static void
spread (Editor *self, gsize offset, gsize size, const char *what)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (setup_of (self));
  g_autoptr (GArray) targets
      = targets_of (self, offset == offsetof (EpLead, name) ? SCOPE_CHOSEN : self->scope);
  for (guint i = 0; i < targets->len; i++) {
    EpLead *lead = ep_setup_lead (setup, g_array_index (targets, guint, i));
    memcpy ((char *) lead + offset, (const char *) &self->lead + offset, size);
    if (offset == offsetof (EpLead, kind))
      lead->filter = ep_filter_default (ep_lead_kind (lead));
  }
  commit (self, setup, targets, what);
}

static void
derive (Editor *self, gint partner, const char *what)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (setup_of (self));
  g_autoptr (GArray) targets = targets_of (self, self->scope);
  for (guint i = 0; i < targets->len && g_array_index (targets, guint, i) < setup->n_channels;
       i++) {
    const guint index = g_array_index (targets, guint, i);
    EpLead *lead = ep_setup_lead (setup, index);
    const EpKind old_kind = ep_lead_kind (lead);
    /* The last of a run has no next one, and is paired with the one before. */
    const gboolean last
        = index + 1 == setup->n_channels || ep_setup_lead (setup, index + 1)->group != lead->group;
    const gint neighbour
        = (gint) (last && index > 0 ? index - 1 : MIN (index + 1, setup->n_channels - 1));
    lead->against = self->against == AGAINST_NEXT ? EP_AGAINST_PARTNER : (EpAgainst) self->against;
    lead->partner = self->against == AGAINST_NEXT || partner < 0 ? neighbour : partner;
    if (ep_lead_kind (lead) != old_kind)
      lead->filter = ep_filter_default (ep_lead_kind (lead));
  }
  commit (self, setup, targets, what);
}

static void
set_gain (Editor *self)
{
  g_autoptr (GArray) targets = targets_of (self, self->scope);
  g_autoptr (GArray) steps = ep_gain_steps (self->view);
  ep_gain_set (self->view, targets,
               self->gain > 0 ? g_array_index (steps, gdouble, self->gain - 1) : (gdouble) NAN);
}

/* Why the form's last change cannot be made, or NULL. */
static const char *
objection (Editor *self, gconstpointer changed)
{
  const gint namesake = ep_setup_find (setup_of (self), self->lead.name);
  if (changed == &self->lead.name
      && (*self->lead.name == '\0'
          || (namesake >= 0
              && !gtk_selection_model_is_selected (self->selection, (guint) namesake))))
    return _ ("Each channel needs a name of its own");
  if (changed == &self->against && self->against == EP_AGAINST_WILSON
      && !ep_setup_has_limbs (setup_of (self)))
    return _ ("Wilson's terminal needs channels named RA, LA and LL");
  return NULL;
}

static void
on_changed (gpointer data)
{
  Editor *self = data;
  const char *changed = ep_form_changed (self->form);
  g_autofree char *what = ep_form_describe_change (self->form);
  if (isnan (self->lead.external_gain))
    self->lead.external_gain = 1;
  if (objection (self, changed) != NULL) {
    ep_tell (self->form, _ ("That cannot be set"), objection (self, changed));
    refresh (self);
  } else if (changed == (const char *) &self->against) {
    derive (self, -1, what);
  } else if (changed == (const char *) &self->gain) {
    set_gain (self);
  } else if (changed != (const char *) &self->scope) {
    const gsize offset = (gsize) (changed - (const char *) &self->lead);
    const gboolean is_enum = offset == offsetof (EpLead, kind)
                             || offset == offsetof (EpLead, method)
                             || offset == offsetof (EpLead, use);
    spread (self, offset,
            is_enum                                      ? sizeof (EpKind)
            : offset == offsetof (EpLead, external_gain) ? sizeof (gdouble)
                                                         : sizeof (EpText),
            what);
  }
}

static void
on_partner (gpointer data, gint lead)
{
  Editor *self = data;
  g_autofree char *what
      = g_strdup_printf (_ ("against %s"), ep_setup_lead (setup_of (self), (guint) lead)->name);
  if (lead < (gint) setup_of (self)->n_channels)
    derive (self, lead, what);
  else
    ep_tell (self->form, _ ("That cannot be set"), _ ("A derived lead cannot be a reference"));
}

static void
on_corner (gpointer data)
{
  const Corner *corner = data;
  Editor *self = corner->editor;
  const gdouble corner_hz = ep_form_changed (corner->form) == &corner->preset
                                ? corner->presets_hz[corner->preset]
                                : corner->typed_hz;
  if (isnan (corner_hz)) {
    gtk_widget_grab_focus (gtk_widget_get_last_child (corner->form));
    return;
  }
  G_STRUCT_MEMBER (gdouble, &self->lead, corner->offset) = corner_hz;
  g_autofree char *what
      = g_strdup_printf (corner_hz > 0 ? "%s: %g" : _ ("%s: off"), corner->label, corner_hz);
  spread (self, corner->offset, sizeof (gdouble), what);
}

static void
add_corner (Editor *self, guint index, const char *label, gsize offset, const gdouble *presets_hz)
{
  Corner *corner = &self->corners[index];
  *corner
      = (Corner){ ep_form_new_bar (on_corner, corner), presets_hz, label, offset, .editor = self };
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  for (; !isnan (*presets_hz); presets_hz++)
    g_ptr_array_add (names,
                     *presets_hz > 0 ? g_strdup_printf ("%g", *presets_hz) : g_strdup (_ ("Off")));
  g_ptr_array_add (names, g_strdup (_ ("Typed")));
  g_autofree char *typed = g_strdup_printf (_ ("%s, typed"), label);
  ep_form_set_choices (
      corner->form, ep_wide (ep_form_choice (corner->form, label, &corner->preset, NULL)), names);
  g_object_set (
      ep_form_optional (corner->form, typed, &corner->typed_hz, 0, EP_MAX_RATE_HZ / 2, _ ("other")),
      "width-chars", 6, "max-width-chars", 6, "focus-on-click", TRUE, NULL);
  ep_form_add (self->form, label, corner->form);
}

GtkWidget *
ep_channel_editor_new (EpViewState *view, GtkSelectionModel *selection)
{
  static const char *const scopes[] = { N_ ("The chosen rows"), N_ ("Their sets of eight"),
                                        N_ ("Their groups"), N_ ("All channels"), NULL };
  static const char *const derivations[] = { N_ ("As acquired"),
                                             N_ ("Bipolar, with a partner"),
                                             N_ ("Against a channel"),
                                             N_ ("Against its group's average"),
                                             N_ ("Against Wilson's terminal"),
                                             N_ ("Bipolar, with the next"),
                                             NULL };
  static const gdouble highpass_hz[] = { 0, 0.05, 0.1, 1, 30, 50, NAN };
  static const gdouble lowpass_hz[] = { 0, 100, 150, 250, 400, 500, 1000, NAN };
  static const gdouble notch_hz[] = { 0, 50, 60, NAN };
  Editor *self = g_new0 (Editor, 1);
  GtkWidget *form = ep_form_new (on_changed, self);
  *self = (Editor){ view, selection, form };
  EpLead *lead = &self->lead;
  ep_form_choice (form, _ ("Apply _to"), &self->scope, scopes);
  self->name_field = ep_form_word (form, _ ("_Name"), &lead->name);
  ep_form_choice (form, _ ("_Kind"), (gint *) &lead->kind, ep_kind_titles);
  ep_form_word (form, _ ("_Group"), &lead->group);
  ep_form_choice (form, _ ("D_erivation"), &self->against, derivations);
  self->partner_field = ep_form_add (
      form, _ ("Partner"), ep_lead_button_new (_ ("Partner"), setup_of, NULL, on_partner, self));
  add_corner (self, 0, _ ("High-pass (Hz)"), offsetof (EpLead, filter.highpass_hz), highpass_hz);
  add_corner (self, 1, _ ("Low-pass (Hz)"), offsetof (EpLead, filter.lowpass_hz), lowpass_hz);
  add_corner (self, 2, _ ("Notch (Hz)"), offsetof (EpLead, filter.notch_hz), notch_hz);
  self->gain_field = ep_form_choice (form, _ ("Ga_in"), &self->gain, NULL);
  ep_form_optional (form, _ ("E_xternal gain"), &lead->external_gain, 1e-6, 1e6, "1");
  ep_form_choice (form, _ ("_Method"), (gint *) &lead->method, ep_method_titles);
  ep_form_choice (form, _ ("Ma_pped"), (gint *) &lead->use, ep_use_titles);
  GtkWidget *widget = ep_styled (ep_scrolled (ep_styled (form, "bar")), "editor");
  gtk_widget_set_hexpand (widget, FALSE);
  ep_widget_data_adopt (widget, self, NULL);
  g_signal_connect_swapped (selection, "selection-changed", G_CALLBACK (refresh), self);
  ep_watch (view, EP_CHANGE_SETUP, form, refresh, self);
  return widget;
}
