"""The ramp pattern, and reading back what the program wrote."""

import json

import h5py
import numpy as np


def source(channels=4, rate=1000, speed="max"):
    return f"sim:ramp,channels={channels},rate={rate},speed={speed}"


def counts(samples, channels):
    return (np.arange(samples)[:, None] + 257 * np.arange(channels)) % 20001 - 10000


def info(epicard, path, *options):
    return json.loads(epicard("info", path, "--json", *options).stdout)


def assert_exact(path):
    """Through h5py, every sample is the ramp's or in a declared gap. Returns length and gaps."""
    with h5py.File(path) as session:
        signals, gaps = session["signals"][:], session["gaps"][:]
    expected = counts(*signals.shape)
    for start, samples in gaps:
        expected[start:start + samples] = -2**31
    np.testing.assert_array_equal(signals, expected)
    return len(signals), gaps.tolist()


def skipped_filters(path):
    """HDF5's filter mask of each chunk of a session that packs: 0 if packed, and 3 if plain."""
    with h5py.File(path) as session:
        signals = session["signals"]
        assert signals.shuffle and signals.compression == "gzip" and signals.fletcher32
        return [signals.id.read_direct_chunk((row, 0))[0]
                for row in range(0, len(signals), signals.chunks[0])]


def values(epicard, path, folder, *options):
    """What the program reads in a file: [sample, channel] in each channel's unit, NaN in gaps."""
    epicard("convert", path, folder / "values.h5", "--force", *options)
    with h5py.File(folder / "values.h5") as session:
        signals, channels = session["signals"][:], session["channels"][:]
    scaled = signals * channels["scale"] + channels["offset"]
    return np.where(signals == -2**31, np.nan, scaled)
