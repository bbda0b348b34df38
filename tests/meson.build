# Every test-NAME.c that a folder of unit/ lists in `unit_tests` is a GLib test program.
test_include = include_directories('.')
unit_cache = meson.current_build_dir() / 'cache'
subdir('support')

foreach area : [
  'core',
  'dsp',
  'geometry',
  'beats',
  'activation',
  'mapping',
  'ep-study',
  'laplacian',
  'store',
  'formats',
  'render',
  'sources',
  'engine',
  'ui',
]
  unit_tests = []
  unit_deps = []
  subdir('unit' / area)
  foreach name : unit_tests
    program = executable(
      'test-@0@-@1@'.format(area, name),
      files('unit' / area / 'test-' + name + '.c'),
      dependencies: [backend, support] + unit_deps,
    )
    test(
      area + '/' + name,
      program,
      protocol: 'tap',
      suite: area,
      timeout: 300,
      env: {'EPICARD_TESTS': meson.current_source_dir(), 'XDG_CACHE_HOME': unit_cache},
    )
  endforeach
endforeach

subdir('threads')
subdir('whole')
subdir('emulators')
subdir('fuzz')
subdir('bench')
