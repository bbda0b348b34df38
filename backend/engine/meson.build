engine_thread_sources = files(
  'acquisition.c',
  'beat-history.c',
  'beat-worker.c',
  'clip.c',
  'edits-place.c',
  'edits-worker.c',
  'live.c',
  'map-worker.c',
  'nearfield-monitor.c',
  'protocol-worker.c',
  'recorder.c',
  'remote-study.c',
  'rhythm-worker.c',
  'trace-feed.c',
  'worker.c',
  'workspace.c',
)
engine_sources += engine_thread_sources
