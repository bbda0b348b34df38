backend_sources += files(
  'acquisition.c',
  'analyst.c',
  'clip.c',
  'live.c',
  'saver.c',
  'scanner.c',
  'trace-feed.c',
  'worker.c',
  'workspace.c',
)
subdir('recorder')
subdir('server')
