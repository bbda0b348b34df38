#include "report/draft.h"

char *
ep_draft_clock (const EpDraft *draft, gdouble sample)
{
  /* An entry of the study's log may lie outside this recording. */
  if (sample < -1 || sample > (gdouble) draft->recording->n_samples + 1)
    return g_strdup (sample < 0 ? _ ("before") : _ ("after"));
  const gdouble tenths = round (fmax (sample, 0) / draft->recording->stream->rate_hz * 10);
  return g_strdup_printf ("%.0f:%04.1f", floor (tenths / 600), fmod (tenths, 600) / 10);
}

gint
ep_draft_first_beat (const EpDraft *draft)
{
  const gdouble least
      = draft->setup->rules.window_ms / 2 * draft->recording->stream->rate_hz / 1000;
  if (draft->beats->len == 0)
    return -1;
  return draft->beats->len > 1 && g_array_index (draft->beats, EpBeatTime, 0).sample < least ? 1
                                                                                             : 0;
}
