backend_sources += files(
  'chart.c',
  'map-overlay.c',
  'map-surface.c',
  'movie.c',
  'overview-painter.c',
  'paint.c',
  'picture.c',
  'ring-painter.c',
  'timing-painter.c',
)
