library_sources += files(
  'export.c',
  'session.c',
  'table.c',
  'vtk.c',
)
