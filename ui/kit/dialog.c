#include "ui/kit/dialog.h"

#define MESSAGE_WIDTH_PX 480

static GtkWindow *
window_of (GtkWidget *owner)
{
  return GTK_WINDOW (gtk_widget_get_root (owner));
}

/* A field takes what was typed when the focus leaves it. */
static gboolean
settle_fields (GtkWindow *dialog)
{
  gtk_window_set_focus (dialog, NULL);
  return FALSE;
}

/* A task or a message can keep a closed dialog alive, and GTK would then reach for a parent that
 * has been freed. */
static void
leave_parent (GtkWindow *dialog)
{
  gtk_window_set_transient_for (dialog, NULL);
}

GtkWidget *
ep_dialog_new (GtkWidget *owner, const char *title, gint width_px, gint height_px)
{
  GtkWidget *dialog = g_object_ref_sink (ep_ui_load ("kit/dialog"));
  g_object_unref (dialog); /* GTK holds a window until it is destroyed */
  g_object_set (dialog, "title", title, "transient-for", window_of (owner), "default-width",
                width_px, "default-height", height_px, NULL);
  gtk_widget_insert_action_group (dialog, "view",
                                  g_object_get_data (G_OBJECT (window_of (owner)), "ep-actions"));
  g_signal_connect (dialog, "close-request", G_CALLBACK (settle_fields), NULL);
  g_signal_connect_after (dialog, "unrealize", G_CALLBACK (leave_parent), NULL);
  return dialog;
}

void
ep_dialog_show (GtkWidget *dialog, GtkWidget *body)
{
  gtk_box_append (GTK_BOX (adw_window_get_content (ADW_WINDOW (dialog))), body);
  gtk_window_present (GTK_WINDOW (dialog));
}

void
ep_dialog_present (GtkWidget *dialog, GtkWidget *content, GtkWidget *buttons)
{
  ep_dialog_show (dialog,
                  ep_styled (ep_box (GTK_ORIENTATION_VERTICAL, 2 * EP_GAP_PX,
                                     (GtkWidget *const[]){ ep_tall (content), buttons, NULL }),
                             "padded"));
}

void
ep_dialog_close (gpointer dialog)
{
  gtk_window_close (dialog);
}

gboolean
ep_dialog_raise (GtkWidget *owner, const char *title)
{
  GListModel *windows = gtk_window_get_toplevels ();
  for (guint i = 0; i < g_list_model_get_n_items (windows); i++) {
    g_autoptr (GtkWindow) window = g_list_model_get_item (windows, i);
    if (gtk_window_get_transient_for (window) == window_of (owner)
        && g_strcmp0 (gtk_window_get_title (window), title) == 0) {
      gtk_window_present (window);
      return TRUE;
    }
  }
  return FALSE;
}

GtkWidget *
ep_dialog_default (GtkWidget *dialog, GtkWidget *button)
{
  gtk_window_set_default_widget (GTK_WINDOW (dialog), button);
  return ep_styled (button, "suggested-action");
}

typedef struct {
  GtkWidget *owner;
  GtkWidget *entry;
  EpCallback yes;
  EpTextCallback answered;
  gpointer data;
  const char *other_label; /* of a second act, or NULL */
  EpCallback other;
} Question;

static void
clear_question (gpointer data)
{
  g_object_unref (((Question *) data)->owner);
}

static void
on_yes (const Question *question)
{
  if (!gtk_widget_get_realized (question->owner))
    return;
  if (question->entry != NULL) {
    g_autofree char *text = g_strdup (gtk_editable_get_text (GTK_EDITABLE (question->entry)));
    question->answered (question->data, g_strstrip (text));
  } else if (question->yes != NULL) {
    question->yes (question->data);
  }
}

static void
on_other (const Question *question)
{
  if (gtk_widget_get_realized (question->owner))
    question->other (question->data);
}

/* Buttons that do not fit side by side are stacked, and the focus would then start on the last. */
static void
focus_default (GtkWindow *dialog)
{
  if (gtk_window_get_default_widget (dialog) != NULL)
    gtk_widget_grab_focus (gtk_window_get_default_widget (dialog));
}

