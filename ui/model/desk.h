/* The workspace as the windows see it: it opens, records and edits without ever waiting, and tells
 * them what has changed. Besides "changed" it emits "said" (text, for a toast), "failed"
 * (heading, text) and, when its first window closes, "leaving". */
#pragma once

#include "engine/workspace.h"
#include "sources/remote/remote.h"
#include "ui/model/change.h"

G_DECLARE_FINAL_TYPE (EpDesk, ep_desk, EP, DESK, GObject)

/* Its members are for reading. */
struct _EpDesk {
  GObject parent;
  GSettings *settings;
  EpWorkspace *workspace; /* NULL while nothing is open */
  EpText source;          /* the specification of the workspace's source, or NULL */
  EpText study;           /* the folder that the next session goes to; NULL for a new study */
  EpText opening;         /* what is being opened, or NULL */
  GError *open_error;     /* why the last thing could not be opened, or NULL */
  EpOpening refused;      /* that thing; its strings are interned */
  gdouble start_sample;   /* where the views of a file start, or NaN */
  gboolean starting;      /* a session's folder is being made */
  GError *start_error;    /* why that failed, or NULL */
  gint64 start_from;

  GSource *wake;
  guint timer;
  guint serial;
};

EpDesk *ep_desk_new (GSettings *settings);

/* Replaces the workspace, which must not be recording. A file that cannot be opened leaves it. The
 * history and budget of @opening come from the settings. */
void ep_desk_open (EpDesk *self, const EpOpening *opening, gdouble start_sample);
void ep_desk_close (EpDesk *self);

void ep_desk_changed (EpDesk *self, EpChange changes);
void ep_desk_say (EpDesk *self, const char *format, ...) G_GNUC_PRINTF (2, 3);
void ep_desk_fail (EpDesk *self, const char *heading, const GError *error);

/* The rest needs a workspace. To change edits or set-up, change a copy and hand that back. */
gdouble ep_desk_rate_hz (const EpDesk *self);
void ep_desk_edit (EpDesk *self, const EpEdits *edits, gboolean amend);
void ep_desk_set_setup (EpDesk *self, const EpSetup *setup, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
void ep_desk_undo (EpDesk *self, gboolean redo);
void ep_desk_log (EpDesk *self, gdouble sample, const char *kind, const char *text);

/* These are in desk-study.c. */
gboolean ep_desk_is_recording (const EpDesk *self);

/* The server that the source comes from; zeros where there is none. Needs no workspace. */
EpRemoteState ep_desk_server (const EpDesk *self);

/* Starts a session in the study, or in a new one within @studies_folder unless that is NULL. */
void ep_desk_record (EpDesk *self, const char *studies_folder);
void ep_desk_stop_recording (EpDesk *self);
void ep_desk_set_patient (EpDesk *self, const EpPatient *patient);

/* Later sessions go to the study in @folder, of @patient; both NULL for a new one. */
void ep_desk_set_study (EpDesk *self, const char *folder, const EpPatient *patient);

/* The folder that pictures of the workspace are kept in; NULL before its first session. */
char *ep_desk_folder (const EpDesk *self);
