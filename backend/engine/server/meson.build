backend_sources += files(
  'requests.c',
  'server.c',
  'station.c',
)
