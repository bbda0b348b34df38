library_sources += files(
  'agreement.c',
  'beat.c',
  'kept-beat.c',
  'marker.c',
  'marking.c',
  'marks.c',
  'repolarisation.c',
)
