backend_sources += files(
  'recorder.c',
)
