backend_sources += files(
  'map-overlay.c',
  'map-surface.c',
  'paint.c',
)
