unit_tests = [
  'scenarios',
]
unit_sources = files('../analysis/simulated.c')
