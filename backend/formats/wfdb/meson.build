library_sources += files(
  'wfdb-annotations.c',
  'wfdb-words.c',
  'wfdb-write.c',
  'wfdb.c',
)
