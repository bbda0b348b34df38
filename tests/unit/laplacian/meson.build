unit_tests = [
  'laplacian',
]
