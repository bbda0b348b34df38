#include "ui/window/window.h"

#include "ui/common/banner.h"
#include "ui/common/main-window.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/split.h"
#include "ui/kit/text-size.h"
#include "ui/map/map-pane.h"
#include "ui/panels/panels.h"
#include "ui/points/point-window.h"
#include "ui/traces/traces.h"
#include "ui/window/actions.h"
#include "ui/window/parts.h"

#define TOAST_S 3
#define MAP_SHARE 0.64

typedef struct {
  EpContext context;
  gboolean second; /* it reviews the document of another window */
  GtkWidget *maps;
  GtkWidget *panels;
  GtkWidget *pages;
  GtkWidget *toasts;
  GtkWidget *across;
  GtkWidget *down;
  GtkWidget *map_holder;
  GtkWidget *side;   /* all that stands beside the traces */
  GtkWidget *traces; /* the second pane, when there is one, and this view's */
  GtkWidget *pane;
  GtkWidget *second_pane;
  EpBeside beside;
  gdouble upper; /* the share that the map, or the controls in its place, started with */
  gboolean study;
  guint inhibition;
} Window;

static void
clear_window (gpointer data)
{
  const Window *self = data;
  g_object_unref (self->context.view);
}

static void
show_second_pane (Window *self, EpBeside beside)
{
  if (beside == self->beside)
    return;
  self->beside = beside;
  if (self->second_pane != NULL)
    gtk_box_remove (GTK_BOX (self->traces), g_steal_pointer (&self->second_pane));
  if (beside == EP_BESIDE_NOTHING)
    return;
  g_autoptr (EpViewState) follower = ep_view_new_follower (self->context.view);
  if (beside == EP_BESIDE_HELD)
    ep_view_go_to (follower, ep_view_moment (self->context.view));
  self->second_pane = ep_styled (ep_trace_pane_new (follower, FALSE, NULL), "second");
  gtk_box_prepend (GTK_BOX (self->traces), self->second_pane);
}

/* Each arrangement remembers its own split. */
static const char *
share_key (const Window *self)
{
  return self->study ? "study-share" : "traces-share";
}

static void
store_share (const Window *self)
{
  if (!self->second)
    g_settings_set_double (self->context.document->settings, share_key (self),
                           CLAMP (ep_split_share (self->across), 0.1, 0.95));
}

static void
arrange (Window *self, const EpWorkspace *workspace)
{
  const EpViewState *view = self->context.view;
  if (self->study != ep_view_is_study (view)) {
    store_share (self);
    self->study = !self->study;
    ep_split_set_share (self->across,
                        g_settings_get_double (self->context.document->settings, share_key (self)));
  }
  const gdouble upper = ep_has_map (workspace)
                            ? MAP_SHARE
                            : floor ((gdouble) ep_device_panel_height_px (workspace)
                                     * ep_text_size_px (self->context.window) / EP_USUAL_TEXT_PX);
  if (upper != self->upper) {
    self->upper = upper;
    ep_split_set_share (self->down, upper);
  }
  gtk_widget_set_visible (self->map_holder,
                          ep_has_map (workspace) ? !self->study : ep_has_controls (workspace));
  gtk_widget_set_visible (self->side, ep_view_shows_panels (view));
}

static void
refresh (gpointer data)
{
  Window *self = data;
  GtkWindow *window = GTK_WINDOW (self->context.window);
  const EpWorkspace *workspace = self->context.document->workspace;
  show_second_pane (self, ep_view_time (self->context.view)->beside);
  gtk_widget_set_visible (gtk_widget_get_first_child (self->pages), workspace == NULL);
  gtk_widget_set_visible (gtk_widget_get_last_child (self->pages), workspace != NULL);
  if (workspace != NULL)
    arrange (self, workspace);

  const gboolean awake = !self->second && ep_document_is_recording (self->context.document);
  GtkApplication *application = gtk_window_get_application (window);
  if (application == NULL || awake == (self->inhibition != 0))
    return;
  if (awake) {
    self->inhibition
        = gtk_application_inhibit (application, window,
                                   GTK_APPLICATION_INHIBIT_LOGOUT | GTK_APPLICATION_INHIBIT_SUSPEND
                                       | GTK_APPLICATION_INHIBIT_IDLE,
                                   _ ("Recording"));
    /* A desktop that cannot be kept awake is not asked again. */
    if (self->inhibition == 0)
      self->inhibition = G_MAXUINT;
  } else {
    if (self->inhibition != G_MAXUINT)
      gtk_application_uninhibit (application, self->inhibition);
    self->inhibition = 0;
  }
}

