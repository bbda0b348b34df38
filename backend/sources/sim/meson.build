backend_sources += files(
  'grid.c',
  'ramp.c',
  'sim.c',
)
