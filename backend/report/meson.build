library_sources += files(
  'figures.c',
  'measurements.c',
  'pages.c',
  'strips.c',
  'study-report.c',
  'survey.c',
)
