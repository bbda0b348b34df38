unit_tests = [
  'curves',
]
