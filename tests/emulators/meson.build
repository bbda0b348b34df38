shared_module(
  'slow-pointer',
  'slow-pointer.c',
  dependencies: [dependency('xi').partial_dependency(compile_args: true), dependency('dl')],
)

executable('operator', 'operator.c', dependencies: backend)
