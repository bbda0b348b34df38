backend_sources += files(
  'chart.c',
  'curve-painter.c',
  'map-overlay.c',
  'map-surface.c',
  'match-painter.c',
  'movie.c',
  'overview-painter.c',
  'paint.c',
  'picture.c',
  'ring-painter.c',
  'timing-painter.c',
)
