/* Opens the files FUZZ_FILES as a recording, and reads both of its ends. */
#include "formats/formats.h"
#include "fuzz.h"

#define N_ROWS 150

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (EpRecording) recording = ep_formats_open (fuzz_write_files (FUZZ_FILES, data, size),
                                                       &(EpOpenOptions){ .rate_hz = 1000 }, &error);
  g_assert_true ((recording == NULL) == (error != NULL));
  if (recording == NULL)
    return 0;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) N_ROWS * recording->stream->n_channels);
  ep_recording_read (recording, (EpSpan){ 0, N_ROWS }, rows, NULL);
  ep_recording_read (recording, (EpSpan){ recording->n_samples - N_ROWS, recording->n_samples },
                     rows, NULL);
  return 0;
}
