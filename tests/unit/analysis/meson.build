unit_tests = [
  'belt',
  'detector',
  'mapper',
  'marker',
  'set-up',
]
unit_sources = files('simulated.c')
