engine_sources += files(
  'requests.c',
  'served-source.c',
  'server.c',
)
