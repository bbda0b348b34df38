unit_tests = [
  'belt',
  'detector',
  'laplacian',
  'mapper',
  'marker',
  'set-up',
]
unit_sources = files('simulated.c')
