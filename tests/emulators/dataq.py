"""A DATAQ instrument in libusb mode."""

import numpy as np

from emulators.paced import Paced, pattern

RANGES_V = {0x2108: [10], 0x4108: [10, 5, 2, 1, 0.5, 0.2], 0x4208: [100, 50, 20, 10, 5, 2],
            0x1120: [100, 50, 20, 10, 5, 2]}


class Dataq(Paced):
    vendor, endpoint = 0x0683, 0x81

    def __init__(self, product=0x4108, quirky=False, shares_rate=False, clock=1, **options):
        """A quirky one is scanning already, pads its text, does not echo `encode`, and has samples
        that spell its own messages."""
        super().__init__(**options)
        self.product, self.quirky, self.shares_rate = product, quirky, shares_rate
        self.clock, self.entries, self.unsent = clock, [0], b""
        self.settings = {"srate": 3000, "dec": 1, "deca": 7, "ps": 0}
        if quirky:
            self.begin(1000)

    def say(self, text):
        self.pending += text.encode() + b"\r" + b"\0" * 3 * self.quirky

    def overflow(self):
        self.running = False
        self.say("stop 01")

    def command(self, packet):
        text = packet.decode().rstrip("\r")
        name, *numbers = text.split(" ")
        if name == "stop":
            self.advance()
            self.running = False
        elif self.running or (name == "encode" and self.quirky):
            return
        elif name == "start":
            rate = 60e6 / self.settings["srate"] / self.settings["dec"] / self.settings["deca"]
            self.unsent = b""
            self.begin(self.clock * rate / (len(self.entries) if self.shares_rate else 1))
            return
        elif name == "info":
            text += " " + {"0": "DATAQ", "1": f"{self.product:x}", "2": "87", "6": "5A1B2C3D99",
                           "9": "60000000"}[numbers[0]]
        elif name == "slist":
            self.entries[int(numbers[0]):] = [int(numbers[1])]
        elif name in self.settings:
            self.settings[name] = int(numbers[0])
        elif name not in ("encode", "filter"):
            text = "Command not found"
        self.say(text)

    def steps_mv(self):
        return np.array([RANGES_V[self.product][entry >> 8] for entry in self.entries]) / 32.768

    def counts(self, samples):
        counts = pattern(samples, 11)[:, [entry & 0xFF for entry in self.entries]]
        if self.signal:
            return np.round(self.signal(samples / self.rate)[:, None] / self.steps_mv())
        if self.quirky and len(self.entries) == 8:
            counts[:, 4:] = np.frombuffer(b"stop 01\r", "<i2")
        return counts

    def render(self, samples):
        made = self.unsent + self.counts(samples).astype("<i2").tobytes()
        whole = len(made) - len(made) % (16 << self.settings["ps"])
        self.unsent = made[whole:]
        return made[:whole]
