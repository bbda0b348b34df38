unit_tests = [
  'belt',
  'curves',
  'detector',
  'laplacian',
  'mapper',
  'marker',
  'set-up',
]
unit_sources = files('simulated.c')
