#include "ui/window/actions.h"

#define MAX_PAGE_KEYS 9

static gboolean
is_possible (const EpContext *context, EpNeeds needs)
{
  const EpWorkspace *workspace = context->document->workspace;
  const EpMapResults *results = ep_view_results (context->view);
  if (needs == EP_NEEDS_NOTHING || workspace == NULL)
    return needs == EP_NEEDS_NOTHING;
  switch (needs) {
  case EP_NEEDS_SOURCE:
    return ep_workspace_is_running (workspace);
  case EP_NEEDS_LIVE:
    return ep_document_live (context->document) != NULL;
  case EP_NEEDS_IMPORT:
    return workspace->acquisition == NULL && workspace->recording->format_version == 0;
  case EP_NEEDS_SURFACE:
    return ep_has_ecg (workspace);
  case EP_NEEDS_BEAT:
    return ep_view_beat (context->view) != NULL;
  case EP_NEEDS_MAP:
    return results != NULL && results->n_maps > 0 && results->maps[0] != NULL;
  case EP_NEEDS_POINTS:
    return workspace->edits->points->len > 0;
  case EP_NEEDS_UNDO:
    return workspace->undo->len > 0;
  case EP_NEEDS_REDO:
    return workspace->redo->len > 0;
  default:
    return TRUE;
  }
}

static void
perform (EpContext *context, const EpAction *action)
{
  if (!is_possible (context, action->needs))
    return;
  if (action->run != NULL)
    action->run (context);
  else if (action->step != NULL)
    action->step (context, action->amount);
  else
    g_action_group_activate_action (G_ACTION_GROUP (context->window), action->name, NULL);
}

static void
on_activate (GSimpleAction *simple, GVariant *parameter, EpContext *context)
{
  perform (context, g_object_get_data (G_OBJECT (simple), "ep-action"));
}

static void
refresh (gpointer data)
{
  const EpContext *context = data;
  GActionMap *group = g_object_get_data (G_OBJECT (context->window), "ep-actions");
  for (const EpAction *action = ep_actions; action->title != NULL; action++) {
    if (action->name == NULL)
      continue;
    GSimpleAction *simple = G_SIMPLE_ACTION (g_action_map_lookup_action (group, action->name));
    const gboolean possible = is_possible (context, action->needs);
    g_simple_action_set_enabled (simple, possible);
    if (action->is_on != NULL)
      g_simple_action_set_state (simple,
                                 g_variant_new_boolean (possible && action->is_on (context)));
  }
}

/* Whether the widget with the focus has its own use for a key that is pressed alone. */
static gboolean
focus_takes (GtkWidget *window, guint key)
{
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (window));
  if (focus == NULL || (key >= GDK_KEY_F1 && key <= GDK_KEY_F12))
    return FALSE;
  if (GTK_IS_POPOVER (gtk_widget_get_native (focus)))
    return gtk_widget_get_mapped (focus);
  const gboolean arrow = key >= GDK_KEY_Home && key <= GDK_KEY_End;
  return arrow && gtk_window_get_focus_visible (GTK_WINDOW (window))
         && (GTK_IS_RANGE (focus) || GTK_IS_LIST_BOX_ROW (focus)
             || gtk_widget_has_css_class (focus, "takes-arrows")
             || gtk_widget_get_ancestor (focus, GTK_TYPE_LIST_VIEW) != NULL);
}

static gboolean
matches (const char *keys, GdkEvent *event)
{
  g_auto (GStrv) accelerators = g_strsplit (keys != NULL ? keys : "", " ", -1);
  for (gsize i = 0; accelerators[i] != NULL; i++) {
    guint key = 0;
    GdkModifierType modifiers = 0;
    if (gtk_accelerator_parse (accelerators[i], &key, &modifiers)
        && gdk_key_event_matches (event, key, modifiers) != GDK_KEY_MATCH_NONE)
      return TRUE;
  }
  return FALSE;
}

/* With no focus, the keys act on the traces. */
static gboolean
drop_focus (gpointer window)
{
  gtk_window_set_focus (window, NULL);
  return G_SOURCE_REMOVE;
}

