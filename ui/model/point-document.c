#include "ui/model/point-document.h"

#include "engine/worker.h"
#include "formats/points/point-files.h"
#include "points/probe-study.h"
#include "ui/kit/task.h"

#define RETRY_S 3
#define MOST_UNDO_STEPS 500

G_DEFINE_FINAL_TYPE (EpPointDocument, ep_point_document, G_TYPE_OBJECT)

void
ep_point_document_changed (EpPointDocument *self, EpChange changes)
{
  g_signal_emit_by_name (self, "changed", changes);
}

static void
pursue (EpPointDocument *self, EpChange changes)
{
  ep_point_worker_set_goal (self->worker, &self->goal);
  ep_point_document_changed (self, changes);
}

static gboolean
take_results (gpointer data)
{
  EpPointDocument *self = data;
  g_autoptr (EpPointResults) results = ep_point_worker_take (self->worker, &self->progress);
  const gboolean fresh = results != NULL && results->goal.map == self->goal.map;
  if (fresh) {
    g_autoptr (EpPointResults) old = self->results;
    self->results = g_steal_pointer (&results);
  }
  ep_point_document_changed (self, EP_CHANGE_STATE | (fresh ? EP_CHANGE_MAPS : 0));
  return G_SOURCE_CONTINUE;
}

typedef struct {
  EpPointDocument *document;
  const char *path;
  EpRecording *recording; /* these three are NULL but for the probe's points */
  EpSetup *setup;
  EpEdits *taken;
  EpPointStudy *study;
  EpPointEdits *edits;
} Opener;

static gboolean
open_study (gpointer data, const EpProgress *progress, GError **error)
{
  Opener *job = data;
  job->study = job->recording != NULL
                   ? ep_probe_study_new (job->recording, job->path, job->setup, job->taken, error)
                   : ep_point_study_open (job->path, error);
  if (job->study != NULL)
    job->edits = ep_point_edits_load (job->study, job->study->warnings, error);
  return job->edits != NULL;
}

static void
on_opened (gpointer data, const GError *error)
{
  Opener *job = data;
  EpPointDocument *self = job->document;
  if (error != NULL) {
    g_printerr ("epicard: %s\n", error->message);
    self->open_error = ep_text (error->message);
    ep_point_document_changed (self, EP_CHANGE_STATE);
    return;
  }
  self->study = g_steal_pointer (&job->study);
  self->goal.map = ep_point_study_fullest (self->study);
  self->goal.edits = g_steal_pointer (&job->edits);
  self->saved = ep_point_edits_ref (self->goal.edits);
  self->worker = ep_point_worker_new (self->study, self->wake);
  pursue (self, EP_CHANGE_ALL);
}

static void
clear_opener (gpointer data)
{
  Opener *job = data;
  g_clear_pointer (&job->recording, ep_recording_unref);
  g_clear_pointer (&job->setup, ep_setup_unref);
  g_clear_pointer (&job->taken, ep_edits_unref);
  g_clear_pointer (&job->study, ep_point_study_unref);
  g_object_unref (job->document);
}

static EpPointDocument *
start (GSettings *settings, Opener job)
{
  static const EpTask task = { NULL, open_study, on_opened, clear_opener };
  EpPointDocument *self = g_object_new (ep_point_document_get_type (), NULL);
  self->settings = g_object_ref (settings);
  job.document = g_object_ref (self);
  ep_task_run (NULL, &task, &job, sizeof job);
  return self;
}

EpPointDocument *
ep_point_document_open (GSettings *settings, const char *path)
{
  return start (settings, (Opener){ .path = ep_intern (path) });
}

EpPointDocument *
ep_point_document_open_probe (GSettings *settings, const EpWorkspace *workspace)
{
  const GArray *sessions = workspace->sessions;
  const char *path = workspace->acquisition != NULL && sessions->len > 0
                         ? g_array_index (sessions, EpRecordedSession, sessions->len - 1).path
                         : workspace->recording->path;
  return start (settings,
                (Opener){ NULL, ep_intern (ep_text_or_empty (path)),
                          ep_recording_ref (workspace->recording), ep_setup_ref (workspace->setup),
                          ep_edits_ref (workspace->edits) });
}

static void
forget_beat (EpPointDocument *self)
{
  g_clear_pointer (&self->beat, ep_point_beat_free);
  self->beat_error = NULL;
  self->beat_serial++;
}

