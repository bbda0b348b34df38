library_sources += files(
  'checksum.c',
  'hdf-types.c',
  'header-make.c',
  'header-read.c',
  'journal.c',
  'packing.c',
  'patient-slot.c',
  'quick-deflate.c',
  'recover.c',
  'seal.c',
  'session-reader.c',
  'session-writer.c',
)
