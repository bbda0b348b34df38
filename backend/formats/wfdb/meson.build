library_sources += files(
  'wfdb-annotations.c',
  'wfdb-differences.c',
  'wfdb-flac.c',
  'wfdb-words.c',
  'wfdb-write.c',
  'wfdb.c',
)