static void
forget_toast (GObject *toasts)
{
  g_object_set_data (toasts, "ep-toast", NULL);
}

static void
on_said (GtkWidget *window, const char *text)
{
  Window *self = ep_widget_data (window);
  if (!gtk_widget_get_realized (window))
    return;
  g_autofree char *markup = g_markup_escape_text (text, -1);
  AdwToast *old = g_object_get_data (G_OBJECT (self->toasts), "ep-toast");
  if (old != NULL)
    adw_toast_dismiss (old);
  AdwToast *toast = adw_toast_new (markup);
  adw_toast_set_timeout (toast, TOAST_S);
  g_object_set_data_full (G_OBJECT (self->toasts), "ep-toast", g_object_ref (toast),
                          g_object_unref);
  g_signal_connect_object (toast, "dismissed", G_CALLBACK (forget_toast), self->toasts,
                           G_CONNECT_SWAPPED);
  adw_toast_overlay_add_toast (ADW_TOAST_OVERLAY (self->toasts), toast);
}

static void
on_failed (GtkWidget *window, const char *heading, const char *text)
{
  Window *self = ep_widget_data (window);
  EpContext *context = &self->context;
  if (self->second || !gtk_widget_get_realized (window))
    return;
  if (!ep_offer_import_of_refused (context)
      && (context->document->workspace != NULL || context->document->open_error == NULL))
    ep_tell (window, heading, text);
}

static void
on_file_opened (GtkWidget *window)
{
  Window *self = ep_widget_data (window);
  if (!self->second && gtk_widget_get_realized (window))
    ep_offer_import_preview (&self->context);
}

static gboolean
on_drop (Window *self, const GValue *value)
{
  const char *path = g_file_peek_path (g_value_get_object (value));
  if (path != NULL)
    ep_context_open_path (&self->context, path);
  return path != NULL;
}

static gboolean
on_close_request (Window *self)
{
  if (self->second)
    return FALSE;
  if (ep_context_ask_unsaved (&self->context, (EpCallback) gtk_window_destroy,
                              self->context.window))
    return TRUE;
  if (!ep_document_is_recording (self->context.document))
    return FALSE;
  ep_ask (self->context.window, _ ("Stop recording?"),
          _ ("Closing the window ends this session. What has been recorded is kept."),
          _ ("_Keep recording"), _ ("_Stop and close"), (EpCallback) gtk_window_destroy,
          self->context.window);
  return TRUE;
}

static void
on_unrealize (Window *self)
{
  if (self->second)
    return;
  GSettings *settings = self->context.document->settings;
  GtkWindow *window = GTK_WINDOW (self->context.window);
  gint width_px = 0;
  gint height_px = 0;
  gtk_window_get_default_size (window, &width_px, &height_px);
  g_settings_set_int (settings, "window-width", CLAMP (width_px, 400, 16384));
  g_settings_set_int (settings, "window-height", CLAMP (height_px, 300, 16384));
  g_settings_set_boolean (settings, "maximized", gtk_window_is_maximized (window));
  store_share (self);
  g_signal_emit_by_name (self->context.document, "leaving");
  ep_document_close (self->context.document);
}

static void
on_timing (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  const Window *self = data;
  ep_view_show_panels (self->context.view, TRUE);
  if (ep_view_is_study (self->context.view))
    ep_view_switch_arrangement (self->context.view);
  ep_panels_show_timing (self->panels);
}

static void
on_lane (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  ep_trace_pane_show_lane_menu (((Window *) data)->pane);
}

static void
on_picture (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  Window *self = data;
  ep_show_picture (&self->context, self->maps);
}

static void
on_shortcuts (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  ep_show_shortcuts (&((Window *) data)->context);
}

static void
on_show_photo (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  ep_show_photo (&((Window *) data)->context, g_variant_get_bytestring (parameter));
}

static void
on_show_points (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  const EpContext *context = &((Window *) data)->context;
  g_autoptr (EpPointDocument) points
      = ep_point_document_open (context->document->settings, g_variant_get_bytestring (parameter));
  ep_point_window_new (gtk_window_get_application (GTK_WINDOW (context->window)), points);
}

static void
close_with_workspace (GtkWindow *window, guint changes)
{
  if ((changes & EP_CHANGE_WORKSPACE) != 0)
    gtk_window_close (window);
}

static void
on_probe_points (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  const EpContext *context = &((Window *) data)->context;
  EpDocument *document = context->document;
  g_autoptr (EpPointDocument) points
      = ep_point_document_open_probe (document->settings, document->workspace);
  GtkWidget *window
      = ep_point_window_new (gtk_window_get_application (GTK_WINDOW (context->window)), points);
  g_signal_connect_object (document, "changed", G_CALLBACK (close_with_workspace), window,
                           G_CONNECT_SWAPPED);
}

