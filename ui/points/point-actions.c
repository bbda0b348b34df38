/* Everything that a key or a button of the points' window can ask for. */
#include "ui/points/point-parts.h"

#define MOST_WARNINGS 12

typedef struct {
  GtkWidget *window;
  EpPointDocument *document;
} Actions;

typedef enum {
  ALWAYS,
  MAP,
  POINTS,
  DOUBT,
  POINT,
  MARK,
  MANUAL,
  STOP,
  CORNERS,
  WARNING,
  UNDO,
  REDO
} Needs;

GString *
ep_point_warnings_new (const EpPointDocument *document)
{
  const GPtrArray *lists[] = { document->study->warnings,
                               document->results != NULL ? document->results->warnings : NULL };
  GString *text = g_string_new (NULL);
  guint n = 0;
  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++)
    for (guint i = 0; lists[k] != NULL && i < lists[k]->len; i++)
      if (n++ < MOST_WARNINGS)
        g_string_append_printf (text, "%s\n", (const char *) lists[k]->pdata[i]);
  if (n > MOST_WARNINGS)
    g_string_append_printf (text, _ ("and %u more\n"), n - MOST_WARNINGS);
  return text;
}

/* The next point from the chosen one, in the direction of @step and round the ends; or -1. */
static gint
find_next (const EpPointDocument *document, gint step, gboolean doubtful)
{
  const GArray *marks = document->results->marks;
  const gint n = (gint) marks->len;
  const gint from = document->point >= 0 || step > 0 ? document->point : 0;
  for (gint i = 1; i <= n; i++) {
    const gint point = (from + step * i + n) % n;
    if (!doubtful || g_array_index (marks, EpPointMark, point).doubtful)
      return point;
  }
  return -1;
}

static gboolean
is_possible (const EpPointDocument *document, Needs needs)
{
  if (needs == ALWAYS || document->results == NULL)
    return needs == ALWAYS;
  switch (needs) {
  case POINTS:
  case DOUBT:
    return find_next (document, 1, needs == DOUBT) >= 0;
  case POINT:
    return document->point >= 0;
  case MARK:
    return document->point >= 0 && !ep_point_document_point_edit (document).dropped;
  case MANUAL:
    return is_possible (document, MARK) && !isnan (ep_point_document_point_edit (document).lat_ms);
  case STOP:
    return document->goal.stops_mm->len > 0;
  case CORNERS:
    return document->tool == EP_TOOL_REGION && document->goal.stops_mm->len >= 3;
  case WARNING:
    return document->study->warnings->len + document->results->warnings->len > 0;
  case UNDO:
  case REDO:
    return (needs == UNDO ? document->undo : document->redo)->len > 0;
  default:
    return TRUE;
  }
}

static void
step (const Actions *self, gint direction)
{
  ep_point_document_choose (self->document, (guint) find_next (self->document, direction, FALSE));
}

static void
step_to_doubt (const Actions *self, gint direction)
{
  ep_point_document_choose (self->document, (guint) find_next (self->document, direction, TRUE));
}

/* A point without a mark gets one at the reference. */
static void
nudge (const Actions *self, gint tenths_ms)
{
  const gdouble lat_ms = ep_point_document_lat_ms (self->document);
  if (self->document->results->marking != NULL || !isnan (lat_ms))
    ep_point_document_set_lat (self->document, isnan (lat_ms) ? 0 : lat_ms + tenths_ms / 10.0);
}

static void
unmark (const Actions *self, gint unused)
{
  ep_point_document_set_lat (self->document, NAN);
}

static gint
is_dropped (const EpPointDocument *document)
{
  return ep_point_document_point_edit (document).dropped;
}

static void
drop (const Actions *self, gint unused)
{
  ep_point_document_set_dropped (self->document, !is_dropped (self->document));
}

static void
undo (const Actions *self, gint redo)
{
  ep_point_document_undo (self->document, redo);
}

static gint
get_view (const EpPointDocument *document)
{
  return document->view;
}

static void
turn (const Actions *self, gint view)
{
  const EpCamera camera = ep_camera_of_chamber ((guint) view);
  ep_point_document_turn (self->document, &camera, view);
}

static gint
get_tool (const EpPointDocument *document)
{
  return (gint) document->tool;
}

static void
use_tool (const Actions *self, gint tool)
{
  ep_point_document_use_tool (self->document, (EpPointTool) tool);
}

