#include "ui/model/gain.h"

#include "dsp/auto-gain.h"
#include "ui/kit/task.h"
#include "ui/model/view-private.h"

/* A lane is this high at a display gain of 1. */
#define UNITY_RANGE_MV 32.0
#define N_DISPLAY_STEPS 8

static EpAcquisition *
hardware_of (const EpViewState *view)
{
  EpAcquisition *acquisition = ep_view_workspace (view)->acquisition;
  const EpRemoteState server = ep_document_server (ep_view_document (view));
  return acquisition != NULL && server.attached == server.in_control
                 && ep_acquisition_source (acquisition)->gain_steps->len > 0
             ? acquisition
             : NULL;
}

GArray *
ep_gain_steps (const EpViewState *view)
{
  if (hardware_of (view) != NULL)
    return g_array_ref (ep_acquisition_source (hardware_of (view))->gain_steps);
  GArray *steps = g_array_new (FALSE, FALSE, sizeof (gdouble));
  for (guint i = 0; i < N_DISPLAY_STEPS; i++)
    g_array_append_vals (steps, &(gdouble){ 1 << i }, 1);
  return steps;
}

gdouble
ep_gain_get (const EpViewState *view, guint lead)
{
  if (hardware_of (view) != NULL && lead < ep_view_setup (view)->n_channels)
    return ep_acquisition_gain (hardware_of (view), lead);
  const EpLeadScale *scale = ep_view_scale (view, lead);
  return scale->by_hand ? UNITY_RANGE_MV / scale->range : (gdouble) NAN;
}

void
ep_gain_set (EpViewState *view, const GArray *leads, gdouble gain)
{
  for (guint i = 0; i < leads->len; i++) {
    const guint lead = g_array_index (leads, guint, i);
    if (hardware_of (view) != NULL && lead < ep_view_setup (view)->n_channels && !isnan (gain))
      ep_acquisition_set_gain (hardware_of (view), lead, gain);
    else
      ep_view_fit_scale (view, lead, &(EpLeadScale){ UNITY_RANGE_MV / gain, NAN, !isnan (gain) });
  }
  ep_view_changed (view, EP_CHANGE_LANES);
}

typedef struct {
  EpDocument *document;
  EpRecording *recording;
  EpAcquisition *acquisition;
} Fitting;

static gboolean
fit_hardware (gpointer data, const EpProgress *progress, GError **error)
{
  const Fitting *fitting = data;
  const guint n_channels = fitting->recording->stream->n_channels;
  g_autofree gdouble *gains = g_new (gdouble, n_channels);
  for (guint i = 0; i < n_channels; i++)
    gains[i] = ep_acquisition_gain (fitting->acquisition, i);
  if (!ep_auto_gain (fitting->recording, ep_acquisition_source (fitting->acquisition)->gain_steps,
                     gains, error))
    return FALSE;
  for (guint i = 0; i < n_channels; i++)
    ep_acquisition_set_gain (fitting->acquisition, i, gains[i]);
  return TRUE;
}

static void
on_fitted (gpointer data, const GError *error)
{
  EpDocument *document = ((Fitting *) data)->document;
  if (error != NULL)
    ep_document_fail (document, _ ("The gains were not set"), error);
  else
    ep_document_say (document, "%s", _ ("The amplifiers' gains now suit the signals"));
}

static void
clear_fitting (gpointer data)
{
  const Fitting *fitting = data;
  g_object_unref (fitting->document);
  ep_recording_unref (fitting->recording);
  ep_acquisition_unref (fitting->acquisition);
}

void
ep_gain_fit (EpViewState *view)
{
  static const EpTask task = { NULL, fit_hardware, on_fitted, clear_fitting };
  for (guint lead = 0; lead < view->scales->len; lead++)
    ep_view_fit_scale (view, lead, &(EpLeadScale){ NAN });
  view->lanes.surface_mm_mv = EP_SURFACE_MM_MV;
  ep_view_changed (view, EP_CHANGE_LANES);
  if (hardware_of (view) == NULL)
    return;
  const Fitting fitting = { g_object_ref (ep_view_document (view)),
                            ep_recording_ref (ep_view_workspace (view)->recording),
                            ep_acquisition_ref (hardware_of (view)) };
  ep_task_queue (NULL, &task, &fitting, sizeof fitting);
}
