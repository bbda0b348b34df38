/* Reads the files FUZZ_FILES as a recording. */
#include "fuzz.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  fuzz_read_recording (fuzz_write_files (FUZZ_FILES, data, size));
  return 0;
}
