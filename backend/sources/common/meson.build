engine_sources += files(
  'pacer.c',
  'source.c',
  'spec.c',
)
