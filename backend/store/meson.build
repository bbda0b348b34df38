library_sources += files(
  'edits-change.c',
  'edits-file.c',
  'file.c',
  'identity.c',
  'shared-file.c',
  'study.c',
)
