engine_sources += files(
  'biosemi-frames.c',
  'biosemi.c',
  'dataq-scans.c',
  'dataq.c',
  'device.c',
  'mux.c',
  'rhx-blocks.c',
  'rhx-commands.c',
  'rhx-watch.c',
  'rhx.c',
  'usb.c',
)
