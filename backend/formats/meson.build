library_sources += files(
  'export.c',
  'preview.c',
  'session.c',
  'table.c',
  'vtk.c',
)
