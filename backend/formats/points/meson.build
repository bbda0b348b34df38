library_sources += files(
  'mat-stream.c',
  'openep-read.c',
  'openep-write.c',
  'point-files.c',
  'point-labels.c',
  'point-tables.c',
)
