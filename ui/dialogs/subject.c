#include "ui/dialogs/subject.h"

#include "engine/clip.h"

EpSubject
ep_subject_take (const EpWorkspace *workspace, EpSpan span)
{
  EpSubject subject
      = { .setup = ep_setup_ref (workspace->setup), .clip = workspace->acquisition != NULL };
  if (subject.clip) {
    subject.first_sample = span.start;
    subject.recording = ep_clip_new (workspace->recording, span, workspace->source_events);
    subject.edits = ep_edits_cut (workspace->edits, span);
  } else {
    subject.recording = ep_recording_ref (workspace->recording);
    subject.edits = ep_edits_copy (workspace->edits);
  }
  subject.edits->has_patient = TRUE;
  subject.edits->patient = *ep_workspace_patient (workspace);
  return subject;
}

gboolean
ep_subject_prepare (const EpSubject *subject, const EpProgress *progress, GError **error)
{
  return !subject->clip || ep_clip_find_gaps (subject->recording, progress, error);
}

void
ep_subject_clear (EpSubject *subject)
{
  ep_recording_unref (subject->recording);
  ep_setup_unref (subject->setup);
  ep_edits_unref (subject->edits);
}
