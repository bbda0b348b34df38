engine_sources += files(
  'arrivals.c',
  'check-report.c',
  'check.c',
  'noise.c',
)
