library_sources += files(
  'bundle.c',
  'carto-mesh.c',
  'carto-signals.c',
  'carto-tables.c',
  'carto-xml.c',
  'carto.c',
  'scan.c',
  'xml.c',
  'zip.c',
)
