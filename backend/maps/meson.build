backend_sources += files(
  'builtin.c',
  'map.c',
  'mesh.c',
  'neighbours.c',
  'surface.c',
  'view.c',
)
