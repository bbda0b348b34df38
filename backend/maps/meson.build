backend_sources += files(
  'builtin.c',
)
