library_sources += files(
  'wfdb-annotations.c',
  'wfdb-write.c',
  'wfdb.c',
)
