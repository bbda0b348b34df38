library_sources += files(
  'intan-header.c',
  'intan.c',
)
