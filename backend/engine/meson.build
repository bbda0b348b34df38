backend_sources += files(
  'acquisition.c',
  'analyst.c',
  'clip.c',
  'examiner.c',
  'live.c',
  'nearfield-monitor.c',
  'saver.c',
  'scanner.c',
  'survey.c',
  'trace-feed.c',
  'worker.c',
  'workspace.c',
)
subdir('recorder')
subdir('server')
