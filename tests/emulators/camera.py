"""A still camera that speaks the Picture Transfer Protocol (ISO 15740) over USB."""

import io
import struct

from PIL import Image

COMMAND, DATA, RESPONSE, EVENT = 1, 2, 3, 4
OK, NOT_SUPPORTED, ACCESS_DENIED, INVALID_VALUE = 0x2001, 0x2005, 0x200F, 0x201C
BATTERY, WHITE_BALANCE, F_NUMBER, ISO = 0x5001, 0x5005, 0x5007, 0x500F
SET_PROPERTY, JPEG, STORE = 0x1016, 0x3801, 0x10001


def text(words):
    return bytes([len(words) + 1]) + (words + "\0").encode("utf-16-le")


def array(code, values):
    return struct.pack(f"<I{len(values)}{code}", len(values), *values)


def container(kind, code, transaction, body=b""):
    return struct.pack("<IHHI", 12 + len(body), kind, code, transaction) + body


class Camera:
    """Its pictures are as red as a quarter of its ISO speed. It refuses ISO 1600."""

    vendor, product, endpoint, interrupt, interface = 0x1209, 0x0002, 0x82, 0x83, (6, 1, 1)
    cut, plugged, locked = 1 << 30, True, False
    choices = {WHITE_BALANCE: [2, 4, 6], F_NUMBER: [280, 560, 800], ISO: [100, 400, 800, 1600]}

    def __init__(self):
        self.values = {WHITE_BALANCE: 2, F_NUMBER: 560, ISO: 100}
        self.pending, self.events, self.replies, self.pictures = bytearray(), [], [], []
        self.received, self.setting = b"", None
        self.operations = {
            0x1001: self.device_info, 0x1002: lambda *_: None, 0x1003: lambda *_: None,
            0x1004: lambda: array("I", [STORE]), 0x1005: self.storage_info,
            0x1007: lambda *_: array("I", range(1, len(self.pictures) + 1)),
            0x1008: self.object_info,
            0x1009: lambda handle: ACCESS_DENIED if self.locked else self.pictures[handle - 1],
            0x100E: self.capture, 0x1014: self.describe,
            0x1015: lambda key: struct.pack("<H", self.values.get(key, 80))}

    def advance(self):
        if self.replies and not self.pending:
            self.pending += self.replies.pop(0)

    def command(self, packet):
        self.received += packet
        size, kind, code, self.transaction = struct.unpack_from("<IHHI", self.received)
        if len(self.received) < size:
            return
        body, self.received = self.received[12:size], b""
        if kind == DATA:
            answer = self.set(*struct.unpack("<H", body))
        elif code == SET_PROPERTY:
            self.setting, = struct.unpack("<I", body)
            return
        else:
            answer = self.operations.get(code, lambda *_: NOT_SUPPORTED)(
                *struct.unpack(f"<{len(body) // 4}I", body))
        if isinstance(answer, bytes):
            self.replies.append(container(DATA, code, self.transaction, answer))
        self.replies.append(container(RESPONSE, answer if isinstance(answer, int) else OK,
                                      self.transaction))

    def device_info(self):
        lists = [*self.operations, SET_PROPERTY], [0x4002, 0x400D], [BATTERY, *self.values], [
            JPEG], [JPEG]
        return (struct.pack("<HIHBH", 100, 0, 0, 0, 0) + b"".join(array("H", x) for x in lists)
                + b"".join(map(text, ["Test", "Emulated camera", "1", "1"])))

    def storage_info(self, _):
        return struct.pack("<HHHQQI", 4, 2, 0, 1 << 30, 1 << 29, 100) + text("Card") * 2

    def describe(self, key):
        if key == BATTERY:
            return struct.pack("<HH7B", key, 2, 0, 80, 80, 1, 0, 100, 1)
        choices = self.choices[key]
        return struct.pack(f"<HHBHHBH{len(choices)}H", key, 4, 1, choices[0], self.values[key], 2,
                           len(choices), *choices)

    def set(self, value):
        if value == 1600 or value not in self.choices[self.setting]:
            return INVALID_VALUE
        self.values[self.setting] = value
        return OK

    def capture(self, *_):
        picture = io.BytesIO()
        Image.new("RGB", (320, 240), (self.values[ISO] // 4, 0, 255)).save(picture, "JPEG")
        self.pictures.append(picture.getvalue())
        self.events += [
            container(EVENT, 0x4002, self.transaction, struct.pack("<I", len(self.pictures))),
            container(EVENT, 0x400D, self.transaction)]
        return OK

    def object_info(self, handle):
        return (struct.pack("<IHHIH7IHII", STORE, JPEG, 0, len(self.pictures[handle - 1]), 0, 0, 0,
                            0, 320, 240, 24, 0, 0, 0, 0) + text(f"IMG_{handle}.JPG") + bytes(3))