void
ep_point_document_show_map (EpPointDocument *self, guint index)
{
  self->goal.map = index;
  self->point = -1;
  forget_beat (self);
  g_clear_pointer (&self->results, ep_point_results_unref);
  ep_point_document_use_tool (self, EP_TOOL_POINT);
  ep_point_document_changed (self, EP_CHANGE_ALL);
}

void
ep_point_document_show_kind (EpPointDocument *self, guint view, gint kind)
{
  self->goal.kinds[view] = kind;
  pursue (self, EP_CHANGE_OPTIONS);
}

void
ep_point_document_turn (EpPointDocument *self, const EpCamera *camera, gint view)
{
  self->camera = *camera;
  self->view = view;
  ep_point_document_changed (self, EP_CHANGE_OPTIONS);
}

EpPalette
ep_point_document_palette (const EpPointDocument *self)
{
  return g_settings_get_boolean (self->settings, "safe-palette") ? EP_PALETTE_SAFE
                                                                 : EP_PALETTE_CLINICAL;
}

EpPointSettings
ep_point_document_settings (const EpPointDocument *self)
{
  return ep_point_edits_settings (self->goal.edits, self->study->maps->pdata[self->goal.map]);
}

/* Keeps the first @n_kept stops, and adds @added_mm unless that is NULL. */
static void
change_stops (EpPointDocument *self, guint n_kept, const EpVector *added_mm)
{
  g_autoptr (GArray) old = self->goal.stops_mm;
  self->goal.stops_mm = g_array_set_size (g_array_copy (old), n_kept);
  g_array_append_vals (self->goal.stops_mm, added_mm, added_mm != NULL ? 1 : 0);
  pursue (self, EP_CHANGE_OPTIONS);
}

void
ep_point_document_use_tool (EpPointDocument *self, EpPointTool tool)
{
  self->tool = tool;
  change_stops (self, 0, NULL);
}

void
ep_point_document_add_stop (EpPointDocument *self, EpVector at_mm)
{
  change_stops (self, self->goal.stops_mm->len, &at_mm);
}

void
ep_point_document_remove_stop (EpPointDocument *self)
{
  change_stops (self, MAX (self->goal.stops_mm->len, 1) - 1, NULL);
}

typedef struct {
  EpPointDocument *document;
  guint serial;
  const EpPointMap *map;
  guint point;
  EpPointRule rule;
  EpPointSource source;
  EpPointBeat *beat;
} Reader;

static gboolean
read_beat (gpointer data, const EpProgress *progress, GError **error)
{
  Reader *job = data;
  if (ep_point_describe (job->map, job->point, &job->rule, &job->source, error))
    job->beat = ep_point_read_whole (job->map, job->point, &job->source, error);
  return job->beat != NULL;
}

static void
on_beat_read (gpointer data, const GError *error)
{
  Reader *job = data;
  EpPointDocument *self = job->document;
  if (job->serial != self->beat_serial)
    return;
  self->beat = g_steal_pointer (&job->beat);
  self->source = job->source;
  self->beat_error = error != NULL ? ep_text (error->message) : NULL;
  ep_point_document_changed (self, EP_CHANGE_POSITION);
}

static void
clear_reader (gpointer data)
{
  Reader *job = data;
  g_clear_pointer (&job->beat, ep_point_beat_free);
  g_object_unref (job->document);
}

void
ep_point_document_choose (EpPointDocument *self, guint point)
{
  static const EpTask task = { NULL, read_beat, on_beat_read, clear_reader };
  self->point = (gint) point;
  forget_beat (self);
  const Reader job = { g_object_ref (self), self->beat_serial, self->results->map, point,
                       ep_point_document_settings (self).rule };
  ep_task_run (NULL, &task, &job, sizeof job);
  ep_point_document_changed (self, EP_CHANGE_POSITION);
}

const EpPointMark *
ep_point_document_mark (const EpPointDocument *self)
{
  return self->point >= 0 ? &g_array_index (self->results->marks, EpPointMark, self->point) : NULL;
}

typedef struct {
  EpPointDocument *document;
  EpPointEdits *before;
  EpPointEdits *after;
} Saver;

static void save (EpPointDocument *self);

static gboolean
save_change (gpointer data, const EpProgress *progress, GError **error)
{
  const Saver *job = data;
  return ep_point_edits_save_change (job->document->study, job->before, job->after, error);
}

static gboolean
retry (gpointer data)
{
  EpPointDocument *self = data;
  self->retry_timer = 0;
  save (self);
  return G_SOURCE_REMOVE;
}

