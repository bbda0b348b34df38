library_sources += files(
  'catheter-landmarks.c',
  'catheters.c',
  'curves.c',
  'intervals.c',
  'pace-match.c',
  'programme.c',
  'protocols.c',
  'rhythm.c',
  'stimuli.c',
  'surface-landmarks.c',
  'tracing.c',
  'train.c',
)
