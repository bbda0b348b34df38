app_sources += files('acquiring.c', 'input.c', 'nearfield-options.c')
commands = [
  'devices',
  'record',
  'info',
  'convert',
  'verify',
  'recover',
  'serve',
  'keys',
]
