backend_sources += files(
)
subdir('recorder')
