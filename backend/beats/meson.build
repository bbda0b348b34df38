library_sources += files(
  'beat-list.c',
  'detector.c',
  'envelope.c',
  'integrity.c',
  'picker.c',
  'saturation.c',
  'shapes.c',
  'spikes.c',
)
