unit_tests = [
  'belt',
  'mapper',
]
