#include "ui/model/document.h"

#include "engine/worker.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

#define POLL_MS 100

G_DEFINE_FINAL_TYPE (EpDocument, ep_document, G_TYPE_OBJECT)

void
ep_document_changed (EpDocument *self, EpChange changes)
{
  g_signal_emit_by_name (self, "changed", changes);
}

void
ep_document_say (EpDocument *self, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_signal_emit_by_name (self, "said", ep_text (text));
}

void
ep_document_fail (EpDocument *self, const char *heading, const GError *error)
{
  g_printerr ("epicard: %s\n", error->message);
  g_signal_emit_by_name (self, "failed", heading, ep_text (error->message));
}

EpRemoteState
ep_document_server (const EpDocument *self)
{
  return self->workspace != NULL && self->workspace->acquisition != NULL
             ? ep_remote_state (ep_acquisition_source (self->workspace->acquisition))
             : (EpRemoteState){ 0 };
}

static gboolean
poll_workspace (gpointer data)
{
  EpDocument *self = data;
  if (self->behind != NULL)
    poll_workspace (self->behind);
  EpWorkspace *workspace = self->workspace;
  if (workspace == NULL)
    return G_SOURCE_CONTINUE;
  const gboolean busy = ep_workspace_is_running (workspace) || workspace->recorder != NULL;
  const EpWorkspaceChanges news = ep_workspace_poll (workspace);
  if (ep_document_server (self).next_patient) {
    ep_document_open_again (self, NULL, NULL);
    ep_document_say (self, "%s", _ ("The server has gone on to the next patient"));
    return G_SOURCE_CONTINUE;
  }
  if ((news & EP_WORKSPACE_RECORDER) != 0) {
    const EpRecordedSession *take
        = &g_array_index (workspace->sessions, EpRecordedSession, workspace->sessions->len - 1);
    g_autofree char *length = ep_clock_text (
        (gdouble) (take->span.end - workspace->record_start) / ep_document_rate_hz (self), 0);
    if (ep_span_length (take->span) > 0)
      ep_settings_add_recent (self->settings, take->path);
    if (workspace->record_error == NULL)
      ep_document_say (self, _ ("Session saved, %s long"), length);
  }
  if (!busy)
    g_clear_handle_id (&self->timer, g_source_remove);
  ep_document_changed (self, EP_CHANGE_STATE
                                 | ((news & EP_WORKSPACE_EDITS) != 0 ? EP_CHANGE_EDITS : 0)
                                 | ((news & EP_WORKSPACE_SETUP) != 0 ? EP_CHANGE_SETUP : 0)
                                 | ((news & EP_WORKSPACE_BEATS) != 0 ? EP_CHANGE_BEATS : 0)
                                 | ((news & EP_WORKSPACE_EVENTS) != 0 ? EP_CHANGE_EVENTS : 0));
  return G_SOURCE_CONTINUE;
}

/* Returns the workspace that was there, which the caller now owns. */
static EpWorkspace *
exchange (EpDocument *self, EpWorkspace *workspace, EpText source)
{
  EpWorkspace *old = self->workspace;
  self->workspace = workspace;
  self->source = source;
  g_clear_handle_id (&self->timer, g_source_remove);
  if (source != NULL)
    self->timer = g_timeout_add (POLL_MS, poll_workspace, self);
  ep_document_changed (self, EP_CHANGE_ALL);
  return old;
}

static void
replace (EpDocument *self, EpWorkspace *workspace, EpText source)
{
  ep_task_dispose ((GDestroyNotify) ep_workspace_free, exchange (self, workspace, source));
}

/* Shows @workspace, and lets a running source go on behind it. */
static void
put_in_front (EpDocument *self, EpWorkspace *workspace)
{
  if (ep_document_live (self) != self) {
    replace (self, workspace, NULL);
    return;
  }
  self->behind = ep_document_new (self->settings);
  self->behind->opened = self->opened;
  exchange (self->behind, self->workspace, self->source);
  exchange (self, workspace, NULL);
}

static void
end_source_behind (EpDocument *self)
{
  g_autoptr (EpDocument) behind = g_steal_pointer (&self->behind);
  if (behind == NULL)
    return;
  ep_document_close (behind);
  ep_document_changed (self, EP_CHANGE_STATE);
}

EpDocument *
ep_document_live (EpDocument *self)
{
  if (self->workspace != NULL && ep_workspace_is_running (self->workspace))
    return self;
  return self->behind != NULL ? ep_document_live (self->behind) : NULL;
}

void
ep_document_back_to_live (EpDocument *self)
{
  g_autoptr (EpDocument) behind = g_steal_pointer (&self->behind);
  if (behind == NULL)
    return;
  const EpText source = behind->source;
  self->serial++;
  behind->serial++;
  self->opening = NULL;
  self->opened = behind->opened;
  self->start_sample = NAN;
  replace (self, exchange (behind, NULL, NULL), source);
}

