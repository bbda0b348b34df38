unit_tests = [
  'checksum',
  'packing',
  'recorder',
  'session',
  'study',
]

# The command tests preload this into the program.
shared_module('disk-faults', 'disk-faults.c', dependencies: cc.find_library('dl'), override_options: ['b_sanitize=none'])
