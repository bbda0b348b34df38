unit_tests = [
  'leads',
  'set-up',
]
