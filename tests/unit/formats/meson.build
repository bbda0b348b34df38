unit_tests = [
  'mux-blocks',
  'profile',
  'vtk',
]
