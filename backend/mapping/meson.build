library_sources += files(
  'belt.c',
  'fibrillation.c',
  'map.c',
  'mapper.c',
  'projection.c',
  'quantities.c',
  'surface.c',
)
