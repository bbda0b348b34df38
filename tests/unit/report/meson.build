unit_tests = [
  'painters',
]
unit_sources = files('../analysis/simulated.c')
