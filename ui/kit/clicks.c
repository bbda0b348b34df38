/* After each layout GTK 4.8 makes up a motion event from the pointer's present state. If the button
 * has just gone up, that event overtakes the release and cancels the click. The header is laid out
 * with every beat, so these events are stopped before they reach a gesture. */
#include "ui/kit/clicks.h"

#include "ui/kit/kit.h"

#define BUTTONS (GDK_BUTTON1_MASK | GDK_BUTTON2_MASK | GDK_BUTTON3_MASK)

static gboolean
is_made_up_motion (gpointer unused, GdkEvent *event)
{
  return gdk_event_get_event_type (event) == GDK_MOTION_NOTIFY
         && gdk_event_get_time (event) == GDK_CURRENT_TIME
         && (gdk_event_get_modifier_state (event) & BUTTONS) == 0;
}

static gboolean
on_realize (GSignalInvocationHint *hint, guint n_values, const GValue *values, gpointer unused)
{
  GObject *widget = g_value_get_object (values);
  if (GTK_IS_NATIVE (widget) && g_object_get_data (widget, "ep-clicks") == NULL) {
    GtkEventController *filter = ep_listen (GTK_WIDGET (widget), gtk_event_controller_legacy_new (),
                                            "event", G_CALLBACK (is_made_up_motion), NULL);
    gtk_event_controller_set_propagation_phase (filter, GTK_PHASE_CAPTURE);
    g_object_set_data (widget, "ep-clicks", filter);
  }
  return TRUE;
}

void
ep_clicks_protect (void)
{
  g_type_class_unref (g_type_class_ref (GTK_TYPE_WIDGET));
  g_signal_add_emission_hook (g_signal_lookup ("realize", GTK_TYPE_WIDGET), 0, on_realize, NULL,
                              NULL);
}
