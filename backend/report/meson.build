library_sources += files(
  'draft.c',
  'figures.c',
  'measurements.c',
  'pages.c',
  'paper.c',
  'strips.c',
  'study-report.c',
  'survey.c',
)
