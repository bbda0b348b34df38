engine_sources += files(
  'description.c',
  'keys.c',
  'line.c',
  'local.c',
  'protocol.c',
  'remote-orders.c',
  'remote.c',
)
