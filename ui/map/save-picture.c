/* Saving what the map or the timing graph shows: as a picture, a movie or data for ParaView. */
#include "formats/vtk.h"
#include "render/movie.h"
#include "render/picture.h"
#include "render/ring-painter.h"
#include "render/timing-painter.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"
#include "ui/map/map-pane.h"

enum { WHAT_MAP, WHAT_TIMING, WHAT_RING, WHAT_MOVIE, WHAT_VTK };

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *pane;
  GtkWidget *format_field;
  gint what;
  gint format;
} Dialog;

typedef struct {
  EpDocument *document;
  gint what;
  char *path;
  char *subtitle;
  EpMovie movie; /* the request, the camera and the palette, whatever is saved */
  gboolean bars;
  EpRecording *recording;
  EpSetup *setup;
  EpEdits *edits;
  EpBeat *beat;
  EpMap *maps[EP_MAX_MAPS];
  const char *captions[EP_MAX_MAPS];
  guint n_maps;
  const EpMap *chosen;
  EpBelt *belt;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_free (job->path);
  g_free (job->subtitle);
  ep_recording_unref (job->recording);
  ep_setup_unref (job->setup);
  ep_edits_unref (job->edits);
  g_clear_pointer (&job->beat, ep_beat_unref);
  for (guint i = 0; i < job->n_maps; i++)
    ep_map_unref (job->maps[i]);
  ep_belt_free (job->belt);
}

static void
paint_belt (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const Job *job = data;
  if (job->what == WHAT_RING)
    ep_ring_paint (cr, job->belt, &(EpMapStyle){ job->movie.palette, FALSE, -1 }, TRUE, width_px,
                   height_px);
  else
    ep_timing_paint (cr, job->belt, &(EpTimingStyle){ FALSE, job->bars, -1, TRUE }, width_px,
                     height_px);
}

static gboolean
write_file (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  EpPicture picture = { job->chosen->title, job->subtitle, job->recording->stream->simulated,
                        .overwrite = job->movie.overwrite };
  if (job->what == WHAT_VTK)
    return ep_vtk_write (job->chosen, job->path, picture.overwrite, error);
  if (job->what == WHAT_MAP) {
    const EpMapSheet sheet
        = { (const EpMap *const *) job->maps, job->n_maps, job->n_maps > 1 ? job->captions : NULL,
            job->movie.camera, job->movie.palette };
    picture.title = job->maps[0]->title;
    picture.width_px = job->n_maps > 1 ? 560 * job->n_maps : 0;
    picture.height_px = job->n_maps > 1 ? 600 : 0;
    return ep_picture_save (job->path, &picture, ep_map_sheet_paint, &sheet, error);
  }
  if (job->beat == NULL)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "There is no beat to show");
  if (job->what == WHAT_RING && !job->belt->ring)
    return ep_fail (error, EP_ERROR_MISMATCH,
                    "The ring view needs a belt, and the chosen array is none");
  if (job->what == WHAT_MOVIE) {
    g_autoptr (EpMapper) mapper = ep_mapper_new (job->recording, job->setup);
    return ep_movie_save (job->path, mapper, job->beat, job->edits, &job->movie, progress, error);
  }
  picture.title = job->what == WHAT_RING ? _ ("Atrioventricular groove") : _ ("Timing graph");
  return ep_picture_save (job->path, &picture, paint_belt, job, error);
}

static void
on_written (gpointer data, const GError *error)
{
  const Job *job = data;
  g_autofree char *name = g_filename_display_basename (job->path);
  if (error == NULL)
    ep_document_say (job->document, _ ("Saved %s"), name);
}

static const char *
extension_of (const Dialog *self)
{
  static const char *const extensions[] = { ".png", ".svg", ".pdf" };
  return self->what == WHAT_MOVIE ? ".gif"
         : self->what == WHAT_VTK ? ".vtk"
                                  : extensions[self->format];
}

static void
save_to (gpointer data, const char *path)
{
  static const EpTask task = { N_ ("Saving"), write_file, on_written, clear_job };
  const Dialog *self = data;
  const EpViewState *view = self->context->view;
  const EpWorkspace *workspace = ep_view_workspace (view);
  const EpMapView *map_view = ep_map_pane_view (self->pane);
  const EpBeat *beat = ep_view_beat (view);
  if (ep_map_view_map (map_view) == NULL)
    return;
  const gboolean as_typed = g_str_has_suffix (path, extension_of (self));
  Job job = { ep_view_document (view),
              self->what,
              g_strconcat (path, as_typed ? "" : extension_of (self), NULL),
              NULL,
              { ep_view_map_options (view)->request, *ep_map_view_camera (map_view),
                ep_view_map_options (view)->palette, as_typed },
              ep_view_map_options (view)->timing_bars,
              ep_recording_ref (workspace->recording),
              ep_setup_ref (workspace->setup),
              ep_edits_ref (workspace->edits),
              .chosen = ep_map_view_map (map_view),
              .belt = ep_view_belt (view) };
  for (guint i = 0; i < ep_view_results (view)->n_maps && ep_view_results (view)->maps[i] != NULL;
       i++) {
    job.captions[job.n_maps] = ep_map_pane_caption (self->pane, i);
    job.maps[job.n_maps++] = ep_map_ref (ep_view_results (view)->maps[i]);
  }
  if (beat != NULL) {
    job.beat = ep_beat_ref (beat);
    job.subtitle = g_strdup_printf (_ ("Beat %d, at %.3f s"),
                                    ep_beats_nearest (workspace->beats, beat->time.sample) + 1,
                                    beat->time.sample / ep_view_rate_hz (view));
  }
  ep_task_run (self->context->window, &task, &job, sizeof job);
  ep_dialog_close (self->dialog);
}

static void
on_save (gpointer data)
{
  const Dialog *self = data;
  g_autofree char *name = g_strconcat ("map", extension_of (self), NULL);
  ep_choose_path (self->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Save as"), name, save_to, data);
}

static void
on_changed (gpointer data)
{
  const Dialog *self = data;
  gtk_widget_set_sensitive (self->format_field, self->what < WHAT_MOVIE);
}

void
ep_show_picture (EpContext *context, GtkWidget *pane)
{
  static const char *const contents[] = { N_ ("The map"),
                                          N_ ("The timing graph"),
                                          N_ ("The ring view"),
                                          N_ ("A movie of the beat (GIF)"),
                                          N_ ("The map for ParaView (VTK)"),
                                          NULL };
  static const char *const formats[] = { "PNG", "SVG", "PDF", NULL };
  GtkWidget *dialog = ep_context_dialog (context, _ ("Save a picture"), 440, -1);
  if (dialog == NULL)
    return;
  ep_view_freeze (context->view);
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ context, dialog, pane };
  GtkWidget *form = ep_form_new (on_changed, self);
  ep_form_choice (form, _ ("_What"), &self->what, contents);
  self->format_field = ep_form_choice (form, _ ("_Format"), &self->format, formats);
  GtkWidget *save = ep_button (_ ("_Save…"), on_save, self);
  ep_dialog_present (
      dialog, form,
      EP_ROW (ep_spacer (), ep_button (_ ("_Cancel"), ep_dialog_close, dialog), save));
  ep_dialog_default (dialog, save);
}
