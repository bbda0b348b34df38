#include "sources/camera/camera.h"

#include <gphoto2/gphoto2.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CameraAbilitiesList, gp_abilities_list_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CameraFile, gp_file_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CameraList, gp_list_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CameraWidget, gp_widget_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GPPortInfoList, gp_port_info_list_free)

struct EpUsbCamera {
  Camera *camera;
  GPContext *context;
  char *complaint; /* the driver's own words on the call under way */
};

/* The library loads its drivers with libltdl, which two threads must not use at once. */
static GMutex library;

static void
on_complaint (GPContext *context, const char *text, void *data)
{
  EpUsbCamera *self = data;
  g_free (self->complaint);
  self->complaint = g_strdup (text);
}

static gboolean
check (EpUsbCamera *self, int result, GError **error)
{
  g_autofree char *complaint = g_steal_pointer (&self->complaint);
  if (result == GP_ERROR_IO_USB_CLAIM)
    return ep_fail (error, EP_ERROR_PERMISSION,
                    "The camera is in use, or is not yours to open: eject it in the file manager, "
                    "and close other programs that use it");
  return result >= GP_OK
         || ep_fail (error, EP_ERROR_DEVICE, "The camera says: %s",
                     ep_text (complaint != NULL ? complaint : gp_result_as_string (result)));
}

GArray *
ep_usb_cameras_list (GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_autoptr (GArray) offers = g_array_new (FALSE, FALSE, sizeof (EpUsbCameraOffer));
  g_autoptr (CameraList) list = NULL;
  const int count = gp_list_new (&list) == GP_OK ? gp_camera_autodetect (list, NULL) : 0;
  for (int i = 0; i < count; i++) {
    const char *model = NULL;
    const char *port = NULL;
    /* Memory cards are listed too. */
    if (gp_list_get_name (list, i, &model) == GP_OK && gp_list_get_value (list, i, &port) == GP_OK
        && g_str_has_prefix (port, "usb:"))
      g_array_append_vals (offers, (&(EpUsbCameraOffer){ ep_text (model), ep_text (port) }), 1);
  }
  if (offers->len > 0)
    return g_steal_pointer (&offers);
  ep_fail (
      error, EP_ERROR_NO_DEVICE,
      "No camera is found. Plug it in, switch it on, and set its USB mode to PTP or PC remote.");
  return NULL;
}

static gboolean
connect_to (EpUsbCamera *self, const EpUsbCameraOffer *offer, GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_autoptr (CameraAbilitiesList) models = NULL;
  g_autoptr (GPPortInfoList) ports = NULL;
  CameraAbilities abilities;
  GPPortInfo port = NULL;
  return check (self, gp_camera_new (&self->camera), error)
         && check (self, gp_abilities_list_new (&models), error)
         && check (self, gp_abilities_list_load (models, self->context), error)
         && check (self,
                   gp_abilities_list_get_abilities (
                       models, gp_abilities_list_lookup_model (models, offer->model), &abilities),
                   error)
         && check (self, gp_camera_set_abilities (self->camera, abilities), error)
         && check (self, gp_port_info_list_new (&ports), error)
         && check (self, gp_port_info_list_load (ports), error)
         && check (self,
                   gp_port_info_list_get_info (
                       ports, gp_port_info_list_lookup_path (ports, offer->port), &port),
                   error)
         && check (self, gp_camera_set_port_info (self->camera, port), error)
         && check (self, gp_camera_init (self->camera, self->context), error);
}

EpUsbCamera *
ep_usb_camera_open (const EpUsbCameraOffer *offer, GError **error)
{
  EpUsbCamera *self = g_atomic_rc_box_new0 (EpUsbCamera);
  self->context = gp_context_new ();
  gp_context_set_error_func (self->context, on_complaint, self);
  if (!connect_to (self, offer, error))
    g_clear_pointer (&self, ep_usb_camera_unref);
  return self;
}

