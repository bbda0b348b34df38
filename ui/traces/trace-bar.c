/* The controls under the traces. */
#include "ui/kit/dialog.h"
#include "ui/kit/form.h"
#include "ui/traces/traces.h"

#define SLOWEST_MM_S 25.0

typedef struct {
  EpViewState *view;
  GtkWidget *bar;
  GtkWidget *options;
  GtkWidget *pages;
  GtkWidget *twelve;
  GtkWidget *compare;
  gint speed;
  gint page;
  gint trigger;
  gdouble n_lanes;
} Bar;

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *view = self->view;
  if (ep_view_workspace (view) == NULL)
    return;
  g_autoptr (GPtrArray) pages = ep_view_pages (view);
  g_autoptr (GPtrArray) titles = g_ptr_array_new_with_free_func (g_free);
  self->page = (gint) pages->len;
  for (guint i = 0; i < pages->len; i++) {
    g_autofree char *name
        = g_utf8_substring (pages->pdata[i], 0, MIN (g_utf8_strlen (pages->pdata[i], -1), 14));
    g_ptr_array_add (titles, g_strdup_printf ("%u  %s", i + 1, name));
    if (pages->pdata[i] == ep_view_lanes (view)->page)
      self->page = (gint) i;
  }
  g_ptr_array_add (titles, g_strdup (_ ("Own choice")));
  gtk_widget_set_visible (self->pages, pages->len > 0);
  gtk_widget_set_visible (self->twelve,
                          ep_view_is_study (view)
                              && ep_count_leads (ep_view_workspace (view), EP_KIND_ECG) > 2);
  gtk_widget_set_visible (self->compare, ep_view_is_study (view));
  self->speed = (gint) lround (log2 (ep_view_time (view)->speed_mm_s / SLOWEST_MM_S));
  self->n_lanes = ep_view_lanes (view)->n_lanes;
  self->trigger = (gint) ep_view_time (view)->trigger;
  ep_form_set_choices (self->bar, self->pages, titles);
  ep_form_refresh (self->options);
}

static void
on_bar_changed (gpointer data)
{
  Bar *self = data;
  EpViewState *view = self->view;
  if (ep_form_changed (self->bar) == &self->page)
    ep_view_show_page (view, (guint) self->page);
  else
    ep_view_set_speed (view, SLOWEST_MM_S * (1 << self->speed));
}

static void
on_options_changed (gpointer data)
{
  Bar *self = data;
  if (ep_form_changed (self->options) == &self->trigger)
    ep_view_set_trigger (self->view, (EpTrigger) self->trigger);
  else
    ep_view_set_n_lanes (self->view, (guint) self->n_lanes);
}

static void
save_page (gpointer data, const char *name)
{
  EpViewState *view = ((Bar *) data)->view;
  if (*name != '\0' && ep_view_workspace (view) != NULL)
    ep_view_save_page (view, name);
}

static void
on_save_page (gpointer data)
{
  Bar *self = data;
  gtk_popover_popdown (GTK_POPOVER (gtk_widget_get_native (self->options)));
  ep_ask_text (self->bar, _ ("Save as a page"),
               _ ("These lanes get a name and a number key. Saving the profile keeps them for the "
                  "next study."),
               ep_text_or_empty (ep_view_lanes (self->view)->page), save_page, self);
}

static void
on_delete_page (gpointer data)
{
  EpViewState *view = ((Bar *) data)->view;
  if (ep_view_lanes (view)->page != NULL)
    ep_view_delete_page (view);
  else
    ep_document_say (ep_view_document (view), "%s", _ ("These lanes are not a saved page"));
}

GtkWidget *
ep_trace_bar_new (EpViewState *view, GMenuModel *menu)
{
  static const char *const speeds[]
      = { N_ ("25 mm/s"), N_ ("50 mm/s"), N_ ("100 mm/s"), N_ ("200 mm/s"), N_ ("400 mm/s"), NULL };
  static const char *const triggers[]
      = { N_ ("Erase bar"), N_ ("Locked to the QRS"), N_ ("Locked to the stimulus"), NULL };
  GtkWidget *ui = ep_ui_load ("traces/trace-bar");
  Bar *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Bar){ view, ep_ui_put (ui, "bar", ep_form_new_bar (on_bar_changed, self)),
                 ep_ui_put (ui, "options", ep_form_new (on_options_changed, self)),
                 EP_CHILD (ui, twelve), EP_CHILD (ui, compare) };
  ep_form_choice (self->bar, _ ("Sweep speed"), &self->speed, speeds);
  self->pages = ep_form_choice (self->bar, _ ("Page"), &self->page, NULL);
  ep_form_number (self->options, _ ("_Lanes"), &self->n_lanes, 1, EP_MAX_LANES, 1);
  ep_form_choice (self->options, _ ("S_weep"), &self->trigger, triggers);
  ep_form_add (self->options, _ ("These lanes"),
               EP_ROW (ep_button (_ ("_Save as a page…"), on_save_page, self),
                       ep_button (_ ("_Delete the page"), on_delete_page, self)));
  gtk_menu_button_set_popover (ep_ui_get (ui, "marks"), ep_menu_popover (menu));
  ep_watch (view, EP_CHANGE_LANES | EP_CHANGE_OPTIONS, ui, refresh, self);
  return ui;
}
