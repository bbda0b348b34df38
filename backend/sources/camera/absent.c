/* Stands in where Epicard is built without libgphoto2: no camera is listed, so none is opened. */
#include "sources/camera/camera.h"

GArray *
ep_usb_cameras_list (GError **error)
{
  ep_fail (error, EP_ERROR_UNSUPPORTED,
           "this Epicard was built without libgphoto2: attach the picture from a file");
  return NULL;
}

EpUsbCamera *
ep_usb_camera_open (const EpUsbCameraOffer *offer, GError **error)
{
  g_return_val_if_reached (NULL);
}

EpUsbCamera *
ep_usb_camera_ref (EpUsbCamera *self)
{
  g_return_val_if_reached (NULL);
}

void
ep_usb_camera_unref (EpUsbCamera *self)
{
  g_return_if_reached ();
}

GArray *
ep_usb_camera_controls (EpUsbCamera *self, GError **error)
{
  g_return_val_if_reached (NULL);
}

gboolean
ep_usb_camera_set (EpUsbCamera *self, const char *key, const char *choice, gdouble value,
                   GError **error)
{
  g_return_val_if_reached (FALSE);
}

GBytes *
ep_usb_camera_take (EpUsbCamera *self, GError **error)
{
  g_return_val_if_reached (NULL);
}
