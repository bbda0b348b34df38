"""Files of other programs, of any length. Each function writes [sample][8 channels] of counts."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import savemat

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))
import samples  # noqa: E402

NAMES = [f"E{i}" for i in range(8)]


def text(folder, header, rows):
    np.savetxt(folder / "a.txt", rows, "%d", "\t", header="\n".join(header), comments="")
    return folder / "a.txt"


def csv(folder, counts):
    return text(folder, ["\t".join(["time_ms", *NAMES])], np.c_[np.arange(len(counts)), counts])


def labchart(folder, counts):
    return text(folder, ["Interval=\t1 ms", "\t".join(["ChannelTitle=", *NAMES]),
                         "Range=" + "\t2 mV" * 8], counts)


def acqknowledge(folder, counts):
    return text(folder, ["a.acq", "1 msec/sample", "8 channels",
                         *(f"{name}\nmV" for name in NAMES),
                         "\t".join(f"CH{i}" for i in range(8)), f"{len(counts)}\t" * 8], counts)


def opensignals(folder, counts):
    device = {"column": ["nSeq", *NAMES], "sampling rate": 1000}
    return text(folder, ["# OpenSignals Text File Format", "# " + json.dumps({"a": device}),
                         "# EndOfHeader"], np.c_[np.arange(len(counts)), counts])


def labchart_mat(folder, counts):
    ends = len(counts) * np.arange(1., 9)[:, None]
    savemat(folder / "a.mat", {"data": counts.T.reshape(1, -1) / 1000, "titles": NAMES,
                               "datastart": ends - len(counts) + 1, "dataend": ends,
                               "samplerate": np.full((8, 1), 1000.), "tickrate": 1000.}, format="4")
    return folder / "a.mat"


def acqknowledge_mat(folder, counts):
    savemat(folder / "a.mat", {"data": counts / 1000, "isi": 1., "isi_units": "ms"})
    return folder / "a.mat"


def packed_mat(folder, counts):
    savemat(folder / "a.mat", {"data": counts / 1000, "isi": 1., "isi_units": "ms"},
            do_compression=True)
    return folder / "a.mat"


def mcs(folder, counts):
    return samples.mcs(folder / "a.h5", counts.T, NAMES)


def wfdb(folder, coding, content):
    (folder / "a.dat").write_bytes(content)
    (folder / "a.hea").write_text("a 8 1000\n" + f"a.dat {coding}\n" * 8)
    return folder / "a.hea"


def wfdb_8(folder, counts):
    return wfdb(folder, 8, counts.astype("i1").tobytes())


def wfdb_flac(folder, counts):
    return wfdb(folder, 516, samples.flac(counts, 16))


def intan_minutes(folder, counts):
    (folder / "run").mkdir(exist_ok=True)
    for start in range(0, len(counts), 12800):
        files, _ = samples.rhd("blocks", np.arange(start, start + 12800))
        (folder / f"run/{start:09}.rhd").write_bytes(files["info.rhd"])
    return folder / "run"


WRITERS = [csv, labchart, acqknowledge, opensignals, labchart_mat, acqknowledge_mat, packed_mat,
           mcs, wfdb_8, wfdb_flac, intan_minutes]