static void
put (Question asked, const char *heading, const char *body, const char *no_label,
     const char *yes_label)
{
  GtkWidget *widget = adw_message_dialog_new (window_of (asked.owner), heading, body);
  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (widget);
  Question *question = ep_widget_data_new (widget, sizeof *question, clear_question);
  *question = asked;
  g_object_ref (asked.owner);
  if (no_label != NULL)
    adw_message_dialog_add_response (dialog, "no", no_label);
  adw_message_dialog_add_response (dialog, "yes", yes_label);
  if (asked.other_label != NULL)
    adw_message_dialog_add_response (dialog, "other", asked.other_label);
  /* A stray Enter never says yes to a question. */
  const char *safe = asked.yes != NULL ? "no" : "yes";
  adw_message_dialog_set_response_appearance (dialog, safe, ADW_RESPONSE_SUGGESTED);
  /* Without a width, one that comes with its window starts narrow, and its buttons then move. */
  g_object_set (dialog, "width-request", MESSAGE_WIDTH_PX, "title", heading, "modal", FALSE,
                "destroy-with-parent", TRUE, "default-response", safe, "extra-child", asked.entry,
                NULL);
  g_signal_connect_swapped (dialog, "response::other", G_CALLBACK (on_other), question);
  g_signal_connect_swapped (dialog, "response::yes", G_CALLBACK (on_yes), question);
  g_signal_connect_after (dialog, "unrealize", G_CALLBACK (leave_parent), NULL);
  if (asked.entry == NULL)
    g_signal_connect (dialog, "notify::default-widget", G_CALLBACK (focus_default), NULL);
  gtk_window_present (GTK_WINDOW (ep_name_buttons (widget)));
  if (asked.entry != NULL)
    gtk_widget_grab_focus (asked.entry);
}

void
ep_tell (GtkWidget *owner, const char *heading, const char *body)
{
  put ((Question){ owner }, heading, body, NULL, _ ("_OK"));
}

void
ep_ask (GtkWidget *owner, const char *heading, const char *body, const char *no_label,
        const char *yes_label, EpCallback yes, gpointer data)
{
  if (!ep_dialog_raise (owner, heading))
    put ((Question){ owner, .yes = yes, .data = data }, heading, body, no_label, yes_label);
}

void
ep_ask_which (GtkWidget *owner, const char *heading, const char *body, const char *first_label,
              EpCallback first, const char *second_label, EpCallback second, gpointer data)
{
  if (!ep_dialog_raise (owner, heading))
    put ((Question){ owner, .yes = first, .data = data, .other_label = second_label,
                     .other = second },
         heading, body, _ ("_Cancel"), first_label);
}

void
ep_ask_text (GtkWidget *owner, const char *heading, const char *body, const char *text,
             EpTextCallback answered, gpointer data)
{
  if (ep_dialog_raise (owner, heading))
    return;
  GtkWidget *entry = g_object_new (GTK_TYPE_ENTRY, "text", text, "activates-default", TRUE, NULL);
  put ((Question){ owner, .entry = ep_named (entry, heading), .answered = answered, .data = data },
       heading, body, _ ("_Cancel"), _ ("_OK"));
}

static void
on_path (GtkNativeDialog *chooser, gint response, gpointer data)
{
  g_autofree Question *question = data;
  g_autoptr (GtkWidget) owner = question->owner;
  g_autoptr (GFile) file = response == GTK_RESPONSE_ACCEPT
                               ? gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser))
                               : NULL;
  if (file != NULL && gtk_widget_get_realized (owner)) {
    if (g_file_peek_path (file) != NULL)
      question->answered (question->data, g_file_peek_path (file));
    else
      ep_tell (owner, _ ("Not a local file"),
               _ ("Copy it to this computer, or mount its drive, and try again."));
  }
  g_object_unref (chooser);
}

void
ep_choose_path (GtkWidget *owner, GtkFileChooserAction action, const char *title, const char *name,
                EpTextCallback chosen, gpointer data)
{
  GtkFileChooserNative *chooser
      = gtk_file_chooser_native_new (title, window_of (owner), action, NULL, NULL);
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (chooser), FALSE);
  if (name != NULL)
    gtk_file_chooser_set_current_name (GTK_FILE_CHOOSER (chooser), name);
  Question *question = g_new (Question, 1);
  *question = (Question){ g_object_ref (owner), .answered = chosen, .data = data };
  g_signal_connect (chooser, "response", G_CALLBACK (on_path), question);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}
