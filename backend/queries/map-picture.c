/* The pictures of `epicard map`. */
#include "queries/map-job.h"
#include "render/movie.h"
#include "render/picture.h"
#include "render/ring-painter.h"
#include "render/timing-painter.h"
#include "store/file.h"

typedef struct {
  const EpBelt *belt;
  EpPalette palette;
} BeltPicture;

static void
paint_timing (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  ep_timing_paint (cr, ((const BeltPicture *) data)->belt,
                   &(EpTimingStyle){ .selected_lead = -1, .answer = TRUE }, width_px, height_px);
}

static void
paint_ring (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const BeltPicture *picture = data;
  ep_ring_paint (cr, picture->belt, &(EpMapStyle){ picture->palette, FALSE, -1 }, TRUE, width_px,
                 height_px);
}

static gboolean
save_belt (const EpMapJob *job, const EpBeat *beat, EpPicture picture, GError **error)
{
  g_autoptr (EpBelt) belt
      = ep_belt_new (job->input.setup, job->request.array, beat, job->input.edits);
  const gboolean ring = job->show == EP_SHOW_RING;
  if (ring && !belt->ring)
    return ep_fail (error, EP_ERROR_MISMATCH, "--show ring needs a belt: give --layout belt");
  picture.title = ring ? _ ("Atrioventricular groove") : _ ("Timing");
  return ep_picture_save (job->output, &picture, ring ? paint_ring : paint_timing,
                          &(BeltPicture){ belt, job->palette }, error);
}

/* The two beats on one scale, and their difference. */
static gboolean
save_comparison (const EpMapJob *job, EpMapper *mapper, const EpBeat *beat, guint number,
                 const EpMap *difference, EpPicture picture, GError **error)
{
  EpMapRequest request = job->request;
  request.kind = EP_MAP_ACTIVATION;
  g_autoptr (EpMap) first = ep_mapper_map (mapper, beat, NULL, &request, error);
  g_autoptr (EpMap) second
      = first != NULL ? ep_mapper_map (mapper, request.other, NULL, &request, error) : NULL;
  if (second == NULL)
    return FALSE;
  if (!first->scale.cyclic && !second->scale.cyclic)
    first->scale = second->scale = ep_scale_fit (MIN (first->scale.low, second->scale.low),
                                                 MAX (first->scale.high, second->scale.high),
                                                 MAX (first->scale.step, second->scale.step), 1);
  const char *const captions[]
      = { ep_text_printf (_ ("Beat %u"), number),
          ep_text_printf (_ ("Beat %u"), (guint) job->against), _ ("First minus second") };
  const EpMap *const maps[] = { first, second, difference };
  picture.width_px = 1680;
  picture.height_px = 560;
  return ep_picture_save (
      job->output, &picture, ep_map_sheet_paint,
      &(EpMapSheet){ maps, 3, captions, ep_map_face_earliest (first), job->palette }, error);
}

gboolean
ep_map_job_save (EpMapJob *job, const EpBeat *beat, guint number, const EpBeat *other,
                 GError **error)
{
  const EpRecording *recording = job->input.recording;
  const gdouble rate_hz = recording->stream->rate_hz;
  g_autofree char *name = g_path_get_basename (recording->path);
  g_autofree char *subtitle
      = g_strdup_printf (!beat->is_wave      ? _ ("%s, beat %u at %.3f s")
                         : isnan (job->wave) ? _ ("%s, beat %u: one of many waves, at %.3f s")
                                             : _ ("%s, wave %u at %.3f s"),
                         name, number, beat->time.sample / rate_hz);
  EpPicture picture = { NULL, subtitle, recording->stream->simulated, .overwrite = job->force };
  if (job->show >= EP_N_MAP_KINDS)
    return save_belt (job, beat, picture, error);
  const gboolean movie = ep_path_has_extension (job->output, ".gif");
  job->request.kind = job->show;
  job->request.other = other;
  job->request.waves = beat->is_wave ? job->waves : NULL;
  job->request.cursor_sample = beat->time.sample + job->at_ms * rate_hz / 1000;
  g_autoptr (EpMapper) mapper = ep_mapper_new (job->input.recording, job->input.setup);
  g_autoptr (EpMap) map = ep_mapper_map (mapper, beat, job->input.edits, &job->request, error);
  if (map == NULL)
    return FALSE;
  if (map->sites->len == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND,
                    "%s has no layout, and a picture needs one: give --layout", recording->path);
  picture.title = map->title;
  if (movie)
    return ep_movie_save (
        job->output, mapper, beat, job->input.edits,
        &(EpMovie){ job->request, ep_map_face_earliest (map), job->palette, job->force },
        job->call->progress, error);
  return other != NULL
             ? save_comparison (job, mapper, beat, number, map, picture, error)
             : ep_map_save (job->output, map, NULL, job->palette, subtitle, job->force, error);
}
