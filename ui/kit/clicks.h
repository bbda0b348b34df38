/* Keeps GTK from losing clicks on a busy machine. */
#pragma once

/* Call it once, before the first window. It covers every window and popover, GTK's own too. */
void ep_clicks_protect (void);
