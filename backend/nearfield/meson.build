library_sources += files(
  'nearfield.c',
  'trigger.c',
)
