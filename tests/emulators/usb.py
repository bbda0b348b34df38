"""A USB device under umockdev: the kernel's side of usbfs, below the real libusb."""

import errno
import os
import random
import struct
import time
from collections import deque

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

SUBMIT, DISCARD, REAP, CAPABILITIES = 10, 11, 13, 26  # the low byte of each usbfs request
URB = struct.Struct("BBiIPiiiiiIP")
STATUS, BUFFER, ACTUAL = 4, 16, 28  # offsets in it
NODE = "bus/usb/001/002"
PATH = "/devices/usb1/1-1"


class Bus(UMockdev.IoctlBase):
    """Serves `device`, which has `vendor`, `product`, `endpoint`, `command(bytes)`, `advance()`
    and `pending`, the bytes it has to send. It may set `plugged`, and `cut`, the multiple of bytes
    at which transfers are cut. One with an `interrupt` endpoint sends its `events` there, and has
    an `interface` class."""

    def __init__(self, device):
        super().__init__()
        self.device, self.queued, self.done = device, deque(), deque()
        self.random, self.resting = random.Random(1), False
        self.interrupt, self.listening = getattr(device, "interrupt", None), deque()
        self.testbed = UMockdev.Testbed.new()
        self.root = self.testbed.get_root_dir()
        self.node = f"{self.root}/dev/{NODE}"
        self.testbed.add_from_string(self.describe())
        self.testbed.attach_ioctl("/dev/" + NODE, self)

    def describe(self):
        device = self.device
        pipes = b"".join(struct.pack("<BBBBHB", 7, 5, pipe, 2, 512, 0)
                         for pipe in (1, device.endpoint))
        if self.interrupt:
            pipes += struct.pack("<BBBBHB", 7, 5, self.interrupt, 3, 64, 8)
        descriptors = (struct.pack("<BBHBBBBHHHBBBB", 18, 1, 0x200, 0, 0, 0, 64, device.vendor,
                                   device.product, 0, 0, 0, 0, 1)
                       + struct.pack("<BBHBBBBB", 9, 2, 18 + len(pipes), 1, 1, 0, 0x80, 50)
                       + bytes([9, 4, 0, 0, len(pipes) // 7,
                                *getattr(device, "interface", (0xFF, 0, 0)), 0])
                       + pipes).hex().upper()
        return (f"P: {PATH}\nN: {NODE}={descriptors}\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\n"
                f"E: DEVNAME=/dev/{NODE}\nE: BUSNUM=001\nE: DEVNUM=002\nA: busnum=1\\n\n"
                f"A: devnum=2\\n\nA: speed=480\\n\nA: bConfigurationValue=1\\n\n"
                f"H: descriptors={descriptors}\n")

    def environment(self):
        return {**os.environ, "UMOCKDEV_DIR": self.root, "LD_PRELOAD": "libumockdev-preload.so.0",
                "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}

    def pull(self):
        """Take the device off the bus, so that it is no longer listed."""
        self.testbed.uevent("/sys" + PATH, "remove")
        self.testbed.remove_device("/sys" + PATH)

    def plug(self):
        self.testbed.add_from_string(self.describe())

    def close(self):
        self.testbed.detach_ioctl("/dev/" + NODE)
        del self.testbed

    def finish(self, urb, status, size):
        urb.update(STATUS, struct.pack("i", -status))
        urb.update(ACTUAL, struct.pack("i", size))
        self.done.append(urb)

    def submit(self, argument):
        address = bytes(argument.retrieve())
        urb = argument.resolve(0, URB.size)
        _, endpoint, _, _, _, size, *_ = URB.unpack(bytes(urb.retrieve()))
        buffer = urb.resolve(BUFFER, size)
        if endpoint == self.device.endpoint:
            self.queued.append((address, urb, buffer, size))
        elif endpoint == self.interrupt:
            self.listening.append((address, urb, buffer, size))
        elif endpoint == 1:
            self.device.command(bytes(buffer.retrieve()))
            self.finish(urb, 0, size)
        else:
            return errno.ENOENT
        return 0

    def discard(self, argument):
        for queue in self.queued, self.listening:
            for entry in queue:
                if entry[0] == bytes(argument.retrieve()):
                    queue.remove(entry)
                    self.finish(entry[1], errno.ENOENT, 0)
                    return 0
        return errno.EINVAL

    def fill(self):
        device = self.device
        _, urb, buffer, room = self.queued[0]
        if len(device.pending) < room:
            device.advance()
        if device.pending:
            size = min(room, len(device.pending))
            if self.random.random() < 0.3 and size > device.cut:
                size = self.random.randrange(device.cut, size, device.cut)
            buffer.update(0, bytes(device.pending[:size]))
            del device.pending[:size]
            self.finish(self.queued.popleft()[1], 0, size)
        elif not device.plugged:
            self.finish(self.queued.popleft()[1], errno.ESHUTDOWN, 0)

    def reap(self, argument):
        if self.listening and self.device.events:
            (_, urb, buffer, _), event = self.listening.popleft(), self.device.events.pop(0)
            buffer.update(0, event)
            self.finish(urb, 0, len(event))
        # One transfer for each round of libusb's, which would otherwise never stop reaping.
        self.resting = not self.done and not self.resting
        if self.queued and not self.done and not self.resting:
            self.fill()
            if not self.done:
                time.sleep(0.004)
        if not self.done:
            return errno.EAGAIN
        argument.resolve(0, struct.calcsize("P")).set_ptr(0, self.done.popleft())
        return 0

    def do_handle_ioctl(self, client):
        request, argument = client.get_request() & 0xFF, client.get_arg()
        if request in (REAP, DISCARD):
            failure = self.reap(argument) if request == REAP else self.discard(argument)
        elif not self.device.plugged and not self.device.pending:
            self.device.advance()
            failure = errno.ENODEV
        elif request == CAPABILITIES:
            argument.resolve(0, 4).update(0, struct.pack("I", 0x0F))
            failure = 0
        else:
            failure = self.submit(argument) if request == SUBMIT else 0
        client.complete(-1 if failure else 0, failure)
        return True
