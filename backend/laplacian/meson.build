library_sources += files(
  'dipoles.c',
  'ensemble.c',
  'estimators.c',
  'leads.c',
  'measure.c',
  'site-map.c',
  'stencils.c',
  'survey.c',
)
