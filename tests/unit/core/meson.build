unit_tests = ['json', 'ring']

# ThreadSanitizer cannot share a program with the other sanitizers.
if get_option('b_sanitize') == 'none'
  ring_race = executable(
    'test-core-ring-threads',
    files('test-ring.c', '../../../backend/core/ring.c'),
    c_args: ['-fsanitize=thread', '-g', cc.get_supported_arguments('-Wno-tsan')],
    link_args: '-fsanitize=thread',
    include_directories: [backend_include, test_include],
    dependencies: library_deps,
  )
  # It needs an address space that is not randomised, on kernels that randomise many bits.
  test(
    'core/ring under ThreadSanitizer',
    find_program('setarch'),
    args: ['-R', ring_race],
    protocol: 'tap',
    suite: 'core',
    timeout: 300,
    env: {'TSAN_OPTIONS': 'halt_on_error=1'},
  )
endif
