gphoto = dependency('libgphoto2', required: get_option('camera'), include_type: 'system')
backend_deps += gphoto
backend_sources += files(gphoto.found() ? 'gphoto.c' : 'absent.c')
