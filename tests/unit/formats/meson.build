unit_tests = [
  'mux-blocks',
  'point-edits',
  'profile',
  'vtk',
]
