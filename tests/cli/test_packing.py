"""Sessions are packed without loss. Faults are tested on packed ones in test_sessions.py."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import ramp


def convert_both_ways(epicard, source, folder):
    """The packed session's size as a share of the plain one's, which h5py finds equal to it."""
    plain, packed = folder / "plain.h5", folder / "packed.h5"
    epicard("convert", source, plain)
    assert epicard("convert", source, packed, "--compress").stdout == ""
    with h5py.File(plain) as one, h5py.File(packed) as other:
        assert one["signals"].compression is None
        assert one["signals"][:].tobytes() == other["signals"][:].tobytes()
        for name in "gaps", "events", "beats", "channels":
            np.testing.assert_equal(one[name][:].tolist(), other[name][:].tolist())
    epicard("verify", packed)
    return packed.stat().st_size / plain.stat().st_size


@pytest.mark.parametrize("name", ["rhd/sampledata.rhd", "rhd/r4_210612_195804_part.rhd",
                                  "wfdb/100.hea", "wfdb/iaf1_afw.hea", "cudb/cu01.hea"])
def test_real_recordings_take_under_two_fifths_of_the_room(epicard, data, tmp_path, name):
    assert convert_both_ways(epicard, data / name, tmp_path) < 0.4


def test_floats_come_back_bit_for_bit_whichever_filters_a_chunk_skips(epicard, tmp_path):
    random = np.random.default_rng(1)
    noise = random.integers(0, 2**32, (16, 250), np.uint32).view(np.float32)
    levels = random.choice(random.normal(size=200), (16, 250))
    values = np.c_[np.where(np.isfinite(noise), noise, 1), levels, np.full((16, 250), np.nan)]
    savemat(tmp_path / "a.mat", {"potvals": values, "samplefrequency": 1000.0, "unit": "mV"})
    convert_both_ways(epicard, tmp_path / "a.mat", tmp_path)
    assert ramp.skipped_filters(tmp_path / "packed.h5") == [3, 1, 0]
    np.testing.assert_array_equal(ramp.values(epicard, tmp_path / "packed.h5", tmp_path),
                                  values.T.astype(np.float32))


def test_the_analysis_gives_the_same_on_a_packed_session(epicard, tmp_path):
    epicard("record", "--source", "sim:plaque,speed=max", "--seconds", 3, "-o", tmp_path / "a.h5")
    convert_both_ways(epicard, tmp_path / "a.h5", tmp_path)
    tables = [epicard.table("map", tmp_path / name, "--all") for name in ("a.h5", "plain.h5")]
    assert tables[0] == tables[1] != []


@pytest.mark.parametrize("channels, options", [(4096, []), (4, ["--no-compress"])])
def test_a_stream_is_stored_plain_if_it_is_too_fast_or_on_request(
        epicard, tmp_path, channels, options):
    epicard("record", "--source", ramp.source(channels, 30000), "--seconds", 0.01,
            "-o", tmp_path / "a.h5", *options)
    with h5py.File(tmp_path / "a.h5") as session:
        assert session["signals"].compression is None


def test_only_a_session_can_be_packed(epicard, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,a (mV)\n0,0\n0.001,1\n")
    done = epicard("convert", tmp_path / "a.csv", tmp_path / "a.edf", "--compress", status=2)
    assert "use .h5" in done.stderr and not (tmp_path / "a.edf").exists()
