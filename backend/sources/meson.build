backend_sources += files(
  'pacer.c',
  'source.c',
  'spec.c',
  'table.c',
)
subdir('sim')
