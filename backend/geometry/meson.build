library_sources += files(
  'builtin-layouts.c',
  'electrodes.c',
  'insertion.c',
  'mesh.c',
  'neighbours.c',
)
