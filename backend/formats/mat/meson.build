library_sources += files(
  'fiducials.c',
  'inflate.c',
  'labchart-mat.c',
  'mat-hdf5.c',
  'mat-v4.c',
  'mat-v5.c',
  'mat-value.c',
  'mat.c',
  'utah-write.c',
  'utah.c',
)
