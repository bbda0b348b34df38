/* Reads a session whose header, which is libhdf5's to parse, is sound, and whose journal and index
 * are the fixture's with the input laid over them. */
#include "fuzz.h"
#include "store/session/recover.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree char *bytes = NULL;
  gsize length = 0;
  g_assert_true (g_file_get_contents (FUZZ_FILES, &bytes, &length, NULL));
  const gsize start = (gsize) ((char *) memmem (bytes, length, "EpRecord", 8) - bytes);
  /* Three bytes change one; two left over cut the file. */
  for (; size >= 3; data += 3, size -= 3)
    bytes[start + (gsize) (data[0] << 8 | data[1]) % (length - start)] = (char) data[2];
  if (size == 2)
    length = start + (gsize) (data[0] << 8 | data[1]) % (length - start);
  const char *path = fuzz_write_files ("a.h5", (const uint8_t *) bytes, length);
  g_autoptr (GArray) damaged = ep_session_verify (path, NULL, NULL);
  ep_session_recover (path, NULL, NULL);
  return 0;
}
