/* The lines of the traces. The columns go to a texture, and the shader fills only the boxes that
 * hold the line, which keeps a software renderer fast. */
#include "ui/kit/overlay.h"
#include "ui/traces/trace-view.h"

#define BORDER 2 /* empty columns on each side, for the shader's neighbours */
#define BOX_COLUMNS 8
#define FAR_OFF_PX (-1e5f)

/* How far from the middle of its lane a trace may go, by EpClip. */
static const gdouble reach_lanes[] = { 1, 0.48, EP_MAX_LANES };

typedef struct {
  gfloat x_px, y_px, lane, unused;
} Vertex;

static void
place_strokes (const EpTraceView *self, guint lane, EpColumn *strokes)
{
  const EpSweep *sweep = &self->sweep;
  const EpLeadScale *scale = ep_view_scale (self->view, self->leads[lane]);
  const gdouble lane_px = ep_trace_view_lane_px (self) * sweep->scale;
  const gfloat middle_px
      = (gfloat) ((lane + 0.5) * lane_px + ep_headroom_px (self->view) * sweep->scale);
  const gint clip = ep_view_style (self->view, self->leads[lane])->clip;
  const gfloat spill_px
      = (gfloat) (reach_lanes[clip == EP_CLIP_USUAL
                                      && ep_view_is_calibrated (self->view, self->leads[lane])
                                  ? EP_CLIP_NONE
                                  : clip]
                  * lane_px);
  const gfloat px_per_unit = (gfloat) (lane_px / scale->range);
  const gfloat centre = (gfloat) scale->centre;
  const EpColumn *columns = &g_array_index (self->columns, EpColumn, (gsize) lane * sweep->width);
  for (guint x = 0; x < sweep->width + 2 * BORDER; x++)
    strokes[x] = (EpColumn){ FAR_OFF_PX, FAR_OFF_PX };
  for (gint64 k = sweep->drawn.start; k < sweep->drawn.end; k++) {
    const EpColumn *column = &columns[k - sweep->first];
    const gfloat first_px = (column->first - centre) * px_per_unit;
    const gfloat second_px = (column->second - centre) * px_per_unit;
    const gsize x = sweep->wrapped ? ep_column_slot (k, sweep->width) : (gsize) (k - sweep->first);
    if (!isnan (first_px + second_px))
      strokes[BORDER + x] = (EpColumn){ middle_px - CLAMP (first_px, -spill_px, spill_px),
                                        middle_px - CLAMP (second_px, -spill_px, spill_px) };
  }
}

static void
box_strokes (const EpColumn *strokes, guint width, guint lane, gfloat margin_px, GArray *vertices)
{
  for (guint left = 0; left < width; left += BOX_COLUMNS) {
    const guint right = MIN (left + BOX_COLUMNS, width);
    gfloat top = INFINITY;
    gfloat bottom = -INFINITY;
    for (guint x = left; x < right + 2 * BORDER; x++)
      if (strokes[x].first != FAR_OFF_PX) {
        top = MIN (top, MIN (strokes[x].first, strokes[x].second) - margin_px);
        bottom = MAX (bottom, MAX (strokes[x].first, strokes[x].second) + margin_px);
      }
    for (guint corner = 0; top < bottom && corner < 6; corner++) {
      const Vertex vertex = { (gfloat) (corner % 2 == 0 ? left : right),
                              corner < 2 || corner == 5 ? top : bottom, (gfloat) lane };
      g_array_append_val (vertices, vertex);
    }
  }
}

void
ep_trace_view_draw_strokes (EpTraceView *self)
{
  const EpSweep *sweep = &self->sweep;
  const guint pitch = sweep->width + 2 * BORDER;
  const gfloat half_width_px = MIN ((self->large ? 1.3f : 0.8f) * (gfloat) sweep->scale, 1.9f);
  g_autofree EpColumn *strokes = g_new (EpColumn, (gsize) pitch * self->n_lanes);
  g_autoptr (GArray) vertices
      = g_array_sized_new (FALSE, FALSE, sizeof (Vertex), pitch * self->n_lanes);
  gfloat colours[EP_MAX_LANES][3];
  for (guint lane = 0; lane < self->n_lanes; lane++) {
    place_strokes (self, lane, strokes + (gsize) lane * pitch);
    box_strokes (strokes + (gsize) lane * pitch, sweep->width, lane, half_width_px + 1, vertices);
    const GdkRGBA colour = ep_trace_colour (self->colours[lane]);
    memcpy (colours[lane], &colour, sizeof colours[lane]);
  }
  glActiveTexture (GL_TEXTURE0);
  glBindTexture (GL_TEXTURE_2D, self->pipeline.texture);
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glTexImage2D (GL_TEXTURE_2D, 0, GL_RG32F, (GLsizei) pitch, (GLsizei) self->n_lanes, 0, GL_RG,
                GL_FLOAT, strokes);
  glUniform2f (ep_pipeline_uniform (&self->pipeline, "size_px"), (gfloat) sweep->width,
               (gfloat) (gtk_widget_get_height (GTK_WIDGET (self)) * sweep->scale));
  glUniform1f (ep_pipeline_uniform (&self->pipeline, "half_width_px"), half_width_px);
  glUniform3fv (ep_pipeline_uniform (&self->pipeline, "colours"), (GLsizei) self->n_lanes,
                colours[0]);
  glEnable (GL_BLEND);
  glBlendFunc (GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  ep_pipeline_draw (&self->pipeline, vertices->data, vertices->len);
}
