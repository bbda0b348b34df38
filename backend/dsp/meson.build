library_sources += files(
  'auto-gain.c',
  'columns.c',
  'deflection.c',
  'filter.c',
  'fourier.c',
  'leads.c',
  'montage.c',
  'order.c',
  'series.c',
  'signals.c',
  'twelve-lead.c',
)
