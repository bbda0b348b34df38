library_sources += files(
  'checksum.c',
  'hdf-types.c',
  'header-make.c',
  'header-read.c',
  'journal.c',
  'patient-slot.c',
  'recover.c',
  'seal.c',
  'session-reader.c',
  'session-writer.c',
)
