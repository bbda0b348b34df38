/* The folder of all studies: listing, searching, backing up and restoring them. Unless it says
 * otherwise, each function waits for the disk; any thread. */
#pragma once

#include "store/study.h"

typedef struct {
  EpText path;
  EpText problem;       /* why it cannot be read, or "" */
  EpText conflict;      /* where it names another patient than the study, a sentence; or "" */
  gint64 start_time_us; /* 0 where unknown */
  gdouble rate_hz;
  gdouble length_s;
  gboolean simulated;
  gboolean complete;
  GArray *kept; /* EpKeptBeat */
} EpListedSession;

typedef struct {
  EpText folder;
  EpText date;
  EpPatient patient;
  GArray *sessions; /* EpListedSession, oldest first */
} EpListedStudy;

/* The EpListedStudy structs of @studies_folder, newest first, that match @query (NULL for all). */
GPtrArray *ep_studies_list (const char *studies_folder, const char *query);

/* Whether each word of @query is in the name, ID, birth date or date, ignoring case and accents.
 * Does not touch the disk. */
gboolean ep_study_matches (const EpListedStudy *study, const char *query);

/* The paths of the sessions that were never closed, and that nothing is recording now. Each is for
 * ep_session_recover(). */
GStrv ep_studies_interrupted (const char *studies_folder);

/* Copies the study in @folder into @destination, reads the copy back from the disk and compares it.
 * The copy appears only when it is verified, and never replaces a folder: a second one gets a
 * number. Returns its path. */
char *ep_study_back_up (const char *folder, const char *destination, const EpProgress *progress,
                        GError **error);

/* Copies a back-up into @studies_folder in the same way, checking each file against the checksums
 * that were taken when it was made. */
char *ep_study_restore (const char *backup_folder, const char *studies_folder,
                        const EpProgress *progress, GError **error);
