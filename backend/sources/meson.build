engine_sources += files(
  'file.c',
  'table.c',
)
