/* Studies. A studies folder holds one private folder for each, named by its date, with
 * `study.json`, the sessions, their edits and pictures. Everything here waits for the disk; any
 * thread. */
#pragma once

#include "core/edits.h"

typedef struct {
  EpText path;
  EpText problem;       /* why it cannot be read, or "" */
  gint64 start_time_us; /* 0 where unknown */
  gdouble rate_hz;
  gdouble length_s;
  gboolean simulated;
  gboolean complete;
  GArray *kept; /* EpKeptBeat */
} EpStudySession;

typedef struct {
  EpText folder;
  EpText date; /* when it was created, as local "YYYY-MM-DD HH:MM" */
  EpPatient patient;
  GArray *sessions; /* EpStudySession, oldest first */
} EpStudy;

/* Makes a study in @studies_folder, and that too if need be, and returns the study's folder.
 * @patient may be NULL. */
char *ep_study_create (const char *studies_folder, const EpPatient *patient, GError **error);

/* The path that the next session of the study in @folder should take. */
char *ep_study_next_session_path (const char *folder);

/* The first of NAME-2.h5, NAME-3.h5 and so on, for the @path NAME.h5, that does not exist and whose
 * number is at least @lowest. */
char *ep_session_unused_path (const char *path, guint lowest);

/* Fails with EP_ERROR_NOT_FOUND where @folder is no study. */
gboolean ep_study_get_patient (const char *folder, EpPatient *patient, GError **error);

/* Fills in the date and the patient of @study; they are empty where it fails. */
gboolean ep_study_read_details (const char *folder, EpStudy *study, GError **error);

/* Checks @patient and stores it. ep_edits_load() then gives it for every session of the study. */
gboolean ep_study_set_patient (const char *folder, const EpPatient *patient, GError **error);

/* A path in @parent that is free: @name, or else @name with a number. */
char *ep_study_unused_path (const char *parent, const char *name);
