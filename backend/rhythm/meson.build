library_sources += files(
  'atrial-cycle.c',
  'catheters.c',
  'episodes.c',
  'monitor.c',
  'pace.c',
  'pressure.c',
  'reading.c',
  'study-lanes.c',
  'verdict.c',
)
