#include "engine/map-goal.h"

#include "beats/detector.h"

void
ep_map_goal_assign (EpMapGoal *to, const EpMapGoal *from)
{
  g_autoptr (EpSetup) old_setup = (EpSetup *) to->setup;
  g_autoptr (EpEdits) old_edits = (EpEdits *) to->edits;
  *to = *from;
  if (from->setup != NULL) {
    ep_setup_ref (from->setup);
    ep_edits_ref (from->edits);
  }
}

static void
clear_marked (gpointer data)
{
  EpMarked *marked = data;
  g_free (marked->marks);
  g_array_unref (marked->spikes);
}

void
ep_marked_release (gpointer marked)
{
  g_atomic_rc_box_release_full (marked, clear_marked);
}

static gdouble
sample_at (const GPtrArray *list, guint index)
{
  return ((const EpMarked *) list->pdata[index])->time.sample;
}

guint
ep_marked_find (const GPtrArray *list, gdouble sample)
{
  guint index = 0;
  while (index < list->len && sample_at (list, index) < sample)
    index++;
  return index;
}

void
ep_marked_put (GPtrArray *list, EpMarked *marked)
{
  const guint index = ep_marked_find (list, marked->time.sample);
  if (index < list->len && sample_at (list, index) == marked->time.sample)
    g_ptr_array_remove_index (list, index);
  g_ptr_array_insert (list, (gint) index, marked);
  if (list->len > EP_MAX_MARKED)
    g_ptr_array_remove_index (list, index > EP_MAX_MARKED / 2 ? 0 : EP_MAX_MARKED);
}

gboolean
ep_marked_forget_lost (GPtrArray *list, const GArray *beats)
{
  const guint before = list->len;
  for (guint i = before; i-- > 0;) {
    const gint index = ep_beats_nearest (beats, sample_at (list, i));
    if (index < 0 || g_array_index (beats, EpBeatTime, index).sample != sample_at (list, i))
      g_ptr_array_remove_index (list, i);
  }
  return list->len < before;
}

static void
clear_findings (gpointer data)
{
  EpMapResults *results = data;
  ep_setup_unref (results->setup);
  ep_edits_unref (results->edits);
  g_clear_pointer (&results->beat, ep_beat_unref);
  g_clear_pointer (&results->waves, ep_wave_set_unref);
  for (guint i = 0; i < results->n_maps; i++)
    g_clear_pointer (&results->maps[i], ep_map_unref);
  g_ptr_array_unref (results->marked);
  g_clear_pointer (&results->match, ep_pace_match_unref);
  g_clear_error (&results->error);
}

void
ep_map_results_unref (EpMapResults *results)
{
  g_atomic_rc_box_release_full (results, clear_findings);
}

static gboolean
same_number (gdouble first, gdouble second)
{
  return first == second || (isnan (first) && isnan (second));
}

gboolean
ep_map_goal_same_maps (const EpMapGoal *first, const EpMapGoal *second)
{
  gboolean same
      = first->n_maps == second->n_maps && same_number (first->other_sample, second->other_sample);
  for (guint i = 0; same && i < first->n_maps; i++) {
    const EpMapRequest *a = &first->maps[i].request;
    const EpMapRequest *b = &second->maps[i].request;
    same = first->maps[i].of_other == second->maps[i].of_other && a->kind == b->kind
           && a->array == b->array && a->polar == b->polar && same_number (a->step, b->step)
           && same_number (a->low, b->low) && same_number (a->high, b->high)
           && same_number (a->cursor_sample, b->cursor_sample)
           && a->stretch.start == b->stretch.start && a->stretch.end == b->stretch.end;
  }
  return same;
}
