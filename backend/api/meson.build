# Programs that are linked to it must keep working, so its soname stays and functions are only added.
shared = shared_library(
  'epicard',
  'recording.c',
  'table.c',
  c_args: strict_warnings,
  dependencies: library,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  version: '1.0.0',
  install: true,
)
install_headers('epicard.h')
import('pkgconfig').generate(
  name: 'epicard',
  description: 'Cardiac recordings, and their beats, rhythm, intervals and activation',
  libraries: ['-L${libdir}', '-lepicard'],
)
subdir('epicard')
