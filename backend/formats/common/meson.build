library_sources += files(
  'excerpt.c',
  'guess.c',
  'reader.c',
  'writer.c',
)
