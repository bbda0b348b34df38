support = declare_dependency(
  link_with: static_library('support', 'support.c', dependencies: backend),
  include_directories: test_include,
)
