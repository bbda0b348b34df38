library_sources += files(
  'agreement.c',
  'beat.c',
  'marker.c',
  'repolarisation.c',
)
