app_sources += files('input.c')
commands = [
  'info',
]
