library_sources += files(
  'belt.c',
  'fibrillation.c',
  'kinds.c',
  'map.c',
  'mapper.c',
  'probe-points.c',
  'projection.c',
  'quantities.c',
  'scale.c',
  'sites.c',
  'surface.c',
  'verdict.c',
)
