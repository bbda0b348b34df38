#include "ep-study/context.h"

gint
ep_context_beat_between (const EpProtocolContext *context, gdouble from, gdouble to)
{
  const GArray *beats = context->beats;
  guint index = (guint) MAX (ep_beats_nearest (beats, from), 0);
  while (index < beats->len && g_array_index (beats, EpBeatTime, index).sample < from)
    index++;
  return index < beats->len
                 && g_array_index (beats, EpBeatTime, index).sample
                        < MIN (to, (gdouble) context->scanned)
             ? (gint) index
             : -1;
}
