#include "sources/common/source.h"

gpointer
ep_source_new (gsize size, const EpSourceOps *ops)
{
  EpSource *source = g_malloc0 (size);
  source->ops = ops;
  source->controls = g_array_new (FALSE, TRUE, sizeof (EpControl));
  source->gain_steps = g_array_new (FALSE, TRUE, sizeof (gdouble));
  source->gains = g_array_new (FALSE, TRUE, sizeof (gdouble));
  return source;
}

void
ep_source_close (EpSource *source)
{
  static const EpSourceOps closed = { NULL };
  if (source->ops->clear != NULL)
    source->ops->clear (source);
  source->ops = &closed;
}

void
ep_source_free (EpSource *source)
{
  ep_source_close (source);
  g_clear_pointer (&source->stream, ep_stream_unref);
  g_clear_pointer (&source->setup, ep_setup_unref);
  g_array_unref (source->controls);
  g_array_unref (source->gain_steps);
  g_array_unref (source->gains);
  g_free (source);
}

void
ep_source_add_control (EpSource *source, EpControl control)
{
  control.key = ep_text (control.key);
  control.label = ep_text (_ (control.label));
  g_array_append_val (source->controls, control);
}

gdouble
ep_control_settle (const EpControl *control, gdouble value, char text[EP_SINK_TEXT_BYTES])
{
  if (control->type == EP_CONTROL_CHOICE) {
    value = CLAMP (floor (value), 0, g_strv_length ((char **) control->choices) - 1);
    g_snprintf (text, EP_SINK_TEXT_BYTES, "%s: %s", control->label,
                control->choices[(guint) value]);
  } else if (control->type == EP_CONTROL_NUMBER) {
    value = CLAMP (value, control->lowest, control->highest);
    g_snprintf (text, EP_SINK_TEXT_BYTES, "%s: %g", control->label, value);
  } else if (control->type == EP_CONTROL_SWITCH) {
    g_snprintf (text, EP_SINK_TEXT_BYTES, "%s: %s", control->label,
                value != 0 ? _ ("on") : _ ("off"));
  } else {
    g_strlcpy (text, control->label, EP_SINK_TEXT_BYTES);
  }
  return value;
}

static gdouble
step_at_most (const GArray *steps, gdouble gain)
{
  for (guint i = steps->len; i-- > 0;)
    if (g_array_index (steps, gdouble, i) <= gain)
      return g_array_index (steps, gdouble, i);
  return NAN;
}

gboolean
ep_source_settle_gains (const EpSource *source, const gdouble *wanted, gdouble *gains_now,
                        char text[EP_SINK_TEXT_BYTES])
{
  gdouble lowest = INFINITY;
  gdouble highest = 0;
  guint n_changed = 0;
  for (guint i = 0; i < source->stream->n_channels; i++) {
    const gdouble gain = step_at_most (source->gain_steps, wanted[i]);
    if (gain == gains_now[i] || isnan (gain))
      continue;
    gains_now[i] = gain;
    lowest = MIN (lowest, gain);
    highest = MAX (highest, gain);
    n_changed++;
  }
  if (lowest == highest)
    g_snprintf (text, EP_SINK_TEXT_BYTES, _ ("Gain set to %g; channels changed: %u"), lowest,
                n_changed);
  else
    g_snprintf (text, EP_SINK_TEXT_BYTES, _ ("Gains set to %g to %g; channels changed: %u"), lowest,
                highest, n_changed);
  return n_changed > 0;
}
