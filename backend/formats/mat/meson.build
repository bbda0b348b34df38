library_sources += files(
  'mat-hdf5.c',
  'mat-v5.c',
  'mat-value.c',
  'mat.c',
  'utah-write.c',
  'utah.c',
)
