gphoto = dependency('libgphoto2', required: get_option('camera'), include_type: 'system')
engine_deps += gphoto
engine_sources += files(gphoto.found() ? 'gphoto.c' : 'absent.c')

# The tests compile the stand-in in any case, so that it is checked too.
if gphoto.found() and get_option('tests')
  static_library(
    'no-camera',
    'absent.c',
    c_args: strict_warnings,
    include_directories: include_directories('../..'),
    dependencies: library_deps,
  )
endif
