engine_sources += files(
  'backlog.c',
  'requests.c',
  'served-source.c',
  'served-study.c',
  'server.c',
)
