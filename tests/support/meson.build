support = declare_dependency(
  link_with: static_library(
    'support',
    files('simulated.c', 'support.c'),
    include_directories: test_include,
    dependencies: backend,
  ),
  include_directories: test_include,
)
