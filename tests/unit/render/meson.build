unit_tests = [
  'painters',
]
