#include "ui/kit/gl.h"

#define VERTEX_BYTES (4 * sizeof (gfloat))

static void
attach (GLuint program, GLenum type, const char *name, GString *log)
{
  g_autofree char *path = g_strdup_printf ("/org/epicard/Epicard/shaders/%s.%s", name,
                                           type == GL_VERTEX_SHADER ? "vert" : "frag");
  g_autoptr (GBytes) body = g_resources_lookup_data (path, 0, NULL);
  const char *parts[]
      = { !epoxy_is_desktop_gl ()
              ? "#version 300 es\nprecision highp float;\nprecision highp sampler2D;\n"
              : "#version 150\n",
          g_bytes_get_data (body, NULL) };
  const GLuint shader = glCreateShader (type);
  glShaderSource (shader, G_N_ELEMENTS (parts), parts, NULL);
  glCompileShader (shader);
  char text[512] = "";
  glGetShaderInfoLog (shader, sizeof text, NULL, text);
  g_string_append (log, text);
  glAttachShader (program, shader);
  glDeleteShader (shader);
}

GLuint
ep_program_new (const char *name, GString *log)
{
  const GLuint program = glCreateProgram ();
  attach (program, GL_VERTEX_SHADER, name, log);
  attach (program, GL_FRAGMENT_SHADER, name, log);
  glBindAttribLocation (program, 0, "vertex");
  glLinkProgram (program);
  GLint linked = GL_FALSE;
  glGetProgramiv (program, GL_LINK_STATUS, &linked);
  if (!linked)
    glDeleteProgram (program);
  return linked ? program : 0;
}

static void
refuse (GtkGLArea *area, const char *cause)
{
  g_autoptr (GError) error = NULL;
  ep_fail (&error, EP_ERROR_UNSUPPORTED,
           "This view needs OpenGL 3.2 or OpenGL ES 3.0 (%s). Install libgl1-mesa-dri or your "
           "graphics driver. Recording still works.",
           cause);
  g_printerr ("epicard: %s\n", error->message);
  gtk_gl_area_set_error (area, error);
}

static void
on_realize (GtkGLArea *area, EpPipeline *pipeline)
{
  const GError *error = gtk_gl_area_get_error (area);
  if (error != NULL || gtk_gl_area_get_context (area) == NULL) {
    refuse (area, error != NULL ? error->message : _ ("none was found"));
    return;
  }
  gtk_gl_area_make_current (area);
  g_autoptr (GString) log = g_string_new (NULL);
  if (epoxy_gl_version () < (epoxy_is_desktop_gl () ? 32 : 30))
    g_string_append (log, (const char *) glGetString (GL_VERSION));
  else
    pipeline->program = ep_program_new (pipeline->name, log);
  if (pipeline->program == 0) {
    refuse (area, log->str);
    return;
  }
  glGenTextures (1, &pipeline->texture);
  glGenVertexArrays (1, &pipeline->vertex_array);
  glGenBuffers (1, &pipeline->buffer);
  glBindVertexArray (pipeline->vertex_array);
  glBindBuffer (GL_ARRAY_BUFFER, pipeline->buffer);
  glEnableVertexAttribArray (0);
  glVertexAttribPointer (0, 4, GL_FLOAT, GL_FALSE, VERTEX_BYTES, NULL);
}

static void
on_unrealize (GtkGLArea *area, EpPipeline *pipeline)
{
  if (pipeline->program == 0)
    return;
  gtk_gl_area_make_current (area);
  glDeleteProgram (pipeline->program);
  glDeleteVertexArrays (1, &pipeline->vertex_array);
  glDeleteBuffers (1, &pipeline->buffer);
  glDeleteTextures (1, &pipeline->texture);
  pipeline->program = 0;
}

void
ep_pipeline_attach (EpPipeline *pipeline, GtkGLArea *area, const char *name)
{
  pipeline->name = name;
  g_signal_connect_after (area, "realize", G_CALLBACK (on_realize), pipeline);
  g_signal_connect (area, "unrealize", G_CALLBACK (on_unrealize), pipeline);
}

