library_sources += files(
  'agreement.c',
  'beat.c',
  'marker.c',
  'marking.c',
  'marks.c',
  'repolarisation.c',
)
