library_sources += files(
  'box-tree.c',
  'builtin-layouts.c',
  'electrodes.c',
  'geodesic.c',
  'heap.c',
  'insertion.c',
  'mesh.c',
  'neighbours.c',
  'shell.c',
  'spread.c',
)
