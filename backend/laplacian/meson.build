library_sources += files(
  'dipoles.c',
  'ensemble.c',
  'estimators.c',
  'leads.c',
  'measure.c',
  'stencils.c',
  'survey.c',
)
