/* Takes pictures of the preparation with a USB camera, and shows the settings that it offers. */
#include "sources/camera/camera.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"

typedef struct {
  gdouble number;
  gint choice; /* also the state of a switch */
} Value;

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *body;
  GtkWidget *state;
  GtkWidget *chooser; /* the form that holds `cameras` */
  GtkWidget *cameras;
  GtkWidget *holder;
  GtkWidget *form;
  GtkWidget *take;
  gint index;
  EpUsbCamera *camera;
  GArray *controls;
  Value *values;
} Dialog;

/* One exchange with the camera. Each ends by reading the settings, since one may change others. */
typedef struct {
  Dialog *dialog;
  EpUsbCamera *camera; /* NULL to open the one at `index` */
  EpUsbCamera *former; /* to close first, or NULL */
  guint index;
  EpText key; /* to set, or NULL */
  EpText choice;
  gdouble value;
  gboolean take;
  GArray *offers;
  GBytes *picture;
  GArray *controls;
} Job;

static gboolean
release (gpointer data, const EpProgress *progress, GError **error)
{
  g_clear_pointer (&((Job *) data)->former, ep_usb_camera_unref);
  return TRUE;
}

/* Closing a camera may take minutes, so it does not go through the queue of tasks. */
static void
let_go (EpUsbCamera *camera)
{
  if (camera != NULL)
    ep_task_run (NULL, &(EpTask){ .work = release }, &(Job){ .former = camera }, sizeof (Job));
}

/* The library does not report every refusal. */
static gboolean
check_obeyed (const Job *job, GError **error)
{
  for (guint i = 0; i < job->controls->len; i++) {
    const EpControl *control = &g_array_index (job->controls, EpControl, i);
    if (control->key == job->key && control->choices != NULL
        && control->choices[(gsize) control->value] != job->choice)
      return ep_fail (error, EP_ERROR_DEVICE, "The camera has not taken %s for %s", job->choice,
                      control->label);
  }
  return TRUE;
}

static gboolean
talk (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  release (data, progress, error);
  if (job->camera == NULL) {
    job->offers = ep_usb_cameras_list (error);
    if (job->offers == NULL)
      return FALSE;
    job->index = job->index < job->offers->len ? job->index : 0;
    job->camera
        = ep_usb_camera_open (&g_array_index (job->offers, EpUsbCameraOffer, job->index), error);
    if (job->camera == NULL)
      return FALSE;
  }
  if (job->take)
    job->picture = ep_usb_camera_take (job->camera, error);
  const gboolean done = job->take ? job->picture != NULL
                                  : job->key == NULL
                                        || ep_usb_camera_set (job->camera, job->key, job->choice,
                                                              job->value, error);
  job->controls = ep_usb_camera_controls (job->camera, done ? error : NULL);
  return done && job->controls != NULL && check_obeyed (job, error);
}

static void
clear_job (gpointer data)
{
  Job *job = data;
  let_go (job->camera);
  g_clear_pointer (&job->offers, g_array_unref);
  g_clear_pointer (&job->picture, g_bytes_unref);
  g_clear_pointer (&job->controls, g_array_unref);
}

static void on_done (gpointer data, const GError *error);

static void
send (Dialog *self, Job job, const char *state)
{
  static const EpTask task = { NULL, talk, on_done, clear_job };
  job.dialog = self;
  job.camera = self->camera != NULL ? ep_usb_camera_ref (self->camera) : NULL;
  job.index = (guint) self->index;
  gtk_widget_set_sensitive (self->body, FALSE);
  ep_set_style (self->state, "doubtful", FALSE);
  ep_set_text (self->state, state);
  ep_task_run (self->dialog, &task, &job, sizeof job);
}

