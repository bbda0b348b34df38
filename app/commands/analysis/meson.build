commands = [
  'beats',
  'intervals',
  'map',
  'report',
]
app_sources += files('map-options.c', 'map-picture.c', 'options.c')
