library_sources += files(
  'atrial-cycle.c',
  'catheters.c',
  'episodes.c',
  'monitor.c',
  'pace.c',
  'reading.c',
  'verdict.c',
)