EpUsbCamera *
ep_usb_camera_ref (EpUsbCamera *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_camera (gpointer data)
{
  EpUsbCamera *self = data;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_clear_pointer (&self->camera, gp_camera_unref);
  gp_context_unref (self->context);
  g_free (self->complaint);
}

void
ep_usb_camera_unref (EpUsbCamera *self)
{
  g_atomic_rc_box_release_full (self, clear_camera);
}

static void
read_choices (CameraWidget *widget, EpControl *control)
{
  GPtrArray *choices = g_ptr_array_new ();
  const char *text = NULL;
  for (int i = 0; i < gp_widget_count_choices (widget); i++)
    if (gp_widget_get_choice (widget, i, &text) == GP_OK)
      g_ptr_array_add (choices, (gpointer) ep_text (text));
  const EpText now = ep_text (gp_widget_get_value (widget, (void *) &text) == GP_OK ? text : "");
  guint index = choices->len;
  /* A camera may stand at a value that it does not offer. */
  if (!g_ptr_array_find (choices, now, &index))
    g_ptr_array_add (choices, (gpointer) now);
  g_ptr_array_add (choices, NULL);
  control->value = index;
  control->choices = (const char *const *) g_ptr_array_free (choices, FALSE);
}

static gboolean
read_value (CameraWidget *widget, CameraWidgetType type, EpControl *control)
{
  gfloat numbers[4] = { 0 };
  int on = 0;
  if (type == GP_WIDGET_RADIO || type == GP_WIDGET_MENU) {
    control->type = EP_CONTROL_CHOICE;
    read_choices (widget, control);
    return TRUE;
  }
  if (type == GP_WIDGET_TOGGLE && gp_widget_get_value (widget, &on) == GP_OK) {
    *control = (EpControl){ control->key, control->label, EP_CONTROL_SWITCH, on == 1 };
    return TRUE;
  }
  if (type != GP_WIDGET_RANGE || gp_widget_get_value (widget, numbers) != GP_OK
      || gp_widget_get_range (widget, numbers + 1, numbers + 2, numbers + 3) != GP_OK)
    return FALSE;
  *control = (EpControl){ control->key, control->label, EP_CONTROL_NUMBER, numbers[0],
                          numbers[1],   numbers[2],     numbers[3] };
  return control->lowest < control->highest;
}

static void
gather (CameraWidget *widget, GArray *controls)
{
  /* These hold raw commands, and the same settings again by their numbers. */
  static const char *const skipped[] = { "actions", "status", "other", NULL };
  CameraWidgetType type = GP_WIDGET_BUTTON;
  const char *name = "";
  const char *label = "";
  int read_only = 0;
  gp_widget_get_type (widget, &type);
  gp_widget_get_name (widget, &name);
  gp_widget_get_label (widget, &label);
  gp_widget_get_readonly (widget, &read_only);
  if (type == GP_WIDGET_SECTION && g_strv_contains (skipped, name))
    return;
  EpControl control = { ep_text (name), ep_text (label) };
  if (!read_only && read_value (widget, type, &control))
    g_array_append_val (controls, control);
  CameraWidget *child = NULL;
  for (int i = 0; i < gp_widget_count_children (widget); i++)
    if (gp_widget_get_child (widget, i, &child) == GP_OK)
      gather (child, controls);
}

static void
clear_control (gpointer control)
{
  g_free ((gpointer) ((EpControl *) control)->choices);
}

GArray *
ep_usb_camera_controls (EpUsbCamera *self, GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_autoptr (CameraWidget) root = NULL;
  const int result = gp_camera_get_config (self->camera, &root, self->context);
  if (!check (self, result == GP_ERROR_NOT_SUPPORTED ? GP_OK : result, error))
    return NULL;
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (EpControl));
  g_array_set_clear_func (controls, clear_control);
  if (root != NULL)
    gather (root, controls);
  return controls;
}

gboolean
ep_usb_camera_set (EpUsbCamera *self, const char *key, const char *choice, gdouble value,
                   GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_autoptr (CameraWidget) root = NULL;
  CameraWidget *widget = NULL;
  CameraWidgetType type = GP_WIDGET_BUTTON;
  if (!check (self, gp_camera_get_config (self->camera, &root, self->context), error)
      || !check (self, gp_widget_get_child_by_name (root, key, &widget), error)
      || !check (self, gp_widget_get_type (widget, &type), error))
    return FALSE;
  const gfloat number = (gfloat) value;
  const int on = value != 0;
  const void *wanted = type == GP_WIDGET_RANGE    ? &number
                       : type == GP_WIDGET_TOGGLE ? &on
                                                  : (const void *) choice;
  return check (self, gp_widget_set_value (widget, wanted), error)
         && check (self, gp_camera_set_config (self->camera, root, self->context), error);
}

GBytes *
ep_usb_camera_take (EpUsbCamera *self, GError **error)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&library);
  g_autoptr (CameraFile) file = NULL;
  CameraFilePath path = { 0 };
  const char *bytes = NULL;
  unsigned long size = 0;
  if (!check (self, gp_camera_capture (self->camera, GP_CAPTURE_IMAGE, &path, self->context), error)
      || !check (self, gp_file_new (&file), error)
      || !check (self,
                 gp_camera_file_get (self->camera, path.folder, path.name, GP_FILE_TYPE_NORMAL,
                                     file, self->context),
                 error)
      || !check (self, gp_file_get_data_and_size (file, &bytes, &size), error))
    return NULL;
  return g_bytes_new (bytes, size);
}
