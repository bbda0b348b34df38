library_sources += files(
  'anonymize.c',
  'corrections.c',
  'excerpt.c',
  'guess.c',
  'joined.c',
  'reader.c',
  'safe-text.c',
  'writer.c',
)
