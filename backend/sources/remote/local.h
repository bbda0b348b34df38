/* Servers on this machine: starting one that outlives its starter, and finding it again. */
#pragma once

#include "store/file.h"

/* Runs `@program serve` on @source in a session of its own, recording into a new study within
 * @studies_folder. Waits until it listens, and returns the specification that attaches to it. */
char *ep_local_server_start (const char *program, const char *source, const char *studies_folder,
                             GError **error);

/* Has the user's source choosers offer the server at HOST:PORT @address while the file is open. */
EpFile *ep_local_server_announce (const char *address);

/* Appends an EpOffer for each of those. */
void ep_local_servers_offer (GArray *offers);
