#include "core/event.h"

#define SAME_MOMENT_S 1e-4

const EpField ep_event_fields[] = {
  EP_FIELD (EpEvent, sample, SAMPLE),
  EP_FIELD (EpEvent, kind, TEXT),
  EP_FIELD (EpEvent, text, TEXT),
  { 0 },
};

void
ep_events_add (GArray *events, gdouble sample, const char *kind, const char *text)
{
  const EpEvent event = { sample, ep_text (kind), ep_text (text) };
  guint place = events->len;
  while (place > 0 && g_array_index (events, EpEvent, place - 1).sample > sample)
    place--;
  g_array_insert_val (events, place, event);
}

gint
ep_events_find (const GArray *events, const EpEvent *event, gdouble rate_hz)
{
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *own = &g_array_index (events, EpEvent, i);
    if (own->kind == event->kind && own->text == event->text
        && fabs (own->sample - event->sample) <= SAME_MOMENT_S * rate_hz)
      return (gint) i;
  }
  return -1;
}

gboolean
ep_event_is_entered (const char *kind)
{
  static const char *const kinds[] = { EP_EVENT_BOOKMARK, EP_EVENT_NOTE,       EP_EVENT_DRUG,
                                       EP_EVENT_PICTURE,  EP_EVENT_CORRECTION, NULL };
  return g_strv_contains (kinds, kind);
}

gint
ep_beats_nearest (const GArray *beats, gdouble sample)
{
  if (beats->len == 0)
    return -1;
  const EpBeatTime *times = &g_array_index (beats, EpBeatTime, 0);
  guint low = 0;
  for (guint high = beats->len - 1; low < high;) {
    const guint middle = (low + high) / 2;
    if ((times[middle].sample + times[middle + 1].sample) / 2 < sample)
      low = middle + 1;
    else
      high = middle;
  }
  return (gint) low;
}
