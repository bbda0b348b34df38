/* The timing graph, the maps and the pace match of chosen beats, and attached pictures. */
#include "activation/kept-beat.h"
#include "activation/marker.h"
#include "beats/detector.h"
#include "mapping/mapper.h"
#include "mapping/probe-points.h"
#include "render/match-painter.h"
#include "render/ring-painter.h"
#include "render/timing-painter.h"
#include "report/sections.h"
#include "rhythm/catheters.h"

#define TIMING_PT 150.0
#define MAP_PT 250.0
#define MATCH_PT 140.0
#define PICTURE_PT 300.0

typedef struct {
  const EpBelt *belt;
  EpPalette palette;
} Groove;

static void
paint_graph (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const EpBelt *belt = data;
  /* Its text is sized for a screen across the room. The earliest of a few loose leads answers
   * nothing. */
  const gboolean catheters = !belt->ring && belt->n_electrodes <= 24;
  cairo_scale (cr, 0.65, 0.65);
  ep_timing_paint (cr, belt, &(EpTimingStyle){ FALSE, catheters, -1, !catheters }, width_px / 0.65,
                   height_px / 0.65);
}

static void
paint_groove (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const Groove *groove = data;
  ep_ring_paint (cr, groove->belt, &(EpMapStyle){ groove->palette, FALSE, -1 }, FALSE, width_px,
                 height_px);
}

static void
paint_match (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer match)
{
  ep_match_paint (cr, match, FALSE, width_px, height_px);
}

static gboolean
add_array (const EpDraft *draft, EpMapper *mapper, const EpBeat *beat, gint array, const char *name,
           GError **error)
{
  const char *place
      = array >= 0
            ? ep_text_printf ("%s, %s", name, ep_setup_array (draft->setup, (guint) array)->name)
            : name;
  g_autoptr (EpBelt) belt = ep_belt_new (draft->setup, array, beat, draft->edits);
  /* Catheters lie in both chambers, so their marks side by side would only mislead. */
  const EpCatheters catheters = ep_catheters_find (draft->setup);
  const gboolean study = array < 0 && draft->edits->points->len == 0
                         && catheters.first[EP_ROLE_ROVING] > catheters.first[EP_ROLE_HIGH_ATRIUM];
  if (belt->earliest >= 0 && !study)
    ep_pages_captioned (
        draft->pages,
        ep_text_printf (array >= 0
                            ? _ ("%s: timing")
                            : _ ("%s: timing of each lead's mark, be it atrial or ventricular"),
                        place),
        TIMING_PT, paint_graph, belt);
  if (belt->ring) {
    ep_pages_captioned (draft->pages, ep_text_printf (_ ("%s: atrioventricular groove"), place),
                        MAP_PT, paint_groove, &(Groove){ belt, draft->palette });
    return TRUE;
  }
  EpMapRequest request = { EP_MAP_ACTIVATION, array, FALSE, NAN, NAN, NAN, NAN };
  g_autoptr (EpMap) activation = ep_mapper_map (mapper, beat, draft->edits, &request, error);
  request.kind = EP_MAP_VOLTAGE;
  g_autoptr (EpMap) voltage
      = activation != NULL ? ep_mapper_map (mapper, beat, draft->edits, &request, error) : NULL;
  if (voltage == NULL)
    return FALSE;
  const EpMap *const maps[] = { activation, voltage };
  const char *const captions[] = { activation->title, voltage->title };
  if (activation->sites->len > 0)
    ep_pages_captioned (
        draft->pages, ep_text_printf (_ ("%s: maps"), place), MAP_PT, ep_map_sheet_paint,
        &(EpMapSheet){ maps, 2, captions, ep_map_face_earliest (activation), draft->palette });
  return TRUE;
}

/* A template that cannot be read is no reason to have no report. */
static void
add_match (const EpDraft *draft, gdouble sample, const char *name)
{
  const GArray *templates = draft->edits->templates;
  g_autoptr (EpTemplate) template
      = templates->len > 0
            ? ep_template_new (draft->recording, draft->setup,
                               g_array_index (templates, EpBeatEdit, templates->len - 1).sample,
                               NULL)
            : NULL;
  g_autoptr (EpPaceMatch) match
      = template != NULL ? ep_template_match (template, draft->recording, sample, NULL) : NULL;
  if (match != NULL && fabs (match->template_sample - sample) > 1)
    ep_pages_captioned (draft->pages, ep_text_printf (_ ("%s: pace match"), name), MATCH_PT,
                        paint_match, match);
}