typedef struct {
  EpDocument *document;
  guint serial;
  EpOpenRequest opening;
  gboolean remembered_profile;
  gdouble start_sample;
  EpWorkspace *workspace;
  GError *profile_error;
} Opener;

static gboolean
open_workspace (gpointer data, const EpProgress *progress, GError **error)
{
  Opener *opener = data;
  opener->workspace = ep_workspace_open (&opener->opening, opener->document->wake, error);
  /* A profile that has gone, or no longer fits, must not keep the source from starting. */
  if (opener->workspace == NULL && opener->remembered_profile) {
    opener->profile_error = g_steal_pointer (error);
    opener->opening.profile = NULL;
    opener->workspace = ep_workspace_open (&opener->opening, opener->document->wake, error);
  }
  return opener->workspace != NULL;
}

static void
on_opened (gpointer data, const GError *error)
{
  Opener *opener = data;
  EpDocument *self = opener->document;
  const EpOpenRequest *opening = &opener->opening;
  if (opener->serial != self->serial)
    return;
  self->opening = NULL;
  if (error != NULL) {
    self->open_error = g_error_copy (error);
    self->refused = *opening;
    ep_document_changed (self, EP_CHANGE_STATE);
    ep_document_fail (self,
                      opening->path != NULL ? _ ("The file cannot be opened")
                                            : _ ("The source cannot be started"),
                      error);
    return;
  }
  self->start_sample = opener->start_sample;
  if (opening->path != NULL)
    put_in_front (self, g_steal_pointer (&opener->workspace));
  self->opened = *opening;
  if (opener->remembered_profile)
    self->opened.profile = NULL;
  if (opening->path == NULL)
    replace (self, g_steal_pointer (&opener->workspace), opening->source);
  poll_workspace (self);
  if (opening->path != NULL) {
    ep_settings_add_recent (self->settings, opening->path);
    g_signal_emit_by_name (self, "file-opened");
  }
  if (opener->profile_error != NULL) {
    ep_settings_store (self->settings, "profiles", opening->source, NULL);
    ep_document_fail (self, _ ("The last profile was not applied"), opener->profile_error);
  }
}

static void
clear_opener (gpointer data)
{
  Opener *opener = data;
  ep_task_dispose ((GDestroyNotify) ep_workspace_free, opener->workspace);
  g_clear_error (&opener->profile_error);
  g_object_unref (opener->document);
}

/* Whether the device or the edits that @opening needs are still in the workspace's hands. */
static gboolean
stands_in_the_way (const EpWorkspace *workspace, const EpOpenRequest *opening)
{
  if (opening->path == NULL)
    return workspace->acquisition != NULL;
  gboolean holds = g_strcmp0 (workspace->recording->path, opening->path) == 0;
  for (guint i = 0; i < workspace->sessions->len; i++)
    holds = holds
            || g_str_equal (g_array_index (workspace->sessions, EpRecordedSession, i).path,
                            opening->path);
  return holds;
}

void
ep_document_open (EpDocument *self, const EpOpenRequest *opening, gdouble start_sample)
{
  static const EpTask task = { NULL, open_workspace, on_opened, clear_opener };
  g_autofree char *path
      = opening->path != NULL ? g_canonicalize_filename (opening->path, NULL) : NULL;
  g_autofree char *remembered
      = path == NULL && opening->profile == NULL
            ? ep_settings_lookup (self->settings, "profiles", opening->source)
            : NULL;
  Opener opener
      = { g_object_ref (self), ++self->serial, *opening, remembered != NULL, start_sample };
  EpOpenRequest *own = &opener.opening;
  own->path = ep_intern (path);
  own->source = ep_intern (opening->source);
  own->profile = ep_intern (remembered != NULL ? remembered : opening->profile);
  own->layout = ep_intern (opening->layout);
  own->kind = ep_intern (opening->kind);
  own->species = ep_intern (opening->species);
  own->options.unit = ep_intern (opening->options.unit);
  own->options.kind = ep_intern (opening->options.kind);
  own->options.annotator = ep_intern (opening->options.annotator);
  g_autofree char *studies_folder = ep_settings_studies_folder (self->settings);
  own->studies_folder = ep_intern (studies_folder);
  own->study = ep_intern (opening->study);
  own->history_s = g_settings_get_double (self->settings, "history-seconds");
  own->budget_bytes = (gsize) g_settings_get_double (self->settings, "memory-megabytes") << 20;

  g_clear_error (&self->open_error);
  self->opening = ep_text (path != NULL ? path : own->source);
  if (path == NULL)
    end_source_behind (self);
  /* The source's own sessions can be open twice, since edits are merged. */
  if (self->workspace != NULL && stands_in_the_way (self->workspace, own)
      && (path == NULL || ep_document_live (self) != self))
    replace (self, NULL, NULL);
  ep_document_changed (self, EP_CHANGE_STATE);
  ep_task_queue (NULL, &task, &opener, sizeof opener);
}

