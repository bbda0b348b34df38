#include "sources/common/pacer.h"

#define PERIOD_US 4000

gboolean
ep_pacer_init (EpPacer *pacer, EpSpec *spec, gdouble rate_hz, GError **error)
{
  *pacer = (EpPacer){ .rate_hz = rate_hz, .speed = 1 };
  if (g_strcmp0 (ep_spec_text (spec, "speed"), "max") == 0) {
    pacer->speed = 0;
    return TRUE;
  }
  return ep_spec_number (spec, "speed", 0.001, 1000, &pacer->speed, error);
}

static gint64
samples_due (const EpPacer *pacer)
{
  const gdouble elapsed_s = (gdouble) (g_get_monotonic_time () - pacer->started_us) / 1e6;
  return (gint64) (elapsed_s * pacer->speed * pacer->rate_hz);
}

guint
ep_pacer_wait (EpPacer *pacer, gint64 next, guint most)
{
  if (pacer->speed == 0)
    return most;
  if (pacer->started_us == 0)
    pacer->started_us = g_get_monotonic_time ();
  if (samples_due (pacer) - next < most)
    g_usleep (PERIOD_US);
  const gint64 due = samples_due (pacer) - next;
  return (guint) CLAMP (due, 0, most);
}