void
ep_pipeline_begin (const EpPipeline *pipeline)
{
  glClearColor (EP_GROUND, 1);
  glClear (GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glUseProgram (pipeline->program);
  glBindVertexArray (pipeline->vertex_array);
}

GLint
ep_pipeline_uniform (const EpPipeline *pipeline, const char *name)
{
  return glGetUniformLocation (pipeline->program, name);
}

void
ep_pipeline_draw (const EpPipeline *pipeline, gconstpointer vertices, gsize n_vertices)
{
  glBindBuffer (GL_ARRAY_BUFFER, pipeline->buffer);
  glBufferData (GL_ARRAY_BUFFER, (GLsizeiptr) (n_vertices * VERTEX_BYTES), vertices,
                GL_STREAM_DRAW);
  glDrawArrays (GL_TRIANGLES, 0, (GLsizei) n_vertices);
}

void
ep_choose_renderer (void)
{
  static gboolean chosen;
  if (chosen || g_getenv ("GSK_RENDERER") != NULL)
    return;
  chosen = TRUE;
  GdkDisplay *display = gdk_display_get_default ();
  g_autoptr (GdkGLContext) context = gdk_display_create_gl_context (display, NULL);
  if (context == NULL || !gdk_gl_context_realize (context, NULL))
    return;
  gdk_gl_context_make_current (context);
  const char *name = ep_text_or_empty ((const char *) glGetString (GL_RENDERER));
  /* GTK looks here first. Setting the variable instead would not be safe beside other threads. */
  if (strstr (name, "llvmpipe") != NULL || strstr (name, "softpipe") != NULL)
    g_object_set_data (G_OBJECT (display), "gsk-renderer", (gpointer) "cairo");
  gdk_gl_context_clear_current ();
}

gboolean
ep_renders_with_cairo (GtkWidget *widget)
{
  GtkNative *native = gtk_widget_get_native (widget);
  return native != NULL && GSK_IS_CAIRO_RENDERER (gtk_native_get_renderer (native));
}

GskRenderNode *
ep_surface_node (GtkWidget *widget, cairo_surface_t *surface)
{
  GskRenderNode *node = gsk_cairo_node_new (&GRAPHENE_RECT_INIT (
      0, 0, (gfloat) gtk_widget_get_width (widget), (gfloat) gtk_widget_get_height (widget)));
  cairo_t *cr = gsk_cairo_node_get_draw_context (node);
  cairo_set_source_surface (cr, surface, 0, 0);
  cairo_paint (cr);
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  return node;
}

/* What @widget has just rendered. OpenGL's rows run from the bottom up. */
static cairo_surface_t *
read_back (GtkWidget *widget)
{
  const gint scale = gtk_widget_get_scale_factor (widget);
  const gint width_px = scale * gtk_widget_get_width (widget);
  const gint height_px = scale * gtk_widget_get_height (widget);
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, width_px, height_px);
  guchar *pixels = cairo_image_surface_get_data (surface);
  const gsize stride = (gsize) cairo_image_surface_get_stride (surface);
  for (gint y = 0; pixels != NULL && y < height_px; y++)
    glReadPixels (0, height_px - 1 - y, width_px, 1, GL_BGRA, GL_UNSIGNED_BYTE,
                  pixels + (gsize) y * stride);
  cairo_surface_mark_dirty (surface);
  cairo_surface_set_device_scale (surface, scale, scale);
  return surface;
}

void
ep_gl_area_snapshot (GtkGLArea *area, GtkSnapshot *snapshot)
{
  GtkWidget *widget = GTK_WIDGET (area);
  GtkSnapshot *own = gtk_snapshot_new ();
  GTK_WIDGET_CLASS (g_type_class_peek (GTK_TYPE_GL_AREA))->snapshot (widget, own);
  GskRenderNode *node = gtk_snapshot_free_to_node (own);
  if (node == NULL)
    return;
  if (ep_renders_with_cairo (widget) && gtk_gl_area_get_error (area) == NULL) {
    GskRenderNode *copy = ep_surface_node (widget, read_back (widget));
    gsk_render_node_unref (node);
    node = copy;
  }
  gtk_snapshot_append_node (snapshot, node);
  gsk_render_node_unref (node);
}
