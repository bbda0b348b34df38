"""Intan's RHX program, on loopback."""

import random
import select
import socket
import threading
import time

import numpy as np

from emulators.paced import Paced, pattern


class Rhx(Paced):
    def __init__(self, ports=(32, 0, 16, 0), rate=2000, mode="Stop", values=None, **options):
        super().__init__(**options)
        self.listeners = [socket.create_server(("127.0.0.1", 0)), socket.socket()]
        self.listeners[1].bind(("127.0.0.1", 0))
        self.listens_from, self.run_orders = None, []
        self.port, waveform_port = (each.getsockname()[1] for each in self.listeners)
        self.names = [f"{port}-{i:03}" for port, count in zip("abcdefgh", ports)
                      for i in range(count)] + ["analog-in-1", "analog-in-2", "digital-in-01"]
        self.values = {"Type": "ControllerRecordUSB3", "SampleRateHertz": rate, "RunMode": mode,
                       "Synthetic": False, "Playback": False, "NotchFilterFreqHertz": "None",
                       "TCPWaveformDataOutputPort": waveform_port,
                       "TCPWaveformDataOutputConnectionStatus": "Disconnected",
                       "DSPEnabled": True, "ActualDSPCutoffFreqHertz": 1.25,
                       "ActualLowerBandwidthHertz": 0.0945, "ActualUpperBandwidthHertz": 7603.77,
                       "TCPNumberDataBlocksPerWrite": 10, **(values or {})}
        self.references = {}
        self.ports, self.enabled, self.rows = ports, {self.names[-2]}, []
        self.commands = self.waveforms = None
        self.closing, self.random, self.lost = False, random.Random(2), range(0)
        if mode != "Stop" and "Stim" in self.values["Type"]:
            self.press("run")
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def close(self):
        self.closing = True
        self.thread.join()
        for each in filter(None, [*self.listeners, self.commands, self.waveforms]):
            each.close()

    def drop_waveforms(self):
        if self.waveforms:
            self.waveforms.close()
        self.waveforms = None
        self.values["TCPWaveformDataOutputConnectionStatus"] = "Disconnected"

    def drop_commands(self):
        """The port then stays closed until someone presses Connect."""
        self.commands.close()
        self.commands = None

    def press_connect(self):
        self.listeners[0] = socket.create_server(("127.0.0.1", self.port))

    def fall_behind(self, seconds):
        self.origin += seconds

    def press(self, button):
        """Run or Stop, as RHX's operator would."""
        self.values["RunMode"], self.running, self.rows = button.title(), False, []
        if button == "run":
            rate = self.values["SampleRateHertz"]
            self.begin(10000 / 3 if rate == 3333 else rate)

    def get(self, name):
        port = "abcdefgh".find(name[0])
        if name[1:] == ".numberamplifierchannels" and port < len(self.ports):
            return f"Return: NumberAmplifierChannels {self.ports[port]}"
        if name.endswith(".reference") and name[:5] in self.names:
            return f"Return: Reference {self.references.get(name[:5], 'Hardware')}"
        found = [f"Return: {key} {value}" for key, value in self.values.items()
                 if key.lower() == name]
        return found[0] if found else "Unrecognized parameter"

    def obey(self, verb, name="", value=""):
        channel, _, attribute = name.partition(".")
        if verb == "get":
            return self.get(name)
        if name == "runmode":
            if (value == "stop") == (self.values["RunMode"] == "Stop"):
                return "Board must be running in order to stop"
            self.run_orders.append(value)
            self.press(value)
        elif attribute == "tcpdataoutputenabled" and channel in self.names:
            self.enabled.add(channel)
        elif name == "clearalldataoutputs":
            self.enabled.clear()
        elif name == "connecttcpwaveformdataoutput":
            self.values["TCPWaveformDataOutputConnectionStatus"] = "Pending"
            self.listens_from = time.monotonic() + 0.15  # RHX's own delay is a few ms
        elif name == "disconnecttcpwaveformdataoutput":
            self.drop_waveforms()
        elif name == "tcpnumberdatablocksperwrite" and not self.running:
            self.values["TCPNumberDataBlocksPerWrite"] = int(value)
        else:
            return "Unrecognized parameter"
        return ""

    def render(self, samples):
        columns = [i for i, name in enumerate(self.names) if name in self.enabled]
        self.rows += [sample for sample in samples if sample not in self.lost]
        made = b""
        per_write = self.values["TCPNumberDataBlocksPerWrite"]
        for _ in range(len(self.rows) // (128 * per_write) * per_write):
            block, self.rows = np.array(self.rows[:128]), self.rows[128:]
            counts = pattern(block, len(self.names))[:, columns]
            if self.signal:
                counts[:] = np.round(self.signal(block / self.rate) / 0.195e-3).reshape(128, -1)
            stamps = (block - self.starts[-1]).astype("<i4")[:, None].view("<u2")
            made += bytes.fromhex("087AF02E")
            made += np.hstack([stamps, counts + 32768]).astype("<u2").tobytes()
        return made

    def listen(self):
        pending = self.values["TCPWaveformDataOutputConnectionStatus"] == "Pending"
        if pending := pending and time.monotonic() >= self.listens_from:
            self.listeners[1].listen()
        watched = [self.commands or self.listeners[0]] + [self.listeners[1]] * pending
        for ready in select.select(list(filter(None, watched)), [], [], 0.005)[0]:
            if ready is self.listeners[0]:
                self.commands, self.listeners[0] = ready.accept()[0], None
                ready.close()
            elif ready is self.listeners[1]:
                self.waveforms = ready.accept()[0]
                self.waveforms.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.values["TCPWaveformDataOutputConnectionStatus"] = "Connected"
            elif text := ready.recv(1024).decode().lower():
                ready.sendall("".join(self.obey(*command.split()) for command in text.split(";")
                                      if command.strip()).encode())
            else:
                self.drop_commands()

    def serve(self):
        while not self.closing:
            try:
                self.listen()
                self.advance()
                while self.pending and self.waveforms:
                    size = self.random.randint(1, len(self.pending))
                    del self.pending[:self.waveforms.send(self.pending[:size])]
            except OSError:
                self.drop_waveforms()
            self.pending.clear()
