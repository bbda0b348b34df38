commands = [
  'activations',
  'beats',
  'dipole-model',
  'intervals',
  'laplacian',
  'map',
  'nearfield',
  'report',
  'rhythm',
]
