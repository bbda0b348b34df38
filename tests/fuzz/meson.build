# A target is a source, and the files that it makes of its input; its seeds are in corpus/NAME.
# Built with clang and -Dc_args=-fsanitize=fuzzer-no-link, as ./run does, each is a libFuzzer
# program. In any other build it replays its corpus, as a test.
fuzz_targets = {
  'acqknowledge': ['recording.c', 'a.txt'],
  'cardiolab': ['recording.c', 'a.inf|a.txt'],
  'carto': [
    'points.c',
    's.xml|m.mesh|m_Points_Export.xml|m_car.txt|m_P1_Point_Export.xml|m_P2_Point_Export.xml|e.txt|VisiTagExport/Sites.txt|edits.json',
  ],
  'carto-zip': ['points.c', 'a.zip'],
  'csv': ['recording.c', 'a.csv|a.csv.reading.json'],
  'edf': ['recording.c', 'a.edf'],
  'edits': ['setup.c', 'a.json'],
  'geometry': ['setup.c', 'a.pts|a.fac|a.channels'],
  'intan': ['recording.c', 'info.rhd|time.dat|amplifier.dat|digitalin.dat|aux-A-AUX1.dat'],
  'journal': ['journal.c', meson.project_source_root() / 'tests/fixtures/session-v1.h5'],
  'journal-packed': ['journal.c', meson.project_source_root() / 'tests/fixtures/session-v2-packed.h5'],
  'labchart': ['recording.c', 'a.txt'],
  'labsystem': ['recording.c', 'a.txt'],
  'layout': ['setup.c', 'a.csv'],
  'mat': ['recording.c', 'a.mat'],
  'mcs': ['mcs.c', 'a.h5'],
  'mux': ['recording.c', 'a.mux'],
  'openep': ['points.c', 'a.mat'],
  'opensignals': ['recording.c', 'a.txt'],
  'profile': ['setup.c', 'a.csv'],
  'sites': ['setup.c', 'a.csv'],
  'wfdb': ['recording.c', 'a.hea|a.dat|a.atr|b.hea'],
  'wire-biosemi': ['wire.c', 'biosemi'],
  'wire-dataq': ['wire.c', 'dataq'],
  'wire-mux': ['wire.c', 'mux'],
  'wire-rhx': ['wire.c', 'rhx'],
}

fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')
fuzz_support = static_library('fuzz', 'files.c', fuzzing ? [] : 'replay.c', dependencies: [backend, support])
foreach name, target : fuzz_targets
  program = executable(
    'fuzz-' + name,
    target[0],
    c_args: '-DFUZZ_FILES="@0@"'.format(target[1]),
    link_args: fuzzing ? '-fsanitize=fuzzer' : [],
    link_with: fuzz_support,
    dependencies: [backend, support],
  )
  if not fuzzing
    test('fuzz/' + name, program, args: meson.current_source_dir() / 'corpus' / name, suite: 'fuzz', timeout: 300)
  endif
endforeach
