"""What the emulators share: a clock, a pattern and faults that strike at given samples."""

import time

import numpy as np


def pattern(samples, channels, bits=16):
    """Signed counts [sample, channel] over the whole range. Each tells its sample and channel."""
    numbers = np.asarray(samples, dtype=np.int64)[:, None] * 7 + 1021 * np.arange(channels)
    return numbers * (2**(bits - 16) + (bits > 16)) % 2**bits - 2**(bits - 1)


class Paced:
    """A subclass has `render(samples)`, which gives their bytes. `faults` maps a sample to a
    function of the emulator, called before that sample is made. The sample clock is not set back
    by a restart, so that no two samples are alike."""

    cut = 1

    def __init__(self, faults=(), signal=None):
        self.faults, self.signal = dict(faults), signal
        self.pending, self.plugged, self.running = bytearray(), True, False
        self.next, self.rate, self.drop_bytes, self.away_until = 0, 1, 0, 0
        self.starts = []

    def begin(self, rate):
        self.running, self.rate, self.origin = True, rate, time.monotonic() - self.next / rate
        self.starts.append(self.next)

    def fall_silent(self):
        self.running = False

    def unplug(self):
        self.running, self.plugged, self.away_until = False, False, time.monotonic() + 0.3

    def advance(self):
        self.plugged = time.monotonic() > self.away_until
        if not self.running:
            return
        if self.next in self.faults:
            self.faults.pop(self.next)(self)
        end = min(int((time.monotonic() - self.origin) * self.rate), self.next + 1024,
                  *(sample for sample in self.faults if sample > self.next))
        if self.running and end > self.next:
            made = self.render(np.arange(self.next, end))
            self.pending += made[self.drop_bytes:]
            self.next, self.drop_bytes = end, max(self.drop_bytes - len(made), 0)
