unit_tests = [
  'mesh',
]
