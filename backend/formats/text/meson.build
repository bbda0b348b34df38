library_sources += files(
  'cardiolab.c',
  'csv-write.c',
  'csv.c',
  'labsystem.c',
  'stamps.c',
  'text-cells.c',
  'text-columns.c',
  'text-lines.c',
  'text-rows.c',
  'text.c',
)
