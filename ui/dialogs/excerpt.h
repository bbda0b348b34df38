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
} EpExcerpt;

/* Of a file it is the whole; of a source, @span. */
EpExcerpt ep_excerpt_take (const EpWorkspace *workspace, EpSpan span);

/* Call it on the other thread before the recording is used. */
gboolean ep_excerpt_prepare (const EpExcerpt *excerpt, const EpProgress *progress, GError **error);
void ep_excerpt_clear (EpExcerpt *excerpt);
