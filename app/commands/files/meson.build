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
