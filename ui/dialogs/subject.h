/* What an export or a report is made of: the open file, or a fixed stretch of the running source.
 * It holds its own references, so it can go to another thread. */
#pragma once

#include "engine/workspace.h"

typedef struct {
  EpRecording *recording;
  EpSetup *setup;
  EpEdits *edits;      /* with the patient */
  gint64 first_sample; /* where its clock starts on the workspace's */
  gboolean clip;
} EpSubject;

/* Of a file it is the whole; of a source, @span. */
EpSubject ep_subject_take (const EpWorkspace *workspace, EpSpan span);

/* Call it on the other thread before the recording is used. */
gboolean ep_subject_prepare (const EpSubject *subject, const EpProgress *progress, GError **error);
void ep_subject_clear (EpSubject *subject);
