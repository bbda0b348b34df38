unit_tests = [
  'parsers',
  'scenarios',
]
