/* The table of drivers. */
#include "core/debug-log.h"
#include "sources/devices/drivers.h"
#include "sources/file.h"
#include "sources/remote/remote.h"
#include "sources/sim/sim.h"
#include "sources/sources.h"

static const EpDriver *const drivers[] = {
  &ep_biosemi_driver, &ep_mux_driver, &ep_dataq_driver, &ep_rhx_driver,
  &ep_remote_driver,  &ep_sim_driver, &ep_file_driver,
};

GArray *
ep_sources_list (void)
{
  GArray *offers = g_array_new (FALSE, TRUE, sizeof (EpOffer));
  for (gsize i = 0; i < G_N_ELEMENTS (drivers); i++)
    if (drivers[i]->offer != NULL)
      drivers[i]->offer (offers);
  return offers;
}

static EpSource *
open_with (const EpDriver *driver, EpSpec *spec, GError **error)
{
  GError *cause = NULL;
  EpSource *source = driver->open (spec, &cause);
  ep_debug (EP_DEBUG_DEVICES, "opening a source with the driver %s: %s", driver->name,
            ep_debug_outcome (cause));
  if (source == NULL)
    g_propagate_error (error, cause);
  else if (source->setup == NULL)
    source->setup = ep_setup_new (source->stream);
  return source;
}

EpSource *
ep_sources_open (const char *text, GError **error)
{
  g_autoptr (EpSpec) spec = ep_spec_parse (text, error);
  if (spec == NULL)
    return NULL;
  for (gsize i = 0; i < G_N_ELEMENTS (drivers); i++) {
    if (g_str_equal (drivers[i]->name, ep_spec_name (spec)))
      return open_with (drivers[i], spec, error);
  }
  ep_fail (error, EP_ERROR_USAGE, "there is no source \"%s\"; `epicard devices` lists them",
           ep_spec_name (spec));
  return NULL;
}
