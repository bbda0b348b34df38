# The tests of threads again, under ThreadSanitizer, which cannot share a program with the other
# sanitizers. Only the code that threads share is compiled again; the rest comes from the archives.
if get_option('b_sanitize') != 'none' or get_option('b_coverage')
  subdir_done()
endif

thread_args = ['-fsanitize=thread', '-O1', '-g', cc.get_supported_arguments('-Wno-tsan')]
threaded = static_library(
  'threaded',
  'glib-locks.c',
  engine_thread_sources,
  files(
    '../../backend/core/in-order.c',
    '../../backend/core/recording.c',
    '../../backend/core/ring.c',
    '../../backend/scan/follower.c',
    '../../backend/store/session/journal.c',
    '../../backend/store/session/session-reader.c',
    '../../backend/store/session/session-writer.c',
  ),
  c_args: thread_args,
  dependencies: backend.partial_dependency(compile_args: true, includes: true),
)
wrapped = []
foreach name : [
  'g_mutex_lock',
  'g_mutex_unlock',
  'g_cond_wait',
  'g_cond_wait_until',
  'g_once_init_leave',
  'g_atomic_rc_box_release_full',
]
  wrapped += '-Wl,--wrap=' + name
endforeach

foreach name, source : {
  'in-order': '../unit/core/test-in-order.c',
  'ring': '../unit/core/test-ring.c',
  'workspace': '../unit/engine/test-workspace.c',
  'kept': '../unit/engine/test-kept.c',
}
  program = executable(
    'test-threads-' + name,
    source,
    c_args: thread_args,
    link_args: ['-fsanitize=thread', wrapped],
    link_whole: threaded,
    dependencies: [backend, support],
  )
  # It needs an address space that is not randomised, on kernels that randomise many bits.
  test(
    'threads/' + name,
    find_program('setarch'),
    args: ['-R', program],
    protocol: 'tap',
    suite: 'threads',
    timeout: 300,
    env: {
      'EPICARD_TESTS': meson.project_source_root() / 'tests',
      'XDG_CACHE_HOME': unit_cache,
      'G_SLICE': 'always-malloc',
      'TSAN_OPTIONS': 'halt_on_error=1 suppressions=' + meson.current_source_dir() / 'ignored.txt',
    },
  )
endforeach
