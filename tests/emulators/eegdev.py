"""Writes to standard output the first 256 samples that eegdev reads from a BioSemi: 256 doubles
each, in microvolts."""

import ctypes
import sys

library = ctypes.CDLL("libeegdev.so.0")
library.egd_open.restype = ctypes.c_void_p
device = ctypes.c_void_p(library.egd_open(b"biosemi"))
assert device.value, "eegdev cannot open the device"
values = (ctypes.c_double * (256 * 256))()
group = (ctypes.c_int * 6)(library.egd_sensor_type(b"eeg"), 0, int(sys.argv[1]), 0, 0, 2)
assert library.egd_acq_setup(device, 1, (ctypes.c_size_t * 1)(256 * 8), 1, group) == 0
assert library.egd_start(device) == 0
assert library.egd_get_data(device, ctypes.c_size_t(256), values) == 256
library.egd_stop(device)
library.egd_close(device)
sys.stdout.buffer.write(values)
