commands = [
  'beats',
  'intervals',
  'map',
]
app_sources += files('map-options.c', 'map-picture.c', 'options.c')
