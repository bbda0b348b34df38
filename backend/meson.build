# Each folder uses only those above it.
backend_sources = []
subdir('core')
subdir('dsp')
subdir('maps')
subdir('analysis')
subdir('store')
subdir('formats')
subdir('sources')
subdir('engine')
subdir('report')

backend_include = include_directories('.')
backend_lib = static_library(
  'epicard',
  backend_sources,
  c_args: strict_warnings,
  c_pch: '../data/precompiled/backend-headers.h',
  include_directories: [backend_include, precompiled_include],
  dependencies: backend_deps,
)
backend = declare_dependency(
  link_with: backend_lib,
  include_directories: backend_include,
  dependencies: backend_deps,
)