static void
on_setting (gpointer data)
{
  Dialog *self = data;
  const gconstpointer changed = ep_form_changed (self->form);
  for (guint i = 0; i < self->controls->len; i++) {
    const EpControl *control = &g_array_index (self->controls, EpControl, i);
    const Value *value = &self->values[i];
    if (changed == &value->number || changed == &value->choice)
      send (self,
            (Job){ .key = control->key,
                   .choice = control->choices != NULL ? control->choices[value->choice] : NULL,
                   .value = changed == &value->number ? value->number : value->choice },
            _ ("Setting it…"));
  }
}

static void
clear_controls (gpointer data)
{
  Dialog *self = data;
  g_clear_pointer (&self->controls, g_array_unref);
  g_clear_pointer (&self->values, g_free);
}

/* Takes @controls, which may be NULL. */
static void
show_controls (Dialog *self, GArray *controls)
{
  ep_empty (self->holder);
  clear_controls (self);
  if (controls == NULL)
    return;
  self->controls = controls;
  self->values = g_new (Value, controls->len);
  self->form = ep_form_new (on_setting, self);
  for (guint i = 0; i < controls->len; i++) {
    const EpControl *control = &g_array_index (controls, EpControl, i);
    self->values[i] = (Value){ control->value, (gint) control->value };
    ep_form_control (self->form, control, &self->values[i].number, &self->values[i].choice);
  }
  gtk_box_append (GTK_BOX (self->holder), self->form);
}

static void
on_done (gpointer data, const GError *error)
{
  Job *job = data;
  Dialog *self = job->dialog;
  if (job->offers != NULL) {
    g_autoptr (GPtrArray) models = g_ptr_array_new ();
    for (guint i = 0; i < job->offers->len; i++)
      g_ptr_array_add (models, (gpointer) g_array_index (job->offers, EpUsbCameraOffer, i).model);
    self->index = (gint) job->index;
    ep_form_set_choices (self->chooser, self->cameras, models);
  }
  let_go (self->camera);
  self->camera = job->controls != NULL ? g_steal_pointer (&job->camera) : NULL;
  gtk_widget_set_visible (self->chooser, self->camera != NULL || job->offers != NULL);
  show_controls (self, g_steal_pointer (&job->controls));
  gtk_widget_set_sensitive (self->body, TRUE);
  gtk_widget_set_sensitive (self->take, self->camera != NULL);
  ep_set_style (self->state, "doubtful", error != NULL);
  ep_set_text (self->state, error != NULL ? ep_text (error->message) : _ ("The camera is ready"));
  if (job->picture != NULL)
    ep_attach_taken_photo (self->context, job->picture);
}

static void
close_camera (Dialog *self)
{
  let_go (g_steal_pointer (&self->camera));
}

static void
look (gpointer data)
{
  Dialog *self = data;
  send (self, (Job){ .former = g_steal_pointer (&self->camera) }, _ ("Looking for the camera…"));
}

static void
on_take (gpointer data)
{
  Dialog *self = data;
  if (ep_can_attach (self->context))
    send (self, (Job){ .take = TRUE }, _ ("Taking the picture…"));
}

void
ep_show_camera (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ ("Camera"), 560, 560);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, clear_controls);
  GtkWidget *ui = ep_ui_load ("dialogs/camera");
  *self = (Dialog){ context,
                    dialog,
                    EP_CHILD (ui, body),
                    EP_CHILD (ui, state),
                    EP_CHILD (ui, holder),
                    EP_CHILD (ui, take),
                    .chooser = ep_ui_put (ui, "chooser", ep_form_new (look, self)) };
  self->cameras = ep_form_choice (self->chooser, _ ("Model"), &self->index, NULL);
  gtk_widget_set_visible (self->chooser, FALSE);
  gtk_widget_set_margin_bottom (self->chooser, 2 * EP_GAP_PX);
  ep_ui_on_click (ui, "look", look, self);
  ep_ui_on_click (ui, "take", on_take, self);
  ep_dialog_default (dialog, self->take);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (close_camera), self);
  ep_dialog_show (dialog, ui);
  look (self);
}
