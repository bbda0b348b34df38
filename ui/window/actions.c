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
  case EP_NEEDS_BEAT:
    return ep_view_beat (context->view) != NULL;
  case EP_NEEDS_MAP:
    return results != NULL && results->n_maps > 0 && results->maps[0] != NULL;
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
  if (GTK_IS_TEXT (focus) || GTK_IS_TEXT_VIEW (focus)
      || GTK_IS_POPOVER (gtk_widget_get_native (focus)))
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

static gboolean
on_key (EpContext *context, guint key, guint code, GdkModifierType modifiers,
        GtkEventController *keys)
{
  const gboolean alone = (modifiers & (GDK_CONTROL_MASK | GDK_ALT_MASK)) == 0;
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (context->window));
  if (alone ? focus_takes (context->window, key)
            : GTK_IS_TEXT (focus) && key != GDK_KEY_r && key != GDK_KEY_s)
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
  /* Ahead of the focused widget, so that Space freezes whatever was clicked last. */
  ep_listen (
      context->window,
      g_object_new (GTK_TYPE_EVENT_CONTROLLER_KEY, "propagation-phase", GTK_PHASE_CAPTURE, NULL),
      "key-pressed", G_CALLBACK (on_key), context);
}

GMenuModel *
ep_actions_menu_new (EpMenu menu)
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
  return G_MENU_MODEL (model);
}
