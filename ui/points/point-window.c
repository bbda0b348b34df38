#include "ui/points/point-window.h"

#include "ui/common/main-window.h"
#include "ui/kit/form.h"
#include "ui/kit/split.h"

#include "ui/points/point-parts.h"

#define MAPS_SHARE 0.62

typedef struct {
  EpPointDocument *document;
  GtkWidget *window;
  GtkWidget *ui;
  GtkWidget *banner;
  GtkWidget *simulated;
  GtkWidget *message;
  GtkWidget *warnings;
  gboolean filled;
  gint map;
} Window;

static void
on_map_chosen (gpointer data)
{
  const Window *self = data;
  ep_point_document_show_map (self->document, (guint) self->map);
}

static GtkWidget *
build_chooser (Window *self)
{
  const GPtrArray *maps = self->document->study->maps;
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < maps->len; i++) {
    const EpPointMap *map = maps->pdata[i];
    g_autofree char *name
        = g_utf8_substring (map->name, 0, MIN (g_utf8_strlen (map->name, -1), 40));
    g_ptr_array_add (names,
                     g_strdup_printf (ngettext ("%s, %u point", "%s, %u points", map->points->len),
                                      name, map->points->len));
  }
  GtkWidget *form = ep_form_new_bar (on_map_chosen, self);
  self->map = (gint) self->document->goal.map;
  ep_form_set_choices (form, ep_form_choice (form, _ ("Map of the study"), &self->map, NULL),
                       names);
  return form;
}

static void
fill (Window *self)
{
  EpPointDocument *document = self->document;
  const char *path = document->study->path;
  g_autofree char *name = g_filename_display_basename (path);
  self->filled = TRUE;
  gtk_window_set_title (GTK_WINDOW (self->window),
                        ep_text_printf (_ ("Points: %s"), *path != '\0' ? name : _ ("the probe")));
  ep_ui_put (self->ui, "chooser", build_chooser (self));
  ep_ui_put (self->ui, "split",
             ep_split_new (GTK_ORIENTATION_VERTICAL, ep_chamber_pane_new (document),
                           ep_point_pane_new (document), MAPS_SHARE));
  ep_ui_put (self->ui, "measures", ep_measures_panel_new (document));
  gtk_stack_set_visible_child (ep_ui_get (self->ui, "pages"), ep_ui_get (self->ui, "review"));
  gtk_window_set_focus (GTK_WINDOW (self->window), NULL);
}

static void
show_status (const Window *self)
{
  const EpText problem = self->document->open_error;
  g_autofree char *markup = g_markup_escape_text (ep_text_or_empty (problem), -1);
  g_object_set (ep_ui_get (self->ui, "status"), "title",
                problem != NULL ? _ ("The study cannot be opened") : _ ("Opening…"), "description",
                markup, NULL);
}

/* The banner keeps its place, so that the maps do not jump when it has something to say. */
static void
show_banner (const Window *self)
{
  const EpPointDocument *document = self->document;
  g_autoptr (GString) warnings = ep_point_warnings_new (document);
  gtk_widget_set_visible (self->simulated, document->study->simulated);
  gtk_widget_set_visible (self->warnings, warnings->len > 0);
  ep_set_style (self->banner, "alarm", document->save_error != NULL);
  ep_set_style (self->banner, "notice", document->save_error == NULL && warnings->len > 0);
  if (document->save_error != NULL)
    ep_set_printf (self->message, _ ("Edits are not saved: %s"), document->save_error);
  else if (!isnan (document->progress))
    ep_set_printf (self->message, _ ("Marking the points from their signals: %.0f %%"),
                   100 * document->progress);
  else if (warnings->len == 0 && document->study->marked_here)
    ep_set_text (self->message, _ ("The recording's own map keeps the points as they were taken"));
  else
    ep_set_text (self->message, g_string_truncate (warnings, strcspn (warnings->str, "\n"))->str);
}

static void
refresh (gpointer data)
{
  Window *self = data;
  gtk_widget_set_visible (self->banner, self->document->study != NULL);
  if (self->document->study == NULL) {
    show_status (self);
    return;
  }
  if (!self->filled)
    fill (self);
  show_banner (self);
}

static gboolean
on_close_request (const Window *self)
{
  /* A field takes what was typed when the focus leaves it. */
  gtk_window_set_focus (GTK_WINDOW (self->window), NULL);
  if (self->document->save_error == NULL)
    return FALSE;
  g_autofree char *body = g_strdup_printf (
      _ ("%s\n\nEpicard keeps trying while this stays open. An export holds the marks too."),
      self->document->save_error);
  ep_ask (self->window, _ ("Edits are not saved"), body, _ ("_Keep open"), _ ("_Discard the edits"),
          (EpCallback) gtk_window_destroy, self->window);
  return TRUE;
}

GtkWidget *
ep_point_window_new (GtkApplication *application, EpPointDocument *document)
{
  GtkWidget *window = ep_main_window_new (application, document->settings, _ ("Points"), TRUE);
  GtkWidget *ui = ep_ui_load ("points/point-window");
  Window *self = ep_widget_data_new (window, sizeof *self, NULL);
  *self = (Window){ document,
                    window,
                    ui,
                    EP_CHILD (ui, banner),
                    EP_CHILD (ui, simulated),
                    EP_CHILD (ui, message),
                    EP_CHILD (ui, warnings) };
  adw_application_window_set_content (ADW_APPLICATION_WINDOW (window), ui);
  ep_point_actions_install (window, document);
  ep_watch_always (document, EP_CHANGE_STATE, ui, refresh, self);
  g_signal_connect_swapped (window, "close-request", G_CALLBACK (on_close_request), self);
  gtk_window_present (GTK_WINDOW (window));
  return window;
}
