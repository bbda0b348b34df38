"""The multiplexed front end. Its boards hold each sample until their next visit."""

import struct

import numpy as np

from emulators.paced import Paced, pattern

COUNT_MV = 10 / 32768 / 100 * 1000


class Mux(Paced):
    """`signal(times, channels)` is in mV at the electrodes."""

    vendor, product, endpoint = 0x1209, 0x0001, 0x81

    def __init__(self, counter=0, false_flags=False, **options):
        super().__init__(**options)
        self.counter, self.false_flags, self.words = counter, false_flags, None

    def command(self, packet):
        if packet[0] == 1 and not self.running:
            self.words = np.array(struct.unpack(f"<{packet[1] | packet[2] << 8}H", packet[3:]))
        elif packet[0] == 2 and list(self.words[:3]) == [0x20, 0x40, 0x80]:
            self.begin(struct.unpack("<I", packet[1:])[0])
        elif packet == b"\x03":
            self.running = False

    def counts(self, samples, channels):
        counts = pattern(samples, channels)
        if self.false_flags:
            counts[:, 16], counts[:, 32] = 0x0A00, 0x0C0B
        return counts

    def render(self, samples):
        orders = self.words[3:]
        boards = len(orders) // 16
        answered = np.roll(orders, boards)
        slots = np.roll(np.arange(len(orders)) + 3, boards)
        slots[:boards] -= len(self.words)
        channels = 16 * ((answered >> 8) - 1) + (answered >> 4 & 15)
        if self.signal:
            times = (samples[:, None] + slots / len(self.words)) / self.rate
            values = self.signal(times, channels) * 2**(answered >> 1 & 7) / COUNT_MV
            counts = np.clip(np.round(values), -32768, 32767)
        else:
            counts = self.counts(samples, len(orders))[:, channels]
        counts[samples == self.starts[-1]] = 0x5555
        head = (self.counter + samples) % 2**24 + (0x0C0B0A << 24)
        return np.hstack([head.astype("<u8")[:, None].view("u1")[:, :6],
                          counts.astype("<i2", order="C").view("u1")]).tobytes()
