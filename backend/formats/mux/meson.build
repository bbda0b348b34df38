library_sources += files(
  'mux-blocks.c',
  'mux.c',
)
