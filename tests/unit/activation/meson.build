unit_tests = [
  'marker',
]
