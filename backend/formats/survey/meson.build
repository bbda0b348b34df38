library_sources += files(
  'sites-file.c',
  'survey-folder.c',
)
