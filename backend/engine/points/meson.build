engine_sources += files('point-worker.c')