void
ep_document_open_again (EpDocument *self, const EpPatient *patient, const char *study)
{
  EpOpenRequest request = self->opened;
  g_autofree char *profile = request.profile != NULL ? g_path_get_basename (request.profile) : NULL;
  /* Another profile has been loaded since, and the settings remember that one. */
  if (g_strcmp0 (profile, self->workspace->setup->profile) != 0)
    request.profile = NULL;
  if (ep_document_server (self).in_control && strstr (request.source, ",control=") == NULL)
    request.source = ep_text_printf ("%s,control=yes", request.source);
  request.patient = patient != NULL ? *patient : ep_patient_empty ();
  request.study = study;
  ep_document_open (self, &request, NAN);
}

void
ep_document_close (EpDocument *self)
{
  self->serial++;
  self->opening = NULL;
  end_source_behind (self);
  replace (self, NULL, NULL);
}

gdouble
ep_document_rate_hz (const EpDocument *self)
{
  return self->workspace->recording->stream->rate_hz;
}

void
ep_document_edit (EpDocument *self, const EpEdits *edits, gboolean amend)
{
  const guint n_events = self->workspace->events->len;
  ep_workspace_edit (self->workspace, edits, amend);
  ep_document_changed (
      self, EP_CHANGE_EDITS | (n_events != self->workspace->events->len ? EP_CHANGE_EVENTS : 0));
}

void
ep_document_set_setup (EpDocument *self, const EpSetup *setup, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *what = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  ep_workspace_set_setup (self->workspace, setup, what);
  ep_document_changed (self, EP_CHANGE_SETUP | EP_CHANGE_EDITS);
}

void
ep_document_undo (EpDocument *self, gboolean redo)
{
  g_autoptr (EpSetup) old = ep_setup_ref (self->workspace->setup);
  g_autoptr (EpEdits) before = ep_edits_ref (self->workspace->edits);
  if (!(redo ? ep_workspace_redo (self->workspace) : ep_workspace_undo (self->workspace)))
    return;
  /* The log may not be on the screen, and a drug must not leave it unseen. */
  for (guint i = 0; i < before->events->len; i++) {
    const EpEvent *event = &g_array_index (before->events, EpEvent, i);
    if (ep_events_find (self->workspace->edits->events, event, ep_document_rate_hz (self)) < 0)
      ep_document_say (self, _ ("Taken out of the log: %s"), event->text);
  }
  ep_document_changed (self, EP_CHANGE_EDITS | EP_CHANGE_EVENTS
                                 | (old != self->workspace->setup ? EP_CHANGE_SETUP : 0));
}

static void
finalize (GObject *object)
{
  EpDocument *self = EP_DOCUMENT (object);
  g_clear_handle_id (&self->timer, g_source_remove);
  ep_task_dispose ((GDestroyNotify) ep_workspace_free, self->workspace);
  g_clear_object (&self->behind);
  ep_wake_free (self->wake);
  g_clear_error (&self->open_error);
  g_object_unref (self->settings);
  G_OBJECT_CLASS (ep_document_parent_class)->finalize (object);
}

static void
ep_document_class_init (EpDocumentClass *class)
{
  const GType type = G_TYPE_FROM_CLASS (class);
  G_OBJECT_CLASS (class)->finalize = finalize;
  ep_change_signal_new (type);
  g_signal_new ("leaving", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new ("file-opened", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new ("said", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                G_TYPE_STRING);
  g_signal_new ("failed", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
                G_TYPE_STRING, G_TYPE_STRING);
}

static void
ep_document_init (EpDocument *self)
{
  self->wake = ep_wake_new (poll_workspace, self);
}

EpDocument *
ep_document_new (GSettings *settings)
{
  EpDocument *self = g_object_new (ep_document_get_type (), NULL);
  self->settings = g_object_ref (settings);
  return self;
}

gboolean
ep_has_controls (const EpWorkspace *workspace)
{
  return workspace->acquisition != NULL
         && ep_acquisition_source (workspace->acquisition)->controls->len > 0;
}

guint
ep_count_leads (const EpWorkspace *workspace, EpKind kind)
{
  guint count = 0;
  for (guint lead = 0; lead < workspace->setup->leads->len; lead++)
    count += ep_setup_lead (workspace->setup, lead)->kind == kind ? 1 : 0;
  return count;
}

gboolean
ep_has_ecg (const EpWorkspace *workspace)
{
  return ep_count_leads (workspace, EP_KIND_ECG) > 0;
}

gboolean
ep_has_map (const EpWorkspace *workspace)
{
  return workspace->setup->arrays->len > 0 || workspace->edits->points->len > 0;
}

void
ep_document_set_rules (EpDocument *self, const EpRules *rules, const char *what)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (self->workspace->setup);
  setup->rules = *rules;
  ep_document_set_setup (self, setup, "%s", what);
}
