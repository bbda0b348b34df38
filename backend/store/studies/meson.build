library_sources += files(
  'backup.c',
  'studies.c',
)
