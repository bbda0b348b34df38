/* Preloaded, it holds back the answer to "where is the pointer?" until the left button is up, as a
 * busy machine may by chance. */
#include <X11/extensions/XInput2.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

#define ASK_EVERY_US 5000

Bool
XIQueryPointer (Display *display, int deviceid, Window win, Window *root, Window *child,
                double *root_x, double *root_y, double *win_x, double *win_y,
                XIButtonState *buttons, XIModifierState *mods, XIGroupState *group)
{
  __typeof__ (XIQueryPointer) *real = NULL;
  *(void **) &real = dlsym (RTLD_NEXT, "XIQueryPointer");
  for (;;) {
    const Bool found = real (display, deviceid, win, root, child, root_x, root_y, win_x, win_y,
                             buttons, mods, group);
    if (!found || buttons->mask_len == 0 || !XIMaskIsSet (buttons->mask, Button1))
      return found;
    free (buttons->mask);
    usleep (ASK_EVERY_US);
  }
}
