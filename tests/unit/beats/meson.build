unit_tests = [
  'detector',
]
