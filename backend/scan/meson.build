library_sources += files(
  'follower.c',
  'keys.c',
  'saved.c',
  'scan.c',
  'scanner.c',
)

# A scan is used again only by a program that was built from the same rules, so nobody has to
# remember to raise a version.
library_sources += vcs_tag(
  command: [
    find_program('../../data/setup/digest.sh'),
    meson.current_source_dir() / '..',
    ['core', 'dsp', 'beats', 'rhythm', 'ep-study', 'scan', 'formats'],
  ],
  input: 'algorithm.c.in',
  output: 'algorithm.c',
)
