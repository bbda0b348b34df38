"""What the tests of beats and marks share."""

import numpy as np


def column(rows, name):
    """One column of a command's table; NaN for an empty cell."""
    return np.array([float(row[name] or "nan") for row in rows])


def is_mapped(rows):
    return np.array([row["status"] in ("ok", "manual") for row in rows])


def write_signals(path, signals, rate_hz, prefix="", names=None):
    """A signal CSV of [lead, sample] in mV."""
    names = names or [f"{prefix}{i + 1}" for i in range(len(signals))]
    table = np.c_[np.arange(signals.shape[1]) / rate_hz, signals.T]
    header = ",".join(["time_s", *(f"{name} (mV)" for name in names)])
    np.savetxt(path, table, ["%.9f"] + ["%.4f"] * len(signals), ",", header=header, comments="")
    return path
