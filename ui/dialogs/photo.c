/* Pictures of the preparation: attaching one, looking at one, and laying it under the map. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

typedef struct {
  EpContext *context;
  guint serial;
  gdouble sample;
  char *from;
  char *folder;
  char *name;
  GdkTexture *texture;
  GBytes *taken; /* a camera's file, in place of `from` */
  GtkWidget *dialog;
} Photo;

typedef struct {
  EpViewState *view;
  EpAlignment alignment;
} Aligner;

static void
clear_photo (gpointer data)
{
  Photo *photo = data;
  g_free (photo->from);
  g_free (photo->folder);
  g_free (photo->name);
  g_clear_object (&photo->texture);
  g_clear_pointer (&photo->taken, g_bytes_unref);
}

static gboolean
is_current (const Photo *photo)
{
  return photo->context->document->workspace != NULL
         && photo->context->document->serial == photo->serial;
}

static gboolean
load (gpointer data, const EpProgress *progress, GError **error)
{
  Photo *photo = data;
  if (photo->taken != NULL) {
    photo->texture = gdk_texture_new_from_bytes (photo->taken, NULL);
    return photo->texture != NULL
           || ep_fail (error, EP_ERROR_UNSUPPORTED,
                       "the camera's file cannot be read as a picture: set the camera to JPEG");
  }
  photo->texture = gdk_texture_new_from_filename (photo->from, error);
  g_prefix_error (error, "%s: ", photo->from);
  return photo->texture != NULL;
}

/* It is stored as a PNG, which the report can show, and without the camera's dates and places. */
static gboolean
attach (gpointer data, const EpProgress *progress, GError **error)
{
  Photo *photo = data;
  if (!load (data, progress, error))
    return FALSE;
  g_autofree char *path = NULL;
  for (guint number = 1; path == NULL || g_file_test (path, G_FILE_TEST_EXISTS); number++) {
    g_free (path);
    path = g_strdup_printf ("%s/picture-%03u.png", photo->folder, number);
  }
  photo->name = g_path_get_basename (path);
  g_autoptr (GBytes) bytes = gdk_texture_save_to_png_bytes (photo->texture);
  return g_file_set_contents_full (
      path, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes),
      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600, error);
}

static void
on_aligned (gpointer data)
{
  const Aligner *self = data;
  EpMapOptions options = *ep_view_map_options (self->view);
  options.alignment = self->alignment;
  ep_view_set_map_options (self->view, &options);
}

static void
show_alignment (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ ("Align the picture"), -1, -1);
  if (dialog == NULL)
    return;
  Aligner *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Aligner){ context->view, ep_view_map_options (context->view)->alignment };
  GtkWidget *form = ep_form_new (on_aligned, self);
  ep_form_number (form, _ ("_Size (%)"), &self->alignment.size_percent, 10, 5000, 2);
  ep_form_number (form, _ ("_Turn (°)"), &self->alignment.turn_deg, -180, 180, 1);
  ep_form_number (form, _ ("_Right (%)"), &self->alignment.right_percent, -2500, 2500, 1);
  ep_form_number (form, _ ("D_own (%)"), &self->alignment.down_percent, -2500, 2500, 1);
  ep_form_switch (form, _ ("_Mirrored"), &self->alignment.mirrored);
  ep_dialog_present (dialog, form,
                     EP_ROW (ep_spacer (), ep_button (_ ("_Done"), ep_dialog_close, dialog)));
}

static void
lay_under (gpointer data)
{
  const Photo *photo = data;
  ep_view_set_underlay (photo->context->view, photo->texture);
  show_alignment (photo->context);
  ep_dialog_close (photo->dialog);
}

static void
take_away (gpointer data)
{
  ep_view_set_underlay (((Photo *) data)->context->view, NULL);
}

static void
on_loaded (gpointer data, const GError *error)
{
  Photo *loaded = data;
  GtkWidget *dialog = error == NULL && is_current (loaded)
                          ? ep_context_dialog (loaded->context, loaded->name, 720, 600)
                          : NULL;
  if (dialog == NULL)
    return;
  Photo *photo = ep_widget_data_new (dialog, sizeof *photo, clear_photo);
  *photo
      = (Photo){ loaded->context, .texture = g_steal_pointer (&loaded->texture), .dialog = dialog };
  GtkWidget *ui = ep_ui_load ("dialogs/photo");
  g_object_set (ep_named (ep_ui_get (ui, "picture"), loaded->name), "paintable", photo->texture,
                NULL);
  ep_ui_on_click (ui, "lay_under", lay_under, photo);
  ep_ui_on_click (ui, "take_away", take_away, photo);
  ep_dialog_show (dialog, ui);
}

static void
on_attached (gpointer data, const GError *error)
{
  const Photo *photo = data;
  if (error == NULL && is_current (photo))
    ep_document_log (photo->context->document, photo->sample, EP_EVENT_PICTURE, photo->name);
  on_loaded (data, error);
}

static void
start_attaching (EpContext *context, const char *path, GBytes *taken)
{
  static const EpTask task = { N_ ("Attaching the picture"), attach, on_attached, clear_photo };
  char *folder
      = context->document->workspace != NULL ? ep_document_folder (context->document) : NULL;
  if (folder != NULL)
    ep_task_run (context->window, &task,
                 &(Photo){ context, context->document->serial, ep_view_moment (context->view),
                           g_strdup (path), folder,
                           .taken = taken != NULL ? g_bytes_ref (taken) : NULL },
                 sizeof (Photo));
}

static void
attach_file (gpointer data, const char *path)
{
  start_attaching (data, path, NULL);
}

void
ep_attach_taken_photo (EpContext *context, GBytes *file)
{
  start_attaching (context, NULL, file);
}

gboolean
ep_can_attach (EpContext *context)
{
  if (context->document->source == NULL
      || ep_workspace_session_at (context->document->workspace, ep_view_moment (context->view))
             != NULL)
    return TRUE;
  ep_tell (context->window,
           ep_document_server (context->document).in_control
               ? _ ("Record here too, in the Device panel")
               : _ ("Press Record first"),
           _ ("A picture is kept with a session on this machine, and this moment is in none."));
  return FALSE;
}

void
ep_show_attach (EpContext *context)
{
  if (ep_can_attach (context))
    ep_choose_path (context->window, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Attach a picture"), NULL,
                    attach_file, context);
}

void
ep_show_photo (EpContext *context, const char *name)
{
  static const EpTask task = { N_ ("Opening the picture"), load, on_loaded, clear_photo };
  g_autofree char *folder = ep_document_folder (context->document);
  /* The name comes from a file, and must not lead out of the folder. */
  char *base = g_path_get_basename (name);
  ep_task_run (context->window, &task,
               &(Photo){ context, context->document->serial,
                         .from = g_build_filename (folder != NULL ? folder : "", base, NULL),
                         .name = base },
               sizeof (Photo));
}
