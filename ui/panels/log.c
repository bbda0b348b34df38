/* The event log, newest first. */
#include "ui/kit/ui-file.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *view;
  GArray *entries;     /* EpEvent */
  GtkStringList *rows; /* newest first: time, kind and text, with tabs between */
  GtkAdjustment *scroll;
} Log;

static void
clear_log (gpointer data)
{
  g_array_unref (((Log *) data)->entries);
}

static GArray *
gather (const EpWorkspace *workspace)
{
  GArray *entries = g_array_copy (workspace->events);
  const EpEdits *edits = workspace->edits;
  for (guint i = 0; i < edits->kept->len; i++) {
    const EpKeptBeat *kept = &g_array_index (edits->kept, EpKeptBeat, i);
    ep_events_add (entries, kept->sample, N_ ("kept beat"), kept->name);
  }
  for (guint i = 0; i < edits->calipers->len; i++) {
    const EpCaliper *caliper = &g_array_index (edits->calipers, EpCaliper, i);
    g_autofree char *figures
        = ep_caliper_text (caliper, workspace->setup, workspace->recording->stream->rate_hz);
    if (*ep_text_or_empty (caliper->name) != '\0')
      ep_events_add (entries, caliper->from_sample, EP_EVENT_MEASUREMENT,
                     ep_text_printf ("%s: %s", caliper->name, figures));
  }
  for (guint i = 0; i < workspace->recording->warnings->len; i++)
    ep_events_add (entries, 0, EP_EVENT_WARNING, workspace->recording->warnings->pdata[i]);
  return entries;
}

static const EpEvent *
entry_at (const Log *self, guint position)
{
  return &g_array_index (self->entries, EpEvent, self->entries->len - 1 - position);
}

static gboolean
is_same (const EpEvent *one, const EpEvent *other)
{
  return one->sample == other->sample && one->kind == other->kind && one->text == other->text;
}

static void
refresh (gpointer data)
{
  Log *self = data;
  g_autoptr (GArray) old = self->entries;
  self->entries = gather (ep_view_workspace (self->view));
  guint n_same = 0;
  while (n_same < MIN (old->len, self->entries->len)
         && is_same (&g_array_index (old, EpEvent, n_same),
                     &g_array_index (self->entries, EpEvent, n_same)))
    n_same++;
  const guint n_new = self->entries->len - n_same;
  g_autoptr (GPtrArray) texts = g_ptr_array_new_null_terminated (n_new, g_free, TRUE);
  for (guint i = 0; i < n_new; i++) {
    const EpEvent *event = entry_at (self, i);
    g_autofree char *clock = ep_stream_format_time (
        ep_view_workspace (self->view)->recording->stream, event->sample, "%T");
    clock = clock != NULL ? clock : ep_clock_text (event->sample / ep_view_rate_hz (self->view), 1);
    g_ptr_array_add (texts, g_strdup_printf ("%s\t%s\t%s", clock, _ (event->kind), event->text));
  }
  if (n_new > 0 || n_same < old->len)
    gtk_string_list_splice (self->rows, 0, old->len - n_same,
                            n_new > 0 ? (const char *const *) texts->pdata : NULL);
  if (n_new > 0)
    gtk_adjustment_set_value (self->scroll, 0);
}

static void
on_activate (const Log *self, guint position, GtkWidget *list)
{
  const EpEvent event = *entry_at (self, position);
  const EpSpan extent = ep_recording_extent (ep_view_workspace (self->view)->recording);
  if (event.sample >= (gdouble) extent.start && event.sample <= (gdouble) extent.end)
    ep_view_go_to (self->view, event.sample);
  else
    ep_document_say (ep_view_document (self->view), "%s",
                     _ ("That moment is not in this recording"));
  if (g_str_equal (event.kind, EP_EVENT_PICTURE))
    gtk_widget_activate_action (list, "win.show-photo", "^ay", event.text);
}

static void
setup_row (GtkListItemFactory *factory, GtkListItem *item)
{
  GtkWidget *kind = ep_short_label ("", "detail");
  g_object_set (kind, "width-chars", 11, "max-width-chars", 11, NULL);
  GtkWidget *text = ep_wide (ep_short_label ("", NULL));
  g_object_set (text, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, "lines", 4, "width-chars",
                14, NULL);
  GtkWidget *when = EP_COLUMN (ep_label ("", "clock"), kind);
  g_object_set (when, "spacing", 0, "valign", GTK_ALIGN_CENTER, NULL);
  gtk_list_item_set_child (item, EP_ROW (when, text));
}

static void
bind_row (GtkListItemFactory *factory, GtkListItem *item)
{
  g_auto (GStrv) cells
      = g_strsplit (gtk_string_object_get_string (gtk_list_item_get_item (item)), "\t", 3);
  GtkWidget *when = gtk_widget_get_first_child (gtk_list_item_get_child (item));
  GtkWidget *const labels[] = { gtk_widget_get_first_child (when), gtk_widget_get_last_child (when),
                                gtk_widget_get_next_sibling (when) };
  for (gsize i = 0; i < G_N_ELEMENTS (labels); i++)
    ep_set_text (ep_hinted (labels[i], cells[2]), g_strdelimit (cells[i], "\r\n", ' '));
}

GtkWidget *
ep_log_panel_new (EpViewState *view, GtkWidget *tools)
{
  GtkWidget *ui = ep_ui_load ("panels/log");
  GtkWidget *list = ep_ui_get (ui, "log");
  Log *self = ep_widget_data_new (ui, sizeof *self, clear_log);
  *self = (Log){ view, g_array_new (FALSE, FALSE, sizeof (EpEvent)), EP_CHILD (ui, rows),
                 .scroll = gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (list)) };
  g_object_connect (gtk_list_view_get_factory (GTK_LIST_VIEW (list)), "signal::setup", setup_row,
                    NULL, "signal::bind", bind_row, NULL, NULL);
  g_signal_connect_swapped (list, "activate", G_CALLBACK (on_activate), self);
  ep_watch (view, EP_CHANGE_EVENTS | EP_CHANGE_EDITS, ui, refresh, self);
  return ui;
}
