"""Small recordings in other makers' formats, made from their specifications."""

import ctypes
import ctypes.util
import struct
import tempfile

import h5py
import numpy as np

import ramp


def edf(onsets=(0, 1), kind="EDF+C", records=None, digital_max=2000):
    """Channel A at 4 Hz, counting from 0 in steps of 0.5 mV; B at 2 Hz; one annotation."""
    def fields(width, *texts):
        return "".join(str(text).ljust(width) for text in texts)
    head = (fields(8, 0) + fields(80, "P1 F 02-MAY-1951 Jo_Doe", "Startdate 02-MAR-2002 X X X")
            + "02.03.0210.00.00" + fields(8, 1024) + fields(44, kind)
            + fields(8, records or len(onsets), 1) + fields(4, 3)
            + fields(16, "A", "B", "EDF Annotations") + fields(80, "", "", "")
            + fields(8, "mV", "uV", "", -1000, -5, -1, 1000, 5, 1)
            + fields(8, -2000, -5, -32768, digital_max, 5, 32767)
            + fields(80, "HP:30Hz LP:500Hz", "", "") + fields(8, 4, 2, 16) + fields(32, "", "", ""))
    return head.encode() + b"".join(
        struct.pack("<6h", *range(4 * i, 4 * i + 4), i, -i)
        + (f"+{onset}\x14\x14\0" + "+1.5\x14shock\x14" * (i == 1)).encode().ljust(32, b"\0")
        for i, onset in enumerate(onsets))


def rhd_header():
    """Version 3, 20 kHz, with two amplifiers, an auxiliary input and digital input 2."""
    def text(words):
        return struct.pack("<I", 2 * len(words)) + words.encode("utf-16-le")
    channels = [("A-000", 0, 0), ("A-001", 1, 0), ("A-AUX1", 0, 1), ("DIGITAL-IN-03", 2, 4)]
    return (struct.pack("<Ihhf", 0xC6912702, 3, 0, 20000) + bytes(36) + text("") * 3
            + struct.pack("<hh", 0, 13) + text("n/a") + struct.pack("<h", 1)
            + text("Port A") + text("A") + struct.pack("<hhh", 1, 4, 2)
            + b"".join(text(name) * 2 + struct.pack("<4h", order, order, kind, 1) + bytes(20)
                       for name, order, kind in channels))


def rhd(layout, stamps):
    """The files of a recording in one of Intan's layouts, and the counts that they hold."""
    n = np.arange(len(stamps))
    amplifiers, aux, line = ramp.counts(len(n), 2), 40000 + n // 4, n // 3 % 2
    files = {"info.rhd": rhd_header()}
    if layout == "blocks":
        for part in n.reshape(-1, 128):
            words = [*(amplifiers[part].T + 32768), aux[part][::4], line[part] * 4 + 1]
            files["info.rhd"] += (stamps[part].astype("<i4").tobytes()
                                  + np.concatenate(words).astype("<u2").tobytes())
    else:
        words = {"types": {"amplifier": amplifiers, "auxiliary": aux, "digitalin": line * 4 + 1},
                 "joined": {"amplifier": np.c_[amplifiers, aux - 32768], "digitalin": line * 4},
                 "channels": {"amp-A-000": amplifiers[:, 0], "amp-A-001": amplifiers[:, 1],
                              "aux-A-AUX1": aux, "board-DIGITAL-IN-03": line}}[layout]
        files.update({f"{name}.dat": data.astype("<u2").tobytes() for name, data in words.items()})
        files["time.dat"] = stamps.astype("<i4").tobytes()
    return files, np.c_[amplifiers, aux, line]


def mux(counters, boards=20):
    """Blocks whose channels hold the ramp at each one's counter."""
    rows = ramp.counts(max(counters) + 1, 16 * boards)
    return b"".join(struct.pack("<I", n)[:3] + b"\x0a\x0b\x0c"
                    + rows[n].reshape(boards, 16).T.astype("<i2").tobytes() for n in counters)


def flac(counts, bits):
    """[sample][signal] as libFLAC's encoder writes it."""
    library = ctypes.CDLL(ctypes.util.find_library("FLAC"))
    library.FLAC__stream_encoder_new.restype = ctypes.c_void_p
    encoder = ctypes.c_void_p(library.FLAC__stream_encoder_new())
    with tempfile.NamedTemporaryFile() as file:
        library.FLAC__stream_encoder_set_channels(encoder, counts.shape[1])
        library.FLAC__stream_encoder_set_bits_per_sample(encoder, bits)
        assert library.FLAC__stream_encoder_init_file(encoder, file.name.encode(), None, None) == 0
        assert library.FLAC__stream_encoder_process_interleaved(
            encoder, counts.astype("i4").tobytes(), len(counts))
        assert library.FLAC__stream_encoder_finish(encoder)
        library.FLAC__stream_encoder_delete(encoder)
        return file.read()


def mcs(path, counts, labels, model="60MEA200/30iR", stretches=None, text="S16"):
    """A Multi Channel Systems file of [channel][sample] at 10 kHz, with 0.1 uV to a count from 5.

    The rows are stored in reverse, behind a filtered stream, and an event lies 0.01 s in."""
    table = np.array([(label, len(labels) - 1 - i, "V", -9, 5, 100, 100, 24)
                      for i, label in enumerate(labels)],
                     [("Label", text), ("RowIndex", "i4"), ("Unit", text), ("Exponent", "i4"),
                      ("ADZero", "i4"), ("ConversionFactor", "i8"), ("Tick", "i8"), ("Bits", "i4")])
    with h5py.File(path, "w") as file:
        file.attrs["McsHdf5ProtocolType"] = np.bytes_("RawData")
        file.create_group("Data").attrs.update(MeaLayout=np.bytes_(model + " \r\n"))
        take = file.create_group("Data/Recording_0")
        for i, (label, source) in enumerate([("Filtered", "7a-1"), ("Raw", "00-0")]):
            stream = take.create_group(f"AnalogStream/Stream_{i}")
            stream.attrs.update(Label=label, DataSubType="Electrode", SourceStreamGUID=source)
            stream["InfoChannel"] = table
            stream.create_dataset("ChannelData", data=counts[::-1] + 5 if i else counts[:, :1],
                                  dtype="i4", compression="gzip")
            stream["ChannelDataTimeStamps"] = stretches or [[5000, 0, counts.shape[1] - 1]]
        take["EventStream/Stream_0/EventEntity_0"] = [[15000], [0]]
        take["EventStream/Stream_0"].attrs["Label"] = "Stimulus"
    return path
