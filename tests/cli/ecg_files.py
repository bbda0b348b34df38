"""WFDB signals and labels, read and written without the program under test."""

import re

import numpy as np

BEAT_CODES = [*range(1, 14), 25, 30, 34, 35, 38]
FLUTTER_STARTS, FLUTTER_ENDS = 32, 33


def read_labels(path, rate_hz):
    """The times in s and the codes in an annotation file."""
    words = np.fromfile(path, "<u2").tolist()
    labels, sample, i = [], 0, 0
    while words[i]:
        code, value = divmod(words[i], 1024)
        if code == 59:
            sample += (words[i + 1] << 16) + words[i + 2]
        elif code < 59:
            sample += value
            labels.append((sample / rate_hz, code))
        i += 3 if code == 59 else 1 + (value + 1) // 2 if code == 63 else 1
    return np.transpose(labels)


def labelled_beats(path, rate_hz=360):
    times, codes = read_labels(path, rate_hz)
    return times[np.isin(codes, BEAT_CODES)]


def outside_flutter(times, path, after_s=0):
    """Those of the times that are not in labelled ventricular flutter, which has no beats."""
    labels, codes = read_labels(path, 360)
    for start, end in zip(labels[codes == FLUTTER_STARTS], labels[codes == FLUTTER_ENDS]):
        times = times[(times < start) | (times > end + after_s)]
    return times


def read_signals(header):
    """[sample][lead] in mV about each lead's median, from format 212 or 16; and the rate."""
    first, *lines = [line.split() for line in header.read_text().splitlines() if line[0] != "#"]
    n_leads, path = int(first[1]), header.parent / lines[0][0]
    if lines[0][1] == "212":
        low, both, high = np.fromfile(path, np.uint8).astype(int).reshape(-1, 3).T
        counts = (np.c_[low + (both & 15) * 256, high + (both >> 4) * 256] + 2048) % 4096
    else:
        counts = np.fromfile(path, "<i2").reshape(-1, n_leads).astype(int)
    gains = [float(re.match(r"[\d.]+", line[2])[0]) for line in lines[:n_leads]]
    return (counts - np.median(counts, axis=0)) / gains, float(first[2])


def write_ecg(header, signals, rate_hz, names=("II", "V5")):
    """Format 16, in which NaN is a missing sample."""
    counts = np.nan_to_num(np.clip(np.round(1000 * signals), -32767, 32767), nan=-32768)
    counts.astype("<i2").tofile(header.with_suffix(".dat"))
    header.write_text(f"{header.stem} {len(names)} {rate_hz:g} {len(signals)}\n" + "".join(
        f"{header.stem}.dat 16 1000/mV 16 0 0 0 0 {name}\n" for name in names))
    return header


def count_pairs(found, labelled, within_s=0.15):
    """Each beat is in one pair at most."""
    n_pairs = i = 0
    for time in labelled:
        while i < len(found) and found[i] < time - within_s:
            i += 1
        if i < len(found) and found[i] <= time + within_s:
            n_pairs, i = n_pairs + 1, i + 1
    return n_pairs
