library_sources += files(
  'intan-header.c',
  'intan-settings.c',
  'intan.c',
)
