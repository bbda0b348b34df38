library_sources += files(
  'mcs-layout.c',
  'mcs-tables.c',
  'mcs.c',
)
