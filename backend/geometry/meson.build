library_sources += files(
  'builtin-layouts.c',
  'mesh.c',
  'neighbours.c',
)
