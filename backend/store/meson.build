library_sources += files(
  'edits-file.c',
  'file.c',
  'study.c',
)
