library_sources += files(
  'finder.c',
  'follower.c',
  'joining.c',
  'picking.c',
  'rotors.c',
  'stretch.c',
  'wave-beat.c',
  'wave-set.c',
)
