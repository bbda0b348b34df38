backend_sources += files(
  'field.c',
  'grid.c',
  'plaque.c',
  'ramp.c',
  'rig.c',
  'sim.c',
  'tissue.c',
  'torso.c',
  'waves.c',
  'wpw.c',
)
