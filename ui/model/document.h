/* The workspace as the windows see it: it opens, records and edits without ever waiting, and tells
 * them what has changed. Besides "changed" it emits "said" (text, for a toast), "failed"
 * (heading, text), "file-opened" and, when its first window closes, "leaving". */
#pragma once

#include "engine/workspace.h"
#include "sources/remote/remote.h"
#include "ui/model/change.h"

G_DECLARE_FINAL_TYPE (EpDocument, ep_document, EP, DOCUMENT, GObject)

/* Its members are for reading. */
struct _EpDocument {
  GObject parent;
  GSettings *settings;
  EpWorkspace *workspace; /* NULL while nothing is open */
  EpText source;          /* the specification of the workspace's source, or NULL */
  EpText opening;         /* what is being opened, or NULL */
  GError *open_error;     /* why the last thing could not be opened, or NULL */
  EpOpenRequest refused;  /* that thing; its strings are interned */
  gdouble start_sample;   /* where the views of a file start, or NaN */
  EpOpenRequest opened;   /* what the workspace was opened with; its strings are interned */
  EpDocument *behind;     /* holds the source that runs on while a file is open, or NULL */

  GSource *wake;
  guint timer;
  guint serial;
};

EpDocument *ep_document_new (GSettings *settings);

/* Replaces the workspace, which must not be recording. A file that cannot be opened leaves it, and
 * a source runs on behind a file. The history and budget of @opening come from the settings. */
void ep_document_open (EpDocument *self, const EpOpenRequest *opening, gdouble start_sample);
/* Starts the same source and rig afresh. Most callers want ep_document_next_patient(). */
void ep_document_open_again (EpDocument *self, const EpPatient *patient, const char *study);
void ep_document_close (EpDocument *self);

/* The document whose source is running: @self, the one behind it, or NULL. */
EpDocument *ep_document_live (EpDocument *self);
/* Closes the file, and brings forward the source that has run on behind it. */
void ep_document_back_to_live (EpDocument *self);

void ep_document_changed (EpDocument *self, EpChange changes);
void ep_document_say (EpDocument *self, const char *format, ...) G_GNUC_PRINTF (2, 3);
void ep_document_fail (EpDocument *self, const char *heading, const GError *error);

/* The server that the source comes from; zeros where there is none. Needs no workspace. */
EpRemoteState ep_document_server (const EpDocument *self);

/* The rest needs a workspace. To change edits or set-up, change a copy and hand that back. */
gdouble ep_document_rate_hz (const EpDocument *self);
void ep_document_edit (EpDocument *self, const EpEdits *edits, gboolean amend);
void ep_document_set_setup (EpDocument *self, const EpSetup *setup, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
void ep_document_set_rules (EpDocument *self, const EpRules *rules, const char *what);
void ep_document_undo (EpDocument *self, gboolean redo);

/* Whether there is an array or a probe point to map; and whether the source has controls. */
gboolean ep_has_map (const EpWorkspace *workspace);
gboolean ep_has_controls (const EpWorkspace *workspace);
gboolean ep_has_ecg (const EpWorkspace *workspace);
guint ep_count_leads (const EpWorkspace *workspace, EpKind kind);

/* These are in document-study.c. */
gboolean ep_document_is_recording (const EpDocument *self);

/* Starts a session in the study, or in a new one within @studies_folder unless that is NULL. */
void ep_document_record (EpDocument *self, const char *studies_folder);
/* The length so far of the session that is being recorded, on the server if this controls it. */
gdouble ep_document_recorded_s (const EpDocument *self);
void ep_document_stop_recording (EpDocument *self);
void ep_document_log (EpDocument *self, gdouble sample, const char *kind, const char *text);
void ep_document_correct_patient (EpDocument *self, const EpPatient *patient);

/* Ends this patient's study, and starts the source afresh for @patient, or for the earlier study in
 * @study. Each may be NULL. */
void ep_document_next_patient (EpDocument *self, const EpPatient *patient, const char *study);

/* Why edits would be lost if the workspace were closed now, or NULL. Needs no workspace. */
EpText ep_document_unsaved (const EpDocument *self);

/* A study that is yet to be made goes where the preferences say now. */
void ep_document_follow_studies_folder (EpDocument *self);

/* The folder that pictures of the workspace are kept in; NULL while it has no study. */
char *ep_document_folder (const EpDocument *self);
