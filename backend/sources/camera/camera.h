/* A still camera on USB. Every function may wait for it: never call one on the GTK thread. */
#pragma once

#include "sources/common/source.h"

typedef struct {
  EpText model;
  EpText port;
} EpUsbCameraOffer;

/* An array of EpUsbCameraOffer; fails where it would be empty. */
GArray *ep_usb_cameras_list (GError **error);

/* Reference-counted. Any thread. */
typedef struct EpUsbCamera EpUsbCamera;

EpUsbCamera *ep_usb_camera_open (const EpUsbCameraOffer *offer, GError **error);
EpUsbCamera *ep_usb_camera_ref (EpUsbCamera *self);
void ep_usb_camera_unref (EpUsbCamera *self);

/* What the camera lets one set now, with the present values: an array of EpControl. Unlike those of
 * a source, their choices last only as long as the array. */
GArray *ep_usb_camera_controls (EpUsbCamera *self, GError **error);

/* Sets the control @key to @choice, or to @value where that is NULL. */
gboolean ep_usb_camera_set (EpUsbCamera *self, const char *key, const char *choice, gdouble value,
                            GError **error);

/* Takes a picture, and returns the camera's file. Nothing is deleted from the camera. */
GBytes *ep_usb_camera_take (EpUsbCamera *self, GError **error);
