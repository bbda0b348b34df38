library_sources += files(
  'activations.c',
  'beats.c',
  'call.c',
  'input.c',
  'intervals.c',
  'map-options.c',
  'map-picture.c',
  'map-waves.c',
  'map.c',
  'rhythm.c',
)
