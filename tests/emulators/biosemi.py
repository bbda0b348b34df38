"""A BioSemi ActiveTwo and its USB receiver."""

import numpy as np

from emulators.paced import Paced, pattern

MK1_WORDS = [258, 130, 66, 34] * 2 + [290]
MK2_WORDS = [610] * 4 + [282, 154, 90, 58, 314]
CMS_OUT, BATTERY_LOW = 1 << 20, 1 << 22


class Biosemi(Paced):
    vendor, product, endpoint, cut = 0x0547, 0x1005, 0x82, 4

    def __init__(self, mode=4, mk2=True, stale_bytes=0, stuck=(), **options):
        super().__init__(**options)
        self.mode, self.mk2, self.stale_bytes, self.stuck = mode, mk2, stale_bytes, list(stuck)
        self.flags, self.sync, self.switched_on, self.commands = 0, -1, True, []

    def command(self, packet):
        self.commands.append(packet)
        self.running = False
        if len(packet) == 64 and packet[0] % 2 and self.switched_on:
            self.begin(2048 << self.mode % 4 if self.mode >= 4 or not self.mk2 else 2048)
            self.drop_bytes = self.stale_bytes

    def counts(self, samples):
        """The words after the status."""
        words = ((MK2_WORDS if self.mk2 else MK1_WORDS) + [100] * 7)[self.mode] - 2
        counts = pattern(samples, words, 24)
        if self.signal:
            counts[:] = np.round(self.signal(samples / self.rate) / 31.25e-6)[:, None]
        counts[:, self.stuck] = -1
        return counts

    def render(self, samples):
        status = self.flags | self.mode % 8 << 17 | self.mode // 8 << 21 | self.mk2 << 23
        head = np.tile([self.sync, status], (len(samples), 1))
        return (np.hstack([head, self.counts(samples)]) << 8).astype("<u4").tobytes()