static void
stop_at_point (const Actions *self, gint unused)
{
  EpPointDocument *document = self->document;
  const EpVector at_mm = ep_point_map_at (document->results->map, (guint) document->point)->at_mm;
  if (document->tool != EP_TOOL_POINT && ep_position_is_valid (at_mm))
    ep_point_document_add_stop (document, at_mm);
}

static void
step_back (const Actions *self, gint unused)
{
  ep_point_document_remove_stop (self->document);
}

static void
finish (const Actions *self, gint unused)
{
  ep_point_document_close_region (self->document);
}

static gint
has_safe_colours (const EpPointDocument *document)
{
  return ep_point_document_palette (document) == EP_PALETTE_SAFE;
}

static void
switch_colours (const Actions *self, gint unused)
{
  g_settings_set_boolean (self->document->settings, "safe-palette",
                          !has_safe_colours (self->document));
  ep_point_document_changed (self->document, EP_CHANGE_OPTIONS);
}

static void
show_rules (const Actions *self, gint unused)
{
  ep_show_point_rules (self->window, self->document);
}

static void
show_export (const Actions *self, gint unused)
{
  ep_show_point_export (self->window, self->document);
}

static void
show_text (const Actions *self, const char *title, const char *text)
{
  if (ep_dialog_raise (self->window, title))
    return;
  GtkWidget *dialog = ep_dialog_new (self->window, title, 760, -1);
  GtkWidget *close = ep_button (_ ("_OK"), ep_dialog_close, dialog);
  ep_dialog_present (dialog, ep_paragraph (text, NULL), EP_ROW (ep_spacer (), close));
  ep_dialog_default (dialog, close);
}

static void
show_warnings (const Actions *self, gint unused)
{
  g_autoptr (GString) text = ep_point_warnings_new (self->document);
  show_text (self, _ ("Warnings"), g_strchomp (text->str));
}

static void
show_help (const Actions *self, gint unused)
{
  show_text (
      self, _ ("Help: Points"),
      _ ("Drag a map to turn it, with Shift to move it, and use the wheel to zoom. 1 to 8 are the "
         "standard views. Grey has no value.\n\n"
         "Click a point to see its traces; comma and full stop step through the points, and D "
         "through "
         "the doubtful ones. The wheel shows more or less time.\n\n"
         "Drag the mark, or move it with the arrows, and the map follows. Delete gives it back to "
         "the analysis. X drops the point, or puts it back. Ctrl+Z undoes.\n\n"
         "With Region or Distance, click places on a map; Insert adds the chosen point. Backspace "
         "takes the last away, C closes a region, and Escape gives up.\n\n"
         "Edits are saved at once, beside the study, which is never written to."));
}

static void
close_window (const Actions *self, gint unused)
{
  gtk_window_close (GTK_WINDOW (self->window));
}

#define TARGET G_MININT /* the amount is the action's parameter */

typedef struct {
  const char *name;
  const char *keys; /* as gtk_shortcut_trigger_parse_string() takes them; may be NULL */
  Needs needs;
  void (*run) (const Actions *self, gint amount);
  gint amount;
  gint (*state) (const EpPointDocument *document); /* of a toggle, or the target that is chosen */
} Action;

static const Action actions[] = {
  { "previous", "comma", POINTS, step, -1 },
  { "next", "period", POINTS, step, 1 },
  { "doubtful", "d", DOUBT, step_to_doubt, 1 },
  { "doubtful-before", "<Shift>d", DOUBT, step_to_doubt, -1 },
  { "earlier", "Left", MARK, nudge, -10 },
  { "later", "Right", MARK, nudge, 10 },
  { "just-earlier", "<Shift>Left", MARK, nudge, -1 },
  { "just-later", "<Shift>Right", MARK, nudge, 1 },
  { "unmark", "Delete", MANUAL, unmark },
  { "drop", "x", POINT, drop, .state = is_dropped },
  { "undo", "<Control>z", UNDO, undo, FALSE },
  { "redo", "<Control><Shift>z", REDO, undo, TRUE },
  { "view", NULL, MAP, turn, TARGET, get_view },
  { "tool", NULL, MAP, use_tool, TARGET, get_tool },
  { "give-up", "Escape", MAP, use_tool, EP_TOOL_POINT },
  { "stop", "Insert", POINT, stop_at_point },
  { "back", "BackSpace", STOP, step_back },
  { "finish", "c", CORNERS, finish },
  { "safe-colours", NULL, MAP, switch_colours, .state = has_safe_colours },
  { "rules", "F2|F4", MAP, show_rules },
  { "export", "<Control><Shift>e|<Control>p", MAP, show_export },
  { "warnings", NULL, WARNING, show_warnings },
  { "help", "F1", ALWAYS, show_help },
  { "close", "<Control>w|<Control>q", ALWAYS, close_window },
};