static void
on_saved (gpointer data, const GError *error)
{
  const Saver *job = data;
  EpPointDocument *self = job->document;
  if (error != NULL && self->save_error == NULL)
    g_printerr ("epicard: %s\n", error->message);
  self->saving = FALSE;
  self->save_error = error != NULL ? ep_text (error->message) : NULL;
  if (error != NULL) {
    self->retry_timer = g_timeout_add_seconds (RETRY_S, retry, self);
  } else {
    ep_point_edits_unref (self->saved);
    self->saved = ep_point_edits_ref (job->after);
    save (self);
  }
  ep_point_document_changed (self, EP_CHANGE_STATE);
}

static void
clear_saver (gpointer data)
{
  Saver *job = data;
  ep_point_edits_unref (job->before);
  ep_point_edits_unref (job->after);
  g_object_unref (job->document);
}

/* The task holds the document, so that saving goes on after its window has closed. */
static void
save (EpPointDocument *self)
{
  static const EpTask task = { NULL, save_change, on_saved, clear_saver };
  if (self->saving || self->dragging
      || (self->saved == self->goal.edits && self->save_error == NULL))
    return;
  g_clear_handle_id (&self->retry_timer, g_source_remove);
  self->saving = TRUE;
  const Saver job = { g_object_ref (self), ep_point_edits_ref (self->saved),
                      ep_point_edits_ref (self->goal.edits) };
  ep_task_run (NULL, &task, &job, sizeof job);
}

/* Takes @edits, and puts those that it replaces on @stack unless that is NULL. */
static void
replace_edits (EpPointDocument *self, EpPointEdits *edits, GPtrArray *stack)
{
  const EpPointRule old_rule = ep_point_document_settings (self).rule;
  g_autoptr (EpPointEdits) old = self->goal.edits;
  self->goal.edits = edits;
  if (stack != NULL && stack->len == MOST_UNDO_STEPS)
    g_ptr_array_remove_index (stack, 0);
  if (stack != NULL)
    g_ptr_array_add (stack, g_steal_pointer (&old));
  const EpPointRule rule = ep_point_document_settings (self).rule;
  if (self->point >= 0 && !ep_point_rules_equal (&rule, &old_rule))
    ep_point_document_choose (self, (guint) self->point);
  save (self);
  pursue (self, EP_CHANGE_EDITS);
}

void
ep_point_document_edit (EpPointDocument *self, const EpPointEdits *edits)
{
  g_ptr_array_set_size (self->redo, 0);
  replace_edits (self, ep_point_edits_ref (edits), self->amending ? NULL : self->undo);
  self->amending = self->dragging;
}

void
ep_point_document_set_dragging (EpPointDocument *self, gboolean dragging)
{
  self->dragging = dragging;
  self->amending = FALSE;
  save (self);
}

void
ep_point_document_undo (EpPointDocument *self, gboolean redo)
{
  GPtrArray *from = redo ? self->redo : self->undo;
  if (from->len > 0)
    replace_edits (self, g_ptr_array_steal_index (from, from->len - 1),
                   redo ? self->undo : self->redo);
}

static void
finalize (GObject *object)
{
  EpPointDocument *self = EP_POINT_DOCUMENT (object);
  g_clear_handle_id (&self->retry_timer, g_source_remove);
  ep_wake_free (self->wake);
  forget_beat (self);
  g_clear_pointer (&self->results, ep_point_results_unref);
  g_clear_pointer (&self->study, ep_point_study_unref);
  ep_task_dispose ((GDestroyNotify) ep_point_worker_free, self->worker);
  g_clear_pointer (&self->goal.edits, ep_point_edits_unref);
  g_clear_pointer (&self->saved, ep_point_edits_unref);
  g_array_unref (self->goal.stops_mm);
  g_ptr_array_unref (self->undo);
  g_ptr_array_unref (self->redo);
  g_object_unref (self->settings);
  G_OBJECT_CLASS (ep_point_document_parent_class)->finalize (object);
}

static void
ep_point_document_class_init (EpPointDocumentClass *class)
{
  G_OBJECT_CLASS (class)->finalize = finalize;
  ep_change_signal_new (G_TYPE_FROM_CLASS (class));
}

static void
ep_point_document_init (EpPointDocument *self)
{
  self->goal = (EpPointGoal){ .kinds = { EP_POINTS_ACTIVATION, EP_POINTS_BIPOLAR },
                              .stops_mm = g_array_new (FALSE, FALSE, sizeof (EpVector)) };
  self->progress = NAN;
  self->camera = ep_camera_of_chamber (0);
  self->point = -1;
  self->undo = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_point_edits_unref);
  self->redo = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_point_edits_unref);
  self->wake = ep_wake_new (take_results, self);
}