static gboolean
add_beat (const EpDraft *draft, const EpBeat *beat, const char *own_name, GError **error)
{
  const gdouble sample = beat->time.sample;
  const gint number = ep_beats_nearest (draft->beats, sample) + 1;
  g_autoptr (EpMapper) mapper = ep_mapper_new (draft->recording, draft->setup);
  g_autofree char *clock = ep_draft_clock (draft, sample);
  const char *name = own_name[0] != '\0'
                         ? ep_text_printf (_ ("%s (beat %d at %s)"), own_name, number, clock)
                         : ep_text_printf (_ ("Beat %d at %s"), number, clock);
  const gint n_arrays = (gint) draft->setup->arrays->len;
  for (gint array = n_arrays > 0 ? 0 : -1; array < n_arrays; array++)
    if (!add_array (draft, mapper, beat, array, name, error))
      return FALSE;
  add_match (draft, sample, name);
  return TRUE;
}

/* By the rules of today. */
static gboolean
add_marked_beat (const EpDraft *draft, gint index, const char *name, GError **error)
{
  if (index < 0)
    return TRUE;
  const EpBeatTime time = ep_beats_time (draft->beats, (guint) index);
  g_autoptr (EpEdits) edits
      = ep_probe_points_retime (draft->recording, draft->setup, draft->edits, NULL);
  g_autoptr (EpMarker) marker = ep_marker_new (draft->recording, draft->setup);
  g_autoptr (EpBeat) beat = ep_marker_mark (marker, &time, edits, EP_MARK_ACTIVATION, error);
  EpDraft own = *draft;
  own.edits = edits;
  return beat != NULL && add_beat (&own, beat, name, error);
}

static gboolean
add_kept_beat (const EpDraft *draft, const EpKeptBeat *kept, GError **error)
{
  const char *name = ep_text_or_empty (kept->name);
  g_autoptr (EpEdits) edits = ep_kept_beat_edits (kept, draft->recording->stream, draft->edits);
  if (edits == NULL)
    return add_marked_beat (draft, ep_beats_nearest (draft->beats, kept->sample), name, error);
  g_autoptr (EpBeat) beat
      = ep_kept_beat_restore (kept, draft->recording, edits, EP_MARK_ACTIVATION, error);
  EpDraft own = *draft;
  own.edits = edits;
  own.setup = edits->setup;
  return beat != NULL && add_beat (&own, beat, name, error);
}

gboolean
ep_draft_add_maps (const EpDraft *draft, GError **error)
{
  const GArray *kept = draft->edits->kept;
  ep_pages_heading (draft->pages, _ ("Timing and maps"));
  for (guint i = 0; i < kept->len; i++)
    if (!ep_progress_step (draft->progress, 1, error)
        || !add_kept_beat (draft, &g_array_index (kept, EpKeptBeat, i), error))
      return FALSE;
  return kept->len > 0 || add_marked_beat (draft, ep_draft_first_beat (draft), "", error);
}

static void
paint_png (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  cairo_surface_t *image = (cairo_surface_t *) data;
  const gdouble scale = MIN (width_px / cairo_image_surface_get_width (image),
                             height_px / cairo_image_surface_get_height (image));
  cairo_scale (cr, scale, scale);
  cairo_set_source_surface (cr, image, 0, 0);
  cairo_paint (cr);
}

void
ep_draft_add_pictures (const EpDraft *draft)
{
  ep_pages_heading (draft->pages, _ ("Pictures"));
  for (guint i = 0; i < draft->log->len; i++) {
    const EpEvent *event = &g_array_index (draft->log, EpEvent, i);
    if (g_strcmp0 (event->kind, EP_EVENT_PICTURE) != 0)
      continue;
    /* A log from elsewhere must not draw in files from outside the folder. */
    g_autofree char *name = g_path_get_basename (ep_text_or_empty (event->text));
    g_autofree char *path = g_build_filename (draft->folder, name, NULL);
    g_autofree char *clock = ep_stream_format_time (draft->recording->stream, event->sample, "%T");
    clock = clock != NULL ? clock : ep_draft_clock (draft, event->sample);
    cairo_surface_t *image = g_file_test (path, G_FILE_TEST_IS_REGULAR)
                                 ? cairo_image_surface_create_from_png (path)
                                 : NULL;
    if (image != NULL && cairo_surface_status (image) == CAIRO_STATUS_SUCCESS)
      ep_pages_captioned (
          draft->pages, ep_text_printf (_ ("%s, at %s"), name, clock),
          MIN (PICTURE_PT, draft->pages->width_pt * cairo_image_surface_get_height (image)
                               / cairo_image_surface_get_width (image)),
          paint_png, image);
    else
      ep_pages_paragraph (
          draft->pages,
          ep_text_printf (_ ("%s, at %s: it is missing, or is no PNG picture."), name, clock),
          TRUE);
    cairo_surface_destroy (image);
  }
}
