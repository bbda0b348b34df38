unit_tests = [
  'parsers',
]
