/* Studies. A studies folder holds one private folder for each, named by its date, with
 * `study.json`, the sessions, their edits and pictures. Everything here waits for the disk; any
 * thread. */
#pragma once

#include "core/recording.h"

/* What `study.json` holds. */
typedef struct {
  EpText folder;
  EpText id;   /* its sessions state it; "" until a study of version 1 is first changed */
  EpText date; /* when it was created, as local "YYYY-MM-DD HH:MM" */
  EpPatient patient;
  GArray *former_patients; /* EpPatient: each name and ID that was corrected away */
  GArray *log;             /* EpEvent, with Unix time in microseconds as `sample` */
  GArray *withdrawn;       /* the same: entries that were undone */
  gboolean from_version_1; /* it has sessions that state no study */
} EpStudy;

void ep_study_free (EpStudy *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpStudy, ep_study_free)

/* Makes a study in @studies_folder, and that too if need be. @patient may be NULL, and so may @id,
 * unless it carries on a study whose disk is full. */
EpStudy *ep_study_create (const char *studies_folder, const EpPatient *patient, const char *id,
                          GError **error);

/* Fails with EP_ERROR_NOT_FOUND where @folder is no study. Damage adds a char * to @warnings,
 * unless that is NULL. */
EpStudy *ep_study_read (const char *folder, GPtrArray *warnings, GError **error);
char *ep_study_file_path (const char *folder);

/* The patient and the log of @self, as edits on the clock of @stream. */
EpEdits *ep_study_as_edits (const EpStudy *self, const EpStream *stream);

/* Applies the patient and the entries of a change, which is on the clock of @recording, to what the
 * study holds now, under its lock. Returns the result, which always has an ID. */
EpStudy *ep_study_save_change (const char *folder, const EpRecording *recording,
                               const EpEdits *before, const EpEdits *after, GError **error);

/* The path that the next session of the study in @folder should take. */
char *ep_study_next_session_path (const char *folder);

/* The first of NAME-2.h5, NAME-3.h5 and so on, for the @path NAME.h5, that does not exist and whose
 * number is at least @lowest. */
char *ep_session_unused_path (const char *path, guint lowest);

/* A path in @parent that is free: @name, or else @name with a number. */
char *ep_study_unused_path (const char *parent, const char *name);
