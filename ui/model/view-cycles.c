/* The cycle lengths of single leads. Each is found in the stretch on the screen alone, and has no
 * bearing on the beats. */
#include "beats/detector.h"
#include "ui/kit/task.h"
#include "ui/model/view-private.h"

/* While the view moves, they are found again this often. */
#define STEP_S 0.25

typedef struct {
  EpViewState *view;
  EpRecording *recording;
  EpLaneCycles cycles;
} Search;

static gboolean
shows_cycles (const EpViewState *self, guint lead)
{
  return g_array_index (self->styles, EpTraceStyle, lead).cycles;
}

static void
clear_cycles (EpLaneCycles *cycles)
{
  for (guint i = 0; i < cycles->n_leads; i++)
    g_clear_pointer (&cycles->beats[i], g_array_unref);
  g_clear_pointer (&cycles->setup, ep_setup_unref);
  cycles->n_leads = 0;
}

void
ep_view_forget_cycles (EpViewState *self)
{
  clear_cycles (&self->cycles);
}

static gboolean
search (gpointer data, const EpProgress *progress, GError **error)
{
  Search *self = data;
  g_autoptr (EpSetup) setup = ep_setup_copy (self->cycles.setup);
  for (guint i = 0; i < self->cycles.n_leads; i++) {
    setup->rules.reference = (gint) self->cycles.leads[i];
    /* The traces report a stretch that cannot be read. */
    self->cycles.beats[i] = ep_beats_detect (self->recording, setup, self->cycles.span, NULL, NULL);
  }
  return TRUE;
}

static void
on_searched (gpointer data, const GError *error)
{
  Search *self = data;
  EpViewState *view = self->view;
  const EpWorkspace *workspace = view->document->workspace;
  view->finding_cycles = FALSE;
  if (workspace != NULL && workspace->recording == self->recording) {
    clear_cycles (&view->cycles);
    view->cycles = self->cycles;
    self->cycles = (EpLaneCycles){ 0 };
  }
  if (workspace != NULL && view->time.motion == EP_MOTION_FROZEN)
    g_signal_emit_by_name (view, "changed", EP_CHANGE_LANES);
  ep_view_find_cycles (view);
}

static void
clear_search (gpointer data)
{
  Search *self = data;
  clear_cycles (&self->cycles);
  ep_recording_unref (self->recording);
  g_object_unref (self->view);
}

void
ep_view_find_cycles (EpViewState *self)
{
  static const EpTask task = { NULL, search, on_searched, clear_search };
  const EpWorkspace *workspace = self->document->workspace;
  if (workspace == NULL || self->finding_cycles)
    return;
  EpLaneCycles wanted = { 0 };
  for (guint lane = 0; lane < self->lanes.n_lanes; lane++)
    if (self->lanes.leads[lane] < MIN (self->styles->len, workspace->setup->leads->len)
        && shows_cycles (self, self->lanes.leads[lane]))
      wanted.leads[wanted.n_leads++] = self->lanes.leads[lane];
  const gdouble rate_hz = ep_document_rate_hz (self->document);
  const gdouble step = STEP_S * rate_hz;
  const gdouble end = floor (self->time.end_sample / step) * step;
  wanted.span
      = (EpSpan){ llround (end - self->time.span_samples - EP_DETECTOR_WARM_UP_S * rate_hz),
                  llround (end + (self->time.motion == EP_MOTION_FROZEN ? rate_hz : step)) };
  const EpLaneCycles *found = &self->cycles;
  if (wanted.n_leads == 0
      || (found->setup == workspace->setup && found->n_leads == wanted.n_leads
          && memcmp (&found->span, &wanted.span, sizeof wanted.span) == 0
          && memcmp (found->leads, wanted.leads, sizeof wanted.leads) == 0))
    return;
  wanted.setup = ep_setup_ref (workspace->setup);
  self->finding_cycles = TRUE;
  ep_task_run (NULL, &task,
               &(Search){ g_object_ref (self), ep_recording_ref (workspace->recording), wanted },
               sizeof (Search));
}

const GArray *
ep_view_cycles (const EpViewState *self, guint lead)
{
  if (!shows_cycles (self, lead) || self->cycles.setup != self->document->workspace->setup)
    return NULL;
  for (guint i = 0; i < self->cycles.n_leads; i++)
    if (self->cycles.leads[i] == lead)
      return self->cycles.beats[i];
  return NULL;
}
