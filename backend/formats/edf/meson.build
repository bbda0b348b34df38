library_sources += files(
  'edf-header.c',
  'edf-write.c',
  'edf.c',
)
