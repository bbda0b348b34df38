library_sources += files(
  'cache.c',
  'edits-change.c',
  'edits-file.c',
  'file.c',
  'identity.c',
  'shared-file.c',
  'study.c',
)
