backend_sources += files(
  'filter.c',
  'leads.c',
  'montage.c',
  'signals.c',
)
