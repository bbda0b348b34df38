backend_sources += files(
  'columns.c',
  'filter.c',
  'leads.c',
  'montage.c',
  'order.c',
  'series.c',
  'signals.c',
)
