library_sources += files(
  'draft.c',
  'figures.c',
  'measurements.c',
  'pages.c',
  'paper.c',
  'points-output.c',
  'points-report.c',
  'strips.c',
  'study-report.c',
  'survey.c',
)