static gboolean
on_key (EpContext *context, guint key, guint code, GdkModifierType modifiers,
        GtkEventController *keys)
{
  const gboolean alone = (modifiers & (GDK_CONTROL_MASK | GDK_ALT_MASK)) == 0;
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (context->window));
  if ((GTK_IS_TEXT (focus) || GTK_IS_TEXT_VIEW (focus)) && gtk_widget_get_mapped (focus)) {
    if (GTK_IS_TEXT (focus) && !GTK_IS_POPOVER (gtk_widget_get_native (focus))
        && (key == GDK_KEY_Return || key == GDK_KEY_KP_Enter || key == GDK_KEY_Escape))
      g_idle_add_full (G_PRIORITY_HIGH, drop_focus, g_object_ref (context->window), g_object_unref);
    return FALSE;
  }
  if (alone && focus_takes (context->window, key))
    return FALSE;
  if (alone && key >= GDK_KEY_1 && key < GDK_KEY_1 + MAX_PAGE_KEYS
      && context->document->workspace != NULL) {
    ep_view_show_page (context->view, key - GDK_KEY_1);
    return TRUE;
  }
  for (const EpAction *action = ep_actions; action->title != NULL; action++)
    if (matches (action->keys, gtk_event_controller_get_current_event (keys))) {
      perform (context, action);
      return TRUE;
    }
  return FALSE;
}

/* After a submenu, GTK puts the focus into the closed menu, from where no key arrives. */
static void
on_focus_moved (GtkWidget *window)
{
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (window));
  GtkWidget *menu = focus != NULL ? gtk_widget_get_ancestor (focus, GTK_TYPE_POPOVER_MENU) : NULL;
  if (menu != NULL && !gtk_widget_get_visible (menu))
    g_idle_add_full (G_PRIORITY_HIGH, drop_focus, g_object_ref (window), g_object_unref);
}

void
ep_actions_install (EpContext *context)
{
  GSimpleActionGroup *group = g_simple_action_group_new ();
  for (const EpAction *action = ep_actions; action->title != NULL; action++) {
    if (action->name == NULL)
      continue;
    g_autoptr (GSimpleAction) simple
        = action->is_on != NULL
              ? g_simple_action_new_stateful (action->name, NULL, g_variant_new_boolean (FALSE))
              : g_simple_action_new (action->name, NULL);
    g_object_set_data (G_OBJECT (simple), "ep-action", (gpointer) action);
    g_signal_connect (simple, "activate", G_CALLBACK (on_activate), context);
    g_action_map_add_action (G_ACTION_MAP (group), G_ACTION (simple));
  }
  gtk_widget_insert_action_group (context->window, "view", G_ACTION_GROUP (group));
  g_object_set_data_full (G_OBJECT (context->window), "ep-actions", group, g_object_unref);
  ep_watch (context->view, EP_CHANGE_ALL, context->window, refresh, context);
  g_signal_connect (context->window, "notify::focus-widget", G_CALLBACK (on_focus_moved), NULL);
  /* Ahead of the focused widget, so that Space freezes whatever was clicked last. */
  ep_listen (
      context->window,
      g_object_new (GTK_TYPE_EVENT_CONTROLLER_KEY, "propagation-phase", GTK_PHASE_CAPTURE, NULL),
      "key-pressed", G_CALLBACK (on_key), context);
}

static GMenu *
list_actions (EpMenu menu)
{
  GMenu *model = g_menu_new ();
  g_autoptr (GMenu) section = NULL;
  for (const EpAction *action = ep_actions; action->title != NULL; action++) {
    if (action->name == NULL)
      g_clear_object (&section);
    if (action->name == NULL || action->menu != menu)
      continue;
    if (section == NULL) {
      section = g_menu_new ();
      g_menu_append_section (model, NULL, G_MENU_MODEL (section));
    }
    g_autofree char *name = g_strconcat ("view.", action->name, NULL);
    g_autoptr (GMenuItem) item = g_menu_item_new (_ (action->title), name);
    g_autofree char *first
        = action->keys != NULL ? g_strndup (action->keys, strcspn (action->keys, " ")) : NULL;
    if (first != NULL)
      g_menu_item_set_attribute (item, "accel", "s", first);
    g_menu_append_item (section, item);
  }
  return model;
}

GMenuModel *
ep_actions_menu_new (EpMenu menu)
{
  static const char *const titles[] = { N_ ("View"), N_ ("Set-up"), N_ ("Tools"), N_ ("Help") };
  GMenu *model = list_actions (menu);
  g_autoptr (GMenu) section = g_menu_new ();
  for (guint i = 0; menu == EP_MENU_MAIN && i < G_N_ELEMENTS (titles); i++) {
    g_autoptr (GMenu) within = list_actions ((EpMenu) (EP_MENU_VIEW + i));
    g_menu_append_submenu (section, _ (titles[i]), G_MENU_MODEL (within));
  }
  if (menu == EP_MENU_MAIN)
    g_menu_append_section (model, NULL, G_MENU_MODEL (section));
  return G_MENU_MODEL (model);
}
