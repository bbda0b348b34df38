#include "app/options/command.h"
#include "sources/sources.h"

#include <stdio.h>

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (GStrv) operands = ep_command_parse (command, arguments, NULL, NULL, 0, error);
  if (operands == NULL)
    return FALSE;
  g_autoptr (GArray) offers = ep_sources_list ();
  puts ("source,status,title,detail");
  for (guint i = 0; i < offers->len; i++) {
    const EpOffer *offer = &g_array_index (offers, EpOffer, i);
    g_autofree char *spec = g_strconcat (offer->spec, offer->asks, NULL);
    ep_print_text (TRUE, spec);
    ep_print_text (FALSE, offer->simulated ? "simulated"
                          : offer->present ? "available"
                                           : "not found");
    ep_print_text (FALSE, offer->title);
    ep_print_text (FALSE, ep_text_or_empty (offer->detail));
    putchar ('\n');
  }
  return TRUE;
}

const EpCommand ep_command_devices
    = { "devices", "", N_ ("List the front ends and the simulator's scenarios"), run };
