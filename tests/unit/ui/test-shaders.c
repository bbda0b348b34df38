/* Newer GTK may hand out an OpenGL ES context, which this one cannot: so it comes from EGL. */
#include "ui/kit/gl.h"

#include <epoxy/egl.h>

static void
test_shaders_link_as_gles (void)
{
  EGLDisplay display = eglGetPlatformDisplayEXT (EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  g_assert_true (eglInitialize (display, NULL, NULL));
  g_assert_true (eglBindAPI (EGL_OPENGL_ES_API));
  EGLContext context = eglCreateContext (display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT,
                                         (EGLint[]){ EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE });
  g_assert_true (eglMakeCurrent (display, EGL_NO_SURFACE, EGL_NO_SURFACE, context));
  g_assert_false (epoxy_is_desktop_gl ());
  g_autoptr (GString) log = g_string_new (NULL);
  g_assert_cmpuint (ep_program_new ("trace", log), !=, 0);
  g_assert_cmpuint (ep_program_new ("map", log), !=, 0);
  g_assert_cmpstr (log->str, ==, "");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/shaders/link-as-gles", test_shaders_link_as_gles);
  return g_test_run ();
}
