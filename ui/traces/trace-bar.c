/* The controls under the traces. */
#include "ui/kit/dialog.h"
#include "ui/kit/form.h"
#include "ui/traces/traces.h"
#include "ui/window/actions.h"

#define SLOWEST_MM_S 25.0

typedef struct {
  EpViewState *viewer;
  GtkWidget *bar;
  GtkWidget *options;
  GtkWidget *pages;
  gint speed;
  gint page;
  gdouble n_lanes;
} Bar;

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *viewer = self->viewer;
  if (ep_view_state_workspace (viewer) == NULL)
    return;
  g_autoptr (GPtrArray) pages = ep_view_state_pages (viewer);
  g_autoptr (GPtrArray) titles = g_ptr_array_new_with_free_func (g_free);
  self->page = (gint) pages->len;
  for (guint i = 0; i < pages->len; i++) {
    g_autofree char *name
        = g_utf8_substring (pages->pdata[i], 0, MIN (g_utf8_strlen (pages->pdata[i], -1), 14));
    g_ptr_array_add (titles, g_strdup_printf ("%u  %s", i + 1, name));
    if (pages->pdata[i] == viewer->page)
      self->page = (gint) i;
  }
  g_ptr_array_add (titles, g_strdup (_ ("Own choice")));
  gtk_widget_set_visible (self->pages, pages->len > 0);
  self->speed = (gint) lround (log2 (viewer->speed_mm_s / SLOWEST_MM_S));
  self->n_lanes = viewer->n_lanes;
  ep_form_set_choices (self->bar, self->pages, titles);
  ep_form_refresh (self->options);
}

static void
on_bar_changed (gpointer data)
{
  Bar *self = data;
  EpViewState *viewer = self->viewer;
  if (ep_form_changed (self->bar) == &self->page) {
    ep_view_state_show_page (viewer, (guint) self->page);
    return;
  }
  viewer->speed_mm_s = SLOWEST_MM_S * (1 << self->speed);
  g_settings_set_double (viewer->document->settings, "speed", viewer->speed_mm_s);
  ep_view_state_changed (viewer, EP_CHANGE_OPTIONS);
}

static void
on_options_changed (gpointer data)
{
  Bar *self = data;
  ep_view_state_set_n_lanes (self->viewer, (guint) self->n_lanes);
  ep_view_state_changed (self->viewer, EP_CHANGE_OPTIONS);
}

static void
remove_page (EpSetup *setup, EpText page)
{
  for (guint i = setup->lanes->len; i-- > 0;)
    if (g_array_index (setup->lanes, EpPageLane, i).page == page)
      g_array_remove_index (setup->lanes, i);
}

static void
save_page (gpointer data, const char *name)
{
  EpViewState *viewer = ((Bar *) data)->viewer;
  if (*name == '\0' || ep_view_state_workspace (viewer) == NULL)
    return;
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_state_setup (viewer));
  viewer->page = ep_text (name);
  remove_page (setup, viewer->page);
  for (guint lane = 0; lane < viewer->n_lanes; lane++)
    ep_setup_add_lane (setup, name, viewer->leads[lane]);
  ep_document_set_setup (viewer->document, setup, _ ("Page \"%s\" saved"), name);
}

static void
on_save_page (gpointer data)
{
  Bar *self = data;
  gtk_popover_popdown (GTK_POPOVER (gtk_widget_get_native (self->options)));
  ep_ask_text (self->bar, _ ("Save as a page"),
               _ ("These lanes get a name and a number key. Saving the profile keeps them for the "
                  "next study."),
               ep_text_or_empty (self->viewer->page), save_page, self);
}

static void
on_delete_page (gpointer data)
{
  EpViewState *viewer = ((Bar *) data)->viewer;
  if (viewer->page == NULL) {
    ep_document_say (viewer->document, "%s", _ ("These lanes are not a saved page"));
    return;
  }
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_state_setup (viewer));
  remove_page (setup, viewer->page);
  ep_document_set_setup (viewer->document, setup, _ ("Page \"%s\" deleted"), viewer->page);
}

GtkWidget *
ep_trace_bar_new (EpViewState *viewer)
{
  static const char *const speeds[]
      = { N_ ("25 mm/s"), N_ ("50 mm/s"), N_ ("100 mm/s"), N_ ("200 mm/s"), N_ ("400 mm/s"), NULL };
  static const char *const triggers[]
      = { N_ ("Erase bar"), N_ ("Locked to the QRS"), N_ ("Locked to the stimulus"), NULL };
  GtkWidget *widget = ep_styled (gtk_box_new (GTK_ORIENTATION_HORIZONTAL, EP_GAP_PX), "bar");
  Bar *self = ep_state_new (widget, sizeof *self, NULL);
  *self = (Bar){ viewer, ep_form_new_bar (on_bar_changed, self),
                 ep_form_new (on_options_changed, self) };
  ep_form_choice (self->bar, _ ("Sweep speed"), &self->speed, speeds);
  self->pages = ep_form_choice (self->bar, _ ("Page"), &self->page, NULL);
  ep_form_number (self->options, _ ("Lanes"), &self->n_lanes, 1, EP_MAX_LANES, 1);
  ep_form_choice (self->options, _ ("Sweep"), &viewer->trigger, triggers);
  ep_form_add (self->options, _ ("These lanes"),
               EP_ROW (ep_button (_ ("Save as a page…"), on_save_page, self),
                       ep_button (_ ("Delete the page"), on_delete_page, self)));
  GtkWidget *const children[] = {
    self->bar,
    ep_popover_button (NULL, "view-list-symbolic", _ ("Lanes and sweep"), self->options),
    EP_LINKED (ep_icon_button ("list-remove-symbolic", _ ("Smaller trace"), "view.smaller"),
               ep_hinted (ep_action_button (_ ("Auto"), "view.auto-gain"), _ ("Automatic gain")),
               ep_icon_button ("list-add-symbolic", _ ("Larger trace"), "view.larger")),
    ep_spacer (),
    ep_action_toggle (_ ("Calipers"), "view.calipers"),
    ep_popover_button (_ ("Marks"), NULL, _ ("Marks"), ep_actions_menu_new (EP_MENU_MARK)),
  };
  for (gsize i = 0; i < G_N_ELEMENTS (children); i++)
    gtk_box_append (GTK_BOX (widget), children[i]);
  ep_watch (viewer, EP_CHANGE_LANES | EP_CHANGE_OPTIONS, widget, refresh, self);
  return widget;
}
