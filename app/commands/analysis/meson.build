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
app_sources += files('map-options.c', 'map-picture.c', 'map-waves.c')
