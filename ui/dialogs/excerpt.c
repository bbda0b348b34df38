#include "ui/dialogs/excerpt.h"

#include "engine/clip.h"

EpExcerpt
ep_excerpt_take (const EpWorkspace *workspace, EpSpan span)
{
  EpExcerpt excerpt
      = { .setup = ep_setup_ref (workspace->setup), .clip = workspace->acquisition != NULL };
  if (excerpt.clip) {
    excerpt.first_sample = span.start;
    excerpt.recording = ep_clip_new (workspace->recording, span, workspace->source_events);
    excerpt.edits = ep_edits_cut (workspace->edits, span);
    /* The report prints the study's whole log. */
    g_array_unref (excerpt.edits->events);
    excerpt.edits->events = g_array_copy (workspace->edits->events);
    ep_fields_shift (ep_event_fields, excerpt.edits->events, (gdouble) -span.start);
  } else {
    excerpt.recording = ep_recording_ref (workspace->recording);
    excerpt.edits = ep_edits_copy (workspace->edits);
  }
  return excerpt;
}

gboolean
ep_excerpt_prepare (const EpExcerpt *excerpt, const EpProgress *progress, GError **error)
{
  return !excerpt->clip || ep_clip_find_gaps (excerpt->recording, progress, error);
}

void
ep_excerpt_clear (EpExcerpt *excerpt)
{
  ep_recording_unref (excerpt->recording);
  ep_setup_unref (excerpt->setup);
  ep_edits_unref (excerpt->edits);
}
