/* What the GL widgets share. */
#pragma once

#include "ui/kit/kit.h"

#include <epoxy/gl.h>

/* The window's ground, as red, green and blue. */
#define EP_GROUND 0.063f, 0.071f, 0.086f

typedef struct {
  const char *name;
  GLuint program; /* 0 while there is none */
  GLuint vertex_array;
  GLuint buffer;
  GLuint texture;
} EpPipeline;

/* Builds the shaders @name.vert and @name.frag, which take one vec4 called `vertex`, for the
 * current context. Returns 0 where that fails; the compiler's words are added to @log. */
GLuint ep_program_new (const char *name, GString *log);

/* Keeps @pipeline built from those shaders while @area is realized. Where that fails, or there is
 * no OpenGL, @area shows why. */
void ep_pipeline_attach (EpPipeline *pipeline, GtkGLArea *area, const char *name);

/* Clears the area to the ground and makes @pipeline current. */
void ep_pipeline_begin (const EpPipeline *pipeline);
GLint ep_pipeline_uniform (const EpPipeline *pipeline, const char *name);

/* Draws triangles from @n_vertices times four floats. */
void ep_pipeline_draw (const EpPipeline *pipeline, gconstpointer vertices, gsize n_vertices);

/* Where OpenGL runs in software, has GTK put the windows together with Cairo, which repaints only
 * what has changed. That halves the cost of a frame. Call it before the first window is shown. */
void ep_choose_renderer (void);

/* Whether that holds for @widget. GTK then converts a texture's every pixel whenever it is drawn,
 * so a Cairo surface is far cheaper. */
gboolean ep_renders_with_cairo (GtkWidget *widget);

/* Such a surface, of the size of @widget, as a node. Takes @surface. */
GskRenderNode *ep_surface_node (GtkWidget *widget, cairo_surface_t *surface);

/* What GtkGLArea's own snapshot() draws, by whichever way is cheaper. */
void ep_gl_area_snapshot (GtkGLArea *area, GtkSnapshot *snapshot);
