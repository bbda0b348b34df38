app_sources += files('input.c')
commands = [
  'devices',
  'record',
  'info',
  'convert',
  'verify',
  'recover',
]
