/* What the fuzz targets share. */
#pragma once

#include "core/base.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

/* Writes @data as files in an empty folder, and returns the path of the first. @names lists them,
 * with `|` between; each line "--8<--" in @data starts the next. */
const char *fuzz_write_files (const char *names, const uint8_t *data, size_t size);

/* Opens @path as a recording, and reads both of its ends. */
void fuzz_read_recording (const char *path);
