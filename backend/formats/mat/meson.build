library_sources += files(
  'mat-hdf5.c',
  'mat.c',
  'utah-write.c',
  'utah.c',
)
