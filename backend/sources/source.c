#include "sources/source.h"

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
ep_source_free (EpSource *source)
{
  if (source->ops->clear != NULL)
    source->ops->clear (source);
  g_clear_pointer (&source->stream, ep_stream_unref);
  g_clear_pointer (&source->setup, ep_setup_unref);
  g_array_unref (source->controls);
  g_array_unref (source->gain_steps);
  g_array_unref (source->gains);
  g_free (source);
}
