/* Linked with every object of the library, so it builds only if the library needs nothing else. */
#include "formats/formats.h"

int
main (void)
{
  g_autoptr (EpRecording) recording = ep_formats_open ("/", NULL, NULL);
  return recording != NULL;
}