static const GActionEntry own_actions[] = {
  { "timing", on_timing },
  { "lane", on_lane },
  { "picture", on_picture },
  { "shortcuts", on_shortcuts },
  { "show-photo", on_show_photo, "ay" },
  { "show-points", on_show_points, "ay" },
  { "probe-points", on_probe_points },
};

static GtkWidget *
build_traces (Window *self)
{
  EpViewState *view = self->context.view;
  GtkWidget *ui = ep_ui_load ("window/traces");
  g_autoptr (GMenuModel) marks = ep_actions_menu_new (EP_MENU_MARK);
  self->traces = ep_ui_get (ui, "panes");
  self->pane = ep_trace_pane_new (view, FALSE, marks);
  gtk_box_append (GTK_BOX (self->traces), self->pane);
  ep_ui_put (ui, "live_strip", ep_live_strip_new (view));
  ep_ui_put (ui, "caliper_bar", ep_caliper_bar_new (view));
  ep_ui_put (ui, "trace_bar", ep_trace_bar_new (view, marks));
  return ui;
}

static void
fill (Window *self, GtkWidget *ui)
{
  EpViewState *view = self->context.view;
  ep_ui_put (ui, "welcome", ep_welcome_new (view));
  GtkWidget *left = build_traces (self);
  self->maps = ep_map_pane_new (view, ep_device_panel_new (view, NULL));
  self->panels = ep_panels_new (view);
  self->map_holder = g_object_new (ADW_TYPE_BIN, "child", self->maps, NULL);
  self->down = ep_split_new (GTK_ORIENTATION_VERTICAL, self->map_holder, self->panels, MAP_SHARE);
  self->side = ep_box (GTK_ORIENTATION_VERTICAL, 0,
                       (GtkWidget *const[]){ ep_map_bar_new (view, self->maps), self->down, NULL });
  const gdouble share = g_settings_get_double (self->context.document->settings, "traces-share");
  self->across = ep_split_new (GTK_ORIENTATION_HORIZONTAL, left, self->side, share);
  ep_ui_put (ui, "across", self->across);
  ep_ui_put (ui, "transport", ep_transport_new (view));
  ep_ui_put (ui, "status", ep_status_bar_new (view));
  ep_ui_put (ui, "header", ep_header_new (view));
  ep_ui_put (ui, "banner", ep_banner_new (self->context.document, self->context.window));
}

EpContext *
ep_window_new (GtkApplication *application, EpDocument *document, gboolean second)
{
  GtkWidget *window = ep_main_window_new (application, document->settings,
                                          second ? _ ("Epicard review") : "Epicard", !second);
  GtkWidget *ui = ep_ui_load ("window/window");
  Window *self = ep_widget_data_new (window, sizeof *self, clear_window);
  *self = (Window){ { window, ep_view_new (document), document, ep_window_new },
                    second,
                    EP_CHILD (ui, pages),
                    EP_CHILD (ui, toasts) };
  EpContext *context = &self->context;
  /* This watch comes first, so that the widgets are hidden before they hear that nothing is open.
   */

  ep_watch (context->view, EP_CHANGE_STATE | EP_CHANGE_OPTIONS | EP_CHANGE_EDITS, self->pages,
            refresh, self);
  g_action_map_add_action_entries (G_ACTION_MAP (window), own_actions, G_N_ELEMENTS (own_actions),
                                   self);
  ep_actions_install (context);
  fill (self, ui);
  adw_application_window_set_content (ADW_APPLICATION_WINDOW (window), ui);

  g_signal_connect_object (document, "said", G_CALLBACK (on_said), window, G_CONNECT_SWAPPED);
  g_signal_connect_object (document, "failed", G_CALLBACK (on_failed), window, G_CONNECT_SWAPPED);
  g_signal_connect_object (document, "file-opened", G_CALLBACK (on_file_opened), window,
                           G_CONNECT_SWAPPED);
  if (second)
    g_signal_connect_object (document, "leaving", G_CALLBACK (gtk_window_destroy), window,
                             G_CONNECT_SWAPPED);
  g_signal_connect_swapped (window, "close-request", G_CALLBACK (on_close_request), self);
  g_signal_connect_swapped (window, "unrealize", G_CALLBACK (on_unrealize), self);
  ep_listen (window, gtk_drop_target_new (G_TYPE_FILE, GDK_ACTION_COPY), "drop",
             G_CALLBACK (on_drop), self);
  gtk_window_present (GTK_WINDOW (window));
  gtk_window_set_focus (GTK_WINDOW (window), NULL);
  return context;
}
