backend_sources += files(
  'filter.c',
  'leads.c',
  'montage.c',
  'order.c',
  'signals.c',
)
