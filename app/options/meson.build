app_sources += files(
  'acquiring.c',
  'command.c',
  'input.c',
  'nearfield-options.c',
  'survey-options.c',
)
