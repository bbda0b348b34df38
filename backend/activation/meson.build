library_sources += files(
  'beat.c',
  'joint-choice.c',
  'kept-beat.c',
  'marker.c',
  'marking.c',
  'marks.c',
  'origin.c',
  'repolarisation.c',
)
