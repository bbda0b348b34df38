# What must hold for the project as a whole.
executable(
  'whole-library',
  'whole-library.c',
  link_whole: library_archive,
  include_directories: backend_include,
  dependencies: library_deps,
)

# Two headers that give one name to different things fail here.
static_library(
  'every-header',
  custom_target(
    output: 'every-header.c',
    command: [find_program('list-headers.sh'), meson.project_source_root()],
    capture: true,
    build_always_stale: true,
  ),
  include_directories: top_include,
  dependencies: [backend, ui],
)

# The manual's example, which has only the public header and the shared library.
executable(
  'example-beats',
  '../../docs/beats.c',
  c_args: strict_warnings,
  include_directories: include_directories('../../backend/api'),
  link_with: shared,
)