static void
on_activate (GSimpleAction *simple, GVariant *parameter, const Actions *self)
{
  const Action *action = g_object_get_data (G_OBJECT (simple), "ep-action");
  action->run (self, parameter != NULL ? g_variant_get_int32 (parameter) : action->amount);
}

static GVariant *
state_of (const Action *action, gint state)
{
  return action->amount == TARGET ? g_variant_new_int32 (state) : g_variant_new_boolean (state);
}

static void
refresh (gpointer data)
{
  const Actions *self = data;
  for (const Action *action = actions; action < actions + G_N_ELEMENTS (actions); action++) {
    GSimpleAction *simple
        = G_SIMPLE_ACTION (g_action_map_lookup_action (G_ACTION_MAP (self->window), action->name));
    const gboolean possible = is_possible (self->document, action->needs);
    g_simple_action_set_enabled (simple, possible);
    if (action->state != NULL)
      g_simple_action_set_state (simple,
                                 state_of (action, possible ? action->state (self->document) : 0));
  }
}

/* After Enter in a field, the keys act on the point again. */
static void
on_key_released (GtkWindow *window, guint key)
{
  if (GTK_IS_TEXT (gtk_window_get_focus (window))
      && (key == GDK_KEY_Return || key == GDK_KEY_KP_Enter || key == GDK_KEY_Escape))
    gtk_window_set_focus (window, NULL);
}

/* A field or a map that has the focus takes its own keys first. */
static void
add_keys (GtkWidget *window)
{
  GtkShortcutController *keys = GTK_SHORTCUT_CONTROLLER (gtk_shortcut_controller_new ());
  for (const Action *action = actions; action < actions + G_N_ELEMENTS (actions); action++)
    if (action->keys != NULL)
      gtk_shortcut_controller_add_shortcut (
          keys, gtk_shortcut_new (gtk_shortcut_trigger_parse_string (action->keys),
                                  gtk_named_action_new (ep_text_printf ("win.%s", action->name))));
  for (guint view = 0; ep_chamber_view_names[view] != NULL; view++)
    gtk_shortcut_controller_add_shortcut (
        keys, gtk_shortcut_new_with_arguments (gtk_keyval_trigger_new (GDK_KEY_1 + view, 0),
                                               gtk_named_action_new ("win.view"), "i", view));
  gtk_widget_add_controller (window, GTK_EVENT_CONTROLLER (keys));
  ep_listen (
      window,
      g_object_new (GTK_TYPE_EVENT_CONTROLLER_KEY, "propagation-phase", GTK_PHASE_CAPTURE, NULL),
      "key-released", G_CALLBACK (on_key_released), window);
}

void
ep_point_actions_install (GtkWidget *window, EpPointDocument *document)
{
  Actions *self = g_new (Actions, 1);
  *self = (Actions){ window, document };
  g_object_set_data_full (G_OBJECT (window), "ep-point-actions", self, g_free);
  for (const Action *action = actions; action < actions + G_N_ELEMENTS (actions); action++) {
    const GVariantType *type = action->amount == TARGET ? G_VARIANT_TYPE_INT32 : NULL;
    g_autoptr (GSimpleAction) simple
        = action->state != NULL
              ? g_simple_action_new_stateful (action->name, type, state_of (action, 0))
              : g_simple_action_new (action->name, type);
    g_object_set_data (G_OBJECT (simple), "ep-action", (gpointer) action);
    g_signal_connect (simple, "activate", G_CALLBACK (on_activate), self);
    g_action_map_add_action (G_ACTION_MAP (window), G_ACTION (simple));
  }
  add_keys (window);
  ep_watch_always (document, EP_CHANGE_ALL,
                   adw_application_window_get_content (ADW_APPLICATION_WINDOW (window)), refresh,
                   self);
}
