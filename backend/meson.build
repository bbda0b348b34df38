# The folders are listed in the order of their layers: each includes only those before it.
backend_include = include_directories('.')

# libepicard: files, analysis and pictures. It needs no USB, ZeroMQ, camera or GTK.
library_deps = [cc.find_library('m'), dependency('threads')]
foreach name : ['gio-unix-2.0', 'json-glib-1.0', 'hdf5', 'pangocairo', 'qhull_r', 'lapacke', 'fftw3', 'matio', 'zlib', 'flac', 'libdeflate', 'cgif', 'libxml-2.0', 'libarchive']
  library_deps += dependency(name, method: 'pkg-config', include_type: 'system')
endforeach
library_sources = []
foreach folder : [
  'core',
  'dsp',
  'geometry',
  'beats',
  'rhythm',
  'activation',
  'waves',
  'mapping',
  'ep-study',
  'laplacian',
  'nearfield',
  'points',
  'store',
  'store/session',
  'store/studies',
  'scan',
  'formats/common',
  'formats/text',
  'formats/edf',
  'formats/wfdb',
  'formats/intan',
  'formats/mat',
  'formats/mcs',
  'formats/mux',
  'formats/setup',
  'formats',
  'formats/survey',
  'formats/carto',
  'formats/points',
  'render',
  'report',
  'queries',
]
  subdir(folder)
endforeach
library_archive = static_library(
  'epicard-core',
  library_sources,
  c_args: strict_warnings,
  c_pch: '../data/precompiled/backend-headers.h',
  include_directories: [backend_include, precompiled_include],
  dependencies: library_deps,
)
library = declare_dependency(
  link_with: library_archive,
  include_directories: backend_include,
  dependencies: library_deps,
)
subdir('api')

# The front ends, the simulator and the threads that run them.
engine_deps = [library]
foreach name : ['libusb-1.0', 'libzmq']
  engine_deps += dependency(name, method: 'pkg-config', include_type: 'system')
endforeach
engine_sources = []
foreach folder : [
  'sources/common',
  'sources/sim',
  'sources/devices',
  'sources/remote',
  'sources/camera',
  'sources',
  'engine',
  'engine/check',
  'engine/points',
  'engine/server',
]
  subdir(folder)
endforeach
backend = declare_dependency(
  link_with: static_library(
    'epicard-engine',
    engine_sources,
    c_args: strict_warnings,
    c_pch: '../data/precompiled/backend-headers.h',
    include_directories: precompiled_include,
    dependencies: engine_deps,
  ),
  dependencies: engine_deps,
)
