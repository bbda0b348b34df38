backend_sources += files(
  'acquisition.c',
)
subdir('recorder')
