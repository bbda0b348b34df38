commands = [
  'devices',
  'check',
  'record',
  'info',
  'convert',
  'verify',
  'recover',
  'serve',
  'keys',
  'cache',
]
