backend_sources += files(
  'file.c',
  'pacer.c',
  'source.c',
  'spec.c',
  'table.c',
)
subdir('sim')
subdir('devices')
subdir('remote')
subdir('camera')
