/* The electrode layouts of the set-up: each is an array, with a map of its own. */
#include "geometry/builtin-layouts.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"
#include "ui/setup/setup.h"

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *list;
  GtkWidget *none;
  gint builtin;
  gdouble n_columns;
} Dialog;

typedef struct {
  Dialog *dialog;
  EpText layout;
  EpSetup *setup;
  guint index;
} Job;

static void
on_remove (gpointer data)
{
  const Job job = *(Job *) data;
  EpContext *context = job.dialog->context;
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (context->view));
  const EpText name = ep_setup_array (setup, job.index)->name;
  g_array_remove_index (setup->arrays, job.index);
  ep_document_set_setup (context->document, setup, _ ("Layout %s removed"), name);
}

static void
refresh (gpointer data)
{
  Dialog *self = data;
  const EpSetup *setup = ep_view_setup (self->context->view);
  ep_empty (self->list);
  for (guint i = 0; i < setup->arrays->len; i++) {
    const EpArray *array = ep_setup_array (setup, i);
    g_autofree char *detail = g_strdup_printf (_ ("%u nodes"), array->layout->nodes->len);
    g_autofree char *name = g_strdup_printf (_ ("Remove %s"), array->name);
    Job *job = g_memdup2 (&(Job){ self, .index = i }, sizeof *job);
    GtkWidget *row
        = EP_ROW (ep_wide (ep_short_label (array->name, "heading")), ep_label (detail, "detail"),
                  ep_named (ep_button (_ ("Remove"), on_remove, job), name));
    ep_widget_data_adopt (row, job, NULL);
    gtk_box_append (GTK_BOX (self->list), row);
  }
  gtk_widget_set_visible (self->none, setup->arrays->len == 0);
}

static gboolean
read_layout (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  return ep_setup_add_layout (job->setup, NULL, job->layout, error);
}

static void
on_read (gpointer data, const GError *error)
{
  const Job *job = data;
  if (error != NULL)
    return;
  EpContext *context = job->dialog->context;
  const guint last = job->setup->arrays->len - 1;

  ep_document_set_setup (context->document, job->setup, _ ("Layout %s added"),
                         ep_setup_array (job->setup, last)->name);
  ep_view_choose_array (context->view, (gint) last);
}

static void
clear_job (gpointer data)
{
  ep_setup_unref (((Job *) data)->setup);
}

static void
add_layout (gpointer data, const char *layout)
{
  static const EpTask task = { N_ ("Adding the layout"), read_layout, on_read, clear_job };
  Dialog *self = data;
  const Job job = { self, ep_intern (layout), ep_setup_copy (ep_view_setup (self->context->view)) };
  ep_task_run (self->dialog, &task, &job, sizeof job);
}

static void
on_file (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Choose a layout"),
                  NULL, add_layout, data);
}

static void
on_builtin (gpointer data)
{
  add_layout (data, ep_layout_builtin_names ()[((Dialog *) data)->builtin]);
}

static void
on_grid (gpointer data)
{
  const Dialog *self = data;
  const guint n_columns = (guint) self->n_columns;
  g_autofree char *name
      = g_strdup_printf ("grid-%ux%u", n_columns,
                         MAX (ep_view_setup (self->context->view)->n_channels / n_columns, 1));
  add_layout (data, name);
}

void
ep_show_arrays (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ ("Electrode layouts"), 580, 420);
  if (dialog == NULL)
    return;
  const guint n_channels = ep_view_setup (context->view)->n_channels;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("setup/arrays");
  *self = (Dialog){ context, dialog, EP_CHILD (ui, list), EP_CHILD (ui, none),
                    .n_columns = ceil (sqrt (n_channels)) };
  GtkWidget *builtin = ep_ui_put (ui, "builtin", ep_form_new_bar (NULL, NULL));
  GtkWidget *grid = ep_ui_put (ui, "grid", ep_form_new_bar (NULL, NULL));
  ep_wide (
      ep_form_choice (builtin, _ ("Built-in layout"), &self->builtin, ep_layout_builtin_names ()));
  ep_wide (ep_form_number (grid, _ ("Columns"), &self->n_columns, 1, n_channels, 1));
  ep_named (ep_ui_get (ui, "add_builtin"), _ ("Add the built-in layout"));
  ep_named (ep_ui_get (ui, "add_grid"), _ ("Add the grid"));
  ep_ui_on_click (ui, "file", on_file, self);
  ep_ui_on_click (ui, "add_builtin", on_builtin, self);
  ep_ui_on_click (ui, "add_grid", on_grid, self);
  ep_watch (context->view, EP_CHANGE_SETUP, self->list, refresh, self);
  ep_dialog_show (dialog, ui);
}
